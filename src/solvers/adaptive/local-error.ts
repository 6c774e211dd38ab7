import { nextUp } from '../../math/doubles.js';
import { EARLIEST } from './growth.js';
import type { Path } from './path.js';
import type { Interval, Stepper } from './stepper.js';

/** What errors are measured against. */
export interface Allowance {
  readonly sizes: Float64Array;
  readonly roundoff: Float64Array;
  readonly tolerance: number;
  readonly tEnd: number;
}

export interface LocalError {
  /** The largest over the unknowns, as a multiple of what is allowed. */
  readonly error: number;
  readonly unknown: number;
}

/** The share of an error that matters: before the first time that anyone may ask for, only what it leaves behind. */
function lastingShare({ origin, offset, width }: Interval, order: number, tEnd: number): number {
  const firstAsked = origin > 0 ? nextUp(origin) - origin : EARLIEST * tEnd;
  const nearness = (offset + width) / firstAsked;
  return nearness < 1 && order < 1 ? nearness ** (1 - order) : 1;
}

/** Judges the polynomials on trial in `path` by their last Legendre coefficients. */
export function localError(
  { orders, hidden }: Stepper,
  path: Path,
  interval: Interval,
  { sizes, roundoff: floors, tolerance, tEnd }: Allowance,
): LocalError {
  let [largest, unknown] = [0, 0];
  for (let i = 0; i < orders.length; i++) {
    const roundoff = floors[i];
    const tail = Math.max(path.tail(i, roundoff, sizes[i]), hidden[i] - roundoff);
    // At a singular start or a kink the coefficients fall slowly, so the last two understate their sum.
    const rough = tail > 2 * roundoff && (interval.offset === 0 || path.isFlat(i));
    const error = rough ? tail + path.terms * (tail - 2 * roundoff) : tail;
    const ratio =
      (lastingShare(interval, orders[i], tEnd) * error) / (tolerance * sizes[i] + roundoff);
    if (ratio > largest) unknown = i;
    largest = Math.max(largest, ratio);
  }
  return { error: largest >= 0 ? largest : Infinity, unknown };
}
