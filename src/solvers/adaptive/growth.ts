// Radau IIA damps every mode that an interval does not resolve, even one that should grow. While
// such a mode is still below the tolerance, no error estimate sees that; these limits do.
import type { Basis } from '../../math/radau-basis.js';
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

/**
 * Whether the eigenvalue re + i · im of D^order y = J y gives an oscillation that is faster than
 * `rate`, and grows by more than the factor e by tEnd.
 */
export function oscillationEscapes(
  re: number,
  im: number,
  order: number,
  rate: number,
  tEnd: number,
): boolean {
  const angle = Math.abs(Math.atan2(im, re)) / order;
  const speed = Math.hypot(re, im) ** (1 / order);
  // Differences give the angle to about 1e-7. Near the real axis the determinant's sign decides.
  if (angle < 1e-3 || angle > Math.PI / 2 - 1e-6) return false;
  return speed > 2 * rate && speed * Math.cos(angle) * tEnd > 1;
}
