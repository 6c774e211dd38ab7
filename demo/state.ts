// All that the page shows follows from this state, which the URL holds. Values are the text as typed.

export const INITIAL = {
  view: 'solve',
  alpha: '0.8',
  mass: '-1',
  y0: '1',
  tEnd: '10',
  forcing: 't^0.75',
  steps: '2^40',
  engine: 'auto',
  time: 'linear',
  /** The plotted part of the grid, as shares of tEnd. */
  from: '0',
  to: '1',
  alphaFrom: '0.1',
  alphaTo: '1.9',
};

export type State = typeof INITIAL;
export type Field = keyof State;

/** Safari refuses more than 100 changes of the URL in 10 seconds. */
const URL_DELAY_MS = 150;

export class Store {
  state = Store.read();
  private readonly listeners: ((changed: Field[]) => void)[] = [];
  private timer?: ReturnType<typeof setTimeout>;

  constructor() {
    addEventListener('hashchange', () => this.set(Store.read()));
  }

  private static read(): State {
    const given = new URLSearchParams(location.hash.slice(1));
    const entries = Object.entries(INITIAL).map(([key, value]) => [key, given.get(key) ?? value]);
    return Object.fromEntries(entries) as State;
  }

  set(change: Partial<State>): void {
    const changed = (Object.keys(change) as Field[]).filter(
      (key) => change[key] !== this.state[key],
    );
    if (changed.length === 0) return;
    this.state = { ...this.state, ...change };
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      const own = Object.entries(this.state).filter(
        ([key, text]) => text !== INITIAL[key as Field],
      );
      history.replaceState(null, '', `#${new URLSearchParams(own)}`);
    }, URL_DELAY_MS);
    for (const listener of this.listeners) listener(changed);
  }

  /** Calls `listener` now, and whenever one of `fields` changes. */
  watch(fields: readonly Field[], listener: () => void): void {
    this.listeners.push((changed) => changed.some((key) => fields.includes(key)) && listener());
    listener();
  }
}
