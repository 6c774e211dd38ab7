// All passes round the kernel's integral alike, so their difference does not show what that costs.
// Where the integral is near 1, the equation magnifies it: for the kernel e^-t, by tEnd / 2.
import { VolterraError } from '../../../base/errors.js';
import { PIECE_TERMS } from '../../../math/smooth-pieces.js';
import type { PreparedKernel } from '../../../memory/prepared-kernel.js';
import { shortened } from '../check.js';
import type { Piecewise } from '../curve.js';
import { disagreement, lessAccurate } from '../stops.js';
import { StoppedShort, type Result, type Settings } from '../system.js';

/** A rounding error or two in the kernel's integral, times the equation's gain 1 / (1 - transform) on slow changes. */
function roundoffOf(kernel: PreparedKernel): number {
  const { tEnd } = kernel.stated;
  const tree = kernel.treeFor(PIECE_TERMS - 2);
  // Two rates, since a solution may happen to grow at one of them.
  const gaps = [1, 2].map((rate) => Math.abs(1 - tree.transform(rate / tEnd, tEnd)) / rate);
  return (1.5 * Number.EPSILON) / Math.max(...gaps, Number.EPSILON);
}

/** A checked result of the second kind, with that error counted. */
export function withKernelRoundoff(
  result: Result,
  kernel: PreparedKernel,
  settings: Settings,
): Result {
  const { tolerance, fallbackTolerance = tolerance } = settings;
  const error = roundoffOf(kernel);
  if (result.error === undefined || error <= result.error) return result;
  if (error <= tolerance) return { ...result, error };
  if (error <= fallbackTolerance)
    return { ...result, error, warnings: [lessAccurate(tolerance, error)] };
  const failure = new VolterraError(
    'ACCURACY_LOST',
    `the tolerance ${tolerance} cannot be met up to the end: the kernel's integral is so near 1 that its round-off grows with time, to about ${error.toExponential(0)}`,
    { cures: disagreement(tolerance, error).cures },
  );
  // The error grows about in proportion to the time.
  const curves = result.curves as Piecewise[];
  const reach = (kernel.stated.tEnd * tolerance) / error;
  const held = shortened(
    curves,
    curves[0].mesh.times.findLastIndex((t) => t <= reach),
  );
  throw new StoppedShort(failure, held[0].tEnd, {
    curves: held,
    error: tolerance,
  });
}
