// Bounds on the error in the solution of a caller's own Toeplitz system.
import { maxAbs } from '../base/arrays.js';
import type { Sequence } from '../base/sequence.js';
import type { Task } from '../base/task.js';
import { finishWith } from '../base/work.js';
import { levelPeaks } from '../engines/qtt/round-levels.js';
import { add, scale, type Train } from '../engines/qtt/train.js';
import type { Backend, SystemSolution } from '../solvers/grid/solve-systems.js';
import { damped } from '../solvers/toeplitz/growth.js';
import { ERROR_PER_ROUNDOFF, solutionSensitivity } from '../solvers/toeplitz/sensitivity.js';

/**
 * Full format inverts only half the column, so the condition number of the whole may be up to this
 * much larger than the measured one.
 */
const SECOND_HALF_FACTOR = 16;
/**
 * Early entries of a growing solution are solved again only once they are this much smaller than
 * the peak, so their relative error may be this much larger.
 */
const EARLY_ENTRY_FACTOR = 100;

/** The error that rounding the matrix may cause. A residual cannot show it, since it uses the rounded matrix. */
export async function roundingErrorBound<V, K, R extends Float64Array | Train>(
  { engine }: Backend<V, K, R>,
  column: Sequence,
  { damped: y, growth, condition = Infinity, gain = Infinity }: SystemSolution<R>,
  task: Task,
): Promise<number> {
  const rounding = ERROR_PER_ROUNDOFF * engine.roundoff;
  const early = growth > 0 && column.values ? EARLY_ENTRY_FACTOR : 1;
  if (y instanceof Float64Array) return rounding * early * SECOND_HALF_FACTOR * condition;
  const [a] = await engine.levelPeaks(await engine.load([damped(column, growth)], 2 ** y.length));
  return rounding * early * solutionSensitivity(a, gain, await finishWith(task, levelPeaks(y)));
}

/** The largest difference of two trains, relative to the second one's largest entry. */
export async function trainDistance(a: Train, b: Train, task: Task): Promise<number> {
  const peakOf = async (train: Train): Promise<number> =>
    maxAbs(await finishWith(task, levelPeaks(train)));
  const difference = await peakOf(add(a, scale(b, -1)));
  return difference && difference / (await peakOf(b));
}
