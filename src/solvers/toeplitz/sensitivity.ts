// How far rounding can move the solution of A y = b without showing in a residual. A relative change
// u in each entry of the column moves y by at most u · |B| ∗ |A| ∗ |y|, where B is the inverse (Skeel).
import { maxAbs } from '../../base/arrays.js';
import { oneNorm, slotLength } from '../../engines/levels.js';

/** The largest error of a rounding, in units of an engine's `roundoff`. */
export const ERROR_PER_ROUNDOFF = 4;

/** A bound on the 2-norm over the largest entry. */
function spread(peaks: Float64Array): number {
  const peak = maxAbs(peaks);
  return Math.hypot(...peaks.map((value, slot) => (value / peak) * Math.sqrt(slotLength(slot))));
}

/** Skeel's bound over the largest entry of y, from level peaks and the 1-norm of B, by Young's inequality. */
export function solutionSensitivity(column: Float64Array, gain: number, y: Float64Array): number {
  return gain * Math.min(oneNorm(column), maxAbs(column) * (oneNorm(y) / maxAbs(y) || 0));
}

/** The same for y = B, whose 2-norm gives a third bound. */
export function inverseSensitivity(column: Float64Array, inverse: Float64Array): number {
  return Math.min(
    solutionSensitivity(column, oneNorm(inverse), inverse),
    oneNorm(column) * maxAbs(inverse) * spread(inverse) ** 2,
  );
}
