// What the text of an equation tells about its right side, and a plain function would hide. It is
// kept beside the function, so that a problem made from text stays an ordinary problem.
import type { VolterraError } from '../base/errors.js';

/**
 * The conditions on the unknowns: comparisons, max, abs, floor and the like. Each has a level, as
 * x - 1 for `x > 1`, and is a smooth formula for as long as that stays within one piece.
 */
export interface Switches {
  /** For each switch: whether its pieces are the signs -1, 0 and 1 of the level, or its whole parts. */
  readonly kinds: readonly ('sign' | 'floor')[];
  /** A call of the right side writes the level of each switch that it evaluates. */
  readonly levels: Float64Array;
  /** While set, each switch keeps the formula of this piece whatever its level; NaN leaves it free. */
  held?: Float64Array;
}

export interface Structure {
  /** The parts that depend on time alone, and may hold a narrow pulse. */
  readonly timeParts?: readonly ((t: number) => number)[];
  readonly switches?: Switches;
  /** Why a solve to a tolerance must be refused: the breakpoints are too many to list. */
  readonly refusal?: VolterraError;
}

let structures: WeakMap<object, Structure> | undefined;

export function structureOf(f: unknown): Structure | undefined {
  return typeof f === 'function' ? structures?.get(f) : undefined;
}

/** Adds to what is known of a right side or a forcing. */
export function withStructure<F>(f: F, structure: Structure): F {
  if (typeof f === 'function')
    (structures ??= new WeakMap()).set(f, { ...structureOf(f), ...structure });
  return f;
}
