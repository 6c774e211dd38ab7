// All that the page shows follows from this state, which the URL holds. Values are the text as typed.

const TEXTS = {
  view: 'solve',
  equations: 'D^alpha y = mass*y + t^0.75',
  tEnd: '10',
  /** Which of the next two the solver is given. */
  grid: 'steps',
  steps: '2^40',
  tolerance: '1e-8',
  engine: 'auto',
  time: 'linear',
  /** The plotted window, as shares of tEnd. */
  from: '0',
  to: '1',
  /** The unknowns on the axes of the phase plot, and the one that a sweep draws. */
  across: '',
  up: '',
  drawn: '',
  /** The name of the value that a sweep varies. */
  swept: 'alpha',
  sweepFrom: '0.1',
  sweepTo: '1.9',
};

export type TextKey = keyof typeof TEXTS;
export type State = Readonly<typeof TEXTS> & {
  /** Parameters, and initial values under names such as y'(0). */
  readonly values: ReadonlyMap<string, string>;
};
export type Field = keyof State;

export const INITIAL: State = {
  ...TEXTS,
  values: new Map(Object.entries({ alpha: '0.8', mass: '-1', 'y(0)': '1' })),
};

/** A named value's key in the URL, and the id of its input. No typed name can clash with a field's. */
export const keyOf = (name: string): string => `set.${name}`;

/** Keys of the URLs of version 0.1, which knew one equation. */
const FORMER_KEYS = new Map([
  ['alpha', keyOf('alpha')],
  ['mass', keyOf('mass')],
  ['forcing', keyOf('forcing')],
  ['y0', keyOf('y(0)')],
  ['alphaFrom', 'sweepFrom'],
  ['alphaTo', 'sweepTo'],
]);

export function stateOf(hash: string): State {
  const given = new URLSearchParams(hash.replace(/^#/, ''));
  const [texts, values] = [{ ...TEXTS }, new Map(INITIAL.values)];
  if (given.has('forcing') && !given.has('equations'))
    texts.equations = 'D^alpha y = mass*y + forcing';
  for (const [written, text] of given) {
    const key = FORMER_KEYS.get(written) ?? written;
    if (key.startsWith(keyOf(''))) values.set(key.slice(keyOf('').length), text);
    else if (Object.hasOwn(texts, key)) texts[key as TextKey] = text;
  }
  return { ...texts, values };
}

export function hashOf({ values, ...texts }: State): string {
  return `#${new URLSearchParams([
    ...Object.entries(texts).filter(([key, text]) => text !== TEXTS[key as TextKey]),
    ...[...values]
      .filter(([name, text]) => text !== INITIAL.values.get(name))
      .map(([name, text]) => [keyOf(name), text]),
  ])}`;
}

/** Safari refuses more than 100 changes of the URL in 10 seconds. */
const URL_DELAY_MS = 150;

export class Store {
  state = stateOf(location.hash);
  private readonly listeners: ((changed: Field[]) => void)[] = [];
  private timer?: ReturnType<typeof setTimeout>;

  constructor() {
    addEventListener('hashchange', ({ newURL }) => this.set(stateOf(new URL(newURL).hash)));
  }

  set(change: Partial<State>): void {
    const changed = (Object.keys(change) as Field[]).filter(
      (key) => change[key] !== this.state[key],
    );
    if (changed.length === 0) return;
    this.state = { ...this.state, ...change };
    clearTimeout(this.timer);
    this.timer = setTimeout(() => history.replaceState(null, '', hashOf(this.state)), URL_DELAY_MS);
    for (const listener of this.listeners) listener(changed);
  }

  /** Calls `listener` now, and whenever one of `fields` changes. */
  watch(fields: readonly Field[], listener: () => void): void {
    this.listeners.push((changed) => changed.some((key) => fields.includes(key)) && listener());
    listener();
  }
}
