// What a caller can do about an error or a warning, as data that a program can word its own way.

/**
 * One thing to try. Where it is a change of an option or an argument, `option` and `change` say
 * which, so that a program can name its own flag or control, or make the change itself.
 *
 * @example
 * ```ts
 * import { solve, type Cure } from 'volterra-qtt';
 * const y = await solve({ alpha: 0.9, mass: -5000, y0: 1, tEnd: 10 }, { steps: 1000 });
 * const cure: Cure | undefined = y.info.warnings[0].cures?.[0];
 * console.log(cure?.change, cure?.option); // raise steps
 * ```
 */
export interface Cure {
  /** The cure as the message words it. */
  readonly text: string;
  /** The name of the option or argument. */
  readonly option?: string;
  /** What to do with it. */
  readonly change?: 'raise' | 'lower' | 'omit' | 'set';
  /** The value to set, or to raise or lower it to, if one is known. */
  readonly value?: string | number | boolean;
  /** The end of `text`, which names no option, as in ", so that the solver picks its own grid". */
  readonly note?: string;
}

export const CHANGES = ['raise', 'lower', 'omit', 'set'] as const;

/** A cure that changes no option, such as "smooth the right side". */
export function advise(text: string): Cure {
  return { text };
}

export function raise(option: string, value?: number): Cure {
  const cure = { option, change: 'raise' } as const;
  if (value === undefined) {
    const text = { tolerance: 'use a looser tolerance', steps: 'use more steps' }[option];
    return { ...cure, text: text ?? `raise ${option}` };
  }
  const text = {
    tolerance: `use a tolerance of ${value.toExponential()}`,
    steps: `take ${value} steps or more`,
  }[option];
  return { ...cure, value, text: text ?? `raise ${option} to ${value}` };
}

export function lower(option: string, value?: number): Cure {
  const cure = { option, change: 'lower' } as const;
  if (value !== undefined) return { ...cure, value, text: `lower ${option} to ${value}` };
  const text = { tEnd: 'use a shorter tEnd', steps: 'use fewer steps' }[option];
  return { ...cure, text: text ?? `lower ${option}` };
}

export function omit(option: string): Cure {
  return { option, change: 'omit', text: `leave ${option} out` };
}

/** Without a value, the caller must find one: "give breakpoints". */
export function set(option: string, value?: string | number | boolean): Cure {
  if (value === undefined) return { option, change: 'set', text: `give ${option}` };
  const shown = typeof value === 'string' ? `'${value}'` : value;
  const text = option === 'steps' ? `use ${value} steps` : `use ${option}: ${shown}`;
  return { option, change: 'set', value, text };
}

/** `note` brings its own space or comma. */
export function noted(cure: Cure, note: string): Cure {
  return { ...cure, note, text: cure.text + note };
}

export const OWN_GRID = noted(omit('steps'), ', so that the solver picks its own grid');
export const ON_CPU = set('device', 'cpu');

export function withCures(reason: string, cures: readonly Cure[]): string {
  return cures.length === 0 ? reason : `${reason}; ${cures.map(({ text }) => text).join(', or ')}`;
}
