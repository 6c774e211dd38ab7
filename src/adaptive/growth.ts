// Radau IIA damps every mode that an interval does not resolve, even one that should grow. While
// such a mode is still below the tolerance, no error estimate sees that; these limits do.
import type { Basis } from './basis.js';
import type { Interval } from './stepper.js';

/** Nothing is promised between 0 and this share of tEnd. */
export const EARLIEST = 1e-30;

/** Growth like e^(rate · t) is followed to a few digits up to this rate. */
export function resolvedRate(basis: Basis, width: number): number {
  return basis.size / (2 * width);
}

/**
 * Whether an interval must resolve all modes. The first must: widths then grow only in step with t,
 * so a mode that oscillates as it grows rises out of round-off before they pass over it.
 */
export function mustResolveAll({ origin, offset, width }: Interval, tEnd: number): boolean {
  return origin === 0 && offset === 0 && width > EARLIEST * tEnd;
}
