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
  /** What a sweep draws: 'surface', 'bifurcation' or 'plane'. */
  diagram: 'surface',
  /** The second value that a parameter plane varies, and what its colour shows: 'final' or 'highest'. */
  second: '',
  secondFrom: '0',
  secondTo: '1',
  measure: 'final',
  /** Values along each axis of a diagram, and cells along each coordinate of a field. Empty, they suit the device. */
  points: '',
  cells: '',
  device: 'auto',
  domain: 'x = 0:42, y = 0:42',
  boundary: 'periodic',
};

export type TextKey = keyof typeof TEXTS;
export type State = Readonly<typeof TEXTS> & {
  /** Parameters, and initial values under names such as y'(0). */
  readonly values: ReadonlyMap<string, string>;
};
export type StateKey = keyof State;

export const INITIAL: State = {
  ...TEXTS,
  values: new Map(Object.entries({ alpha: '0.8', mass: '-1', 'y(0)': '1' })),
};

const INITIAL_FIELD: State = {
  ...TEXTS,
  view: 'field',
  equations: 'D^alpha u = lap(u) + u - u^3\nu(x, y, 0) = 0.5*noise()',
  tEnd: '20',
  tolerance: '1e-2',
  values: new Map([['alpha', '0.9']]),
};

/** The Field view has a problem of its own, and the other views share one. */
export const initialOf = (view: string | null): State =>
  view === 'field' ? INITIAL_FIELD : INITIAL;

/** A named value's key in the URL, and the id of its input. The prefix keeps typed names apart from the page's own. */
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
  const { values: defaults, ...texts } = initialOf(given.get('view'));
  const values = new Map(defaults);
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
  const defaults = { ...initialOf(texts.view), view: TEXTS.view };
  return `#${new URLSearchParams([
    ...Object.entries(texts).filter(([key, text]) => text !== defaults[key as TextKey]),
    ...[...values]
      .filter(([name, text]) => text !== defaults.values.get(name))
      .map(([name, text]) => [keyOf(name), text]),
  ])}`;
}

/** Safari refuses more than 100 changes of the URL in 10 seconds. */
const URL_DELAY_MS = 150;

export class Store {
  state = stateOf(location.hash);
  private readonly listeners: ((changed: StateKey[]) => void)[] = [];
  private timer?: ReturnType<typeof setTimeout>;

  constructor() {
    addEventListener('hashchange', ({ newURL }) => this.set(stateOf(new URL(newURL).hash)));
  }

  set(change: Partial<State>): void {
    const changed = (Object.keys(change) as StateKey[]).filter(
      (key) => change[key] !== this.state[key],
    );
    if (changed.length === 0) return;
    this.state = { ...this.state, ...change };
    clearTimeout(this.timer);
    this.timer = setTimeout(() => history.replaceState(null, '', hashOf(this.state)), URL_DELAY_MS);
    for (const listener of this.listeners) listener(changed);
  }

  /** A change that the browser's Back button undoes. */
  navigate(change: Partial<State>): void {
    const before = hashOf(this.state);
    history.replaceState(null, '', before);
    this.set(change);
    if (hashOf(this.state) !== before) history.pushState(null, '', hashOf(this.state));
  }

  /** Calls `listener` now, and whenever one of `keys` changes. */
  watch(keys: readonly StateKey[], listener: () => void): void {
    this.listeners.push((changed) => changed.some((key) => keys.includes(key)) && listener());
    listener();
  }
}
