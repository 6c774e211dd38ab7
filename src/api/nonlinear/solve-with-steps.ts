// A problem as it is stated, on a uniform grid, and the error of that grid.
import { maxAbs } from '../../base/arrays.js';
import { errorWithin, hasCode } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { warning, type Warning } from '../../base/warnings.js';
import { gridCurve } from '../../solvers/grid/grid-curve.js';
import { arrayValues } from '../../solvers/grid/grid-values.js';
import { Solution } from '../../solution/solution.js';
import type { GridSettings } from '../../solvers/stepping/attempt.js';
import { withLowOrders } from '../../solvers/stepping/low-orders.js';
import { NonlinearError } from '../../solution/nonlinear-error.js';
import type { CheckedProblem } from '../../problems/nonlinear.js';
import { solveAdaptively } from './solve-adaptively.js';
import { solveOnGrid } from './solve-on-grid.js';

/** The tolerances of the adaptive solves that stand for the true solution, tried in turn. */
const REFERENCE_TOLERANCES = [1e-6, 1e-9, 1e-12];
/** A reference serves once its own error is this share of the grid's. */
const REFERENCE_SHARE = 0.1;
const POINTS_BETWEEN_PAUSES = 2 ** 14;

export async function solveWithSteps(
  problem: CheckedProblem,
  settings: GridSettings,
  task: Task,
): Promise<Solution | Solution[]> {
  const { equations, places } = withLowOrders(problem);
  if (equations.rhs === problem.rhs) return solveOnGrid(equations, settings, task);
  const own = (all: Solution | Solution[]): Solution | Solution[] => {
    const chosen = places.map((place) => (all as Solution[])[place]);
    return problem.scalar ? chosen[0] : chosen;
  };
  try {
    return own(await solveOnGrid(equations, settings, task));
  } catch (error) {
    throw error instanceof NonlinearError ? error.withSolution(own(error.solution)) : error;
  }
}

/** The largest difference at the grid points, relative to each component's largest value. */
async function distance(grids: Solution[], references: Solution[], task: Task): Promise<number> {
  let largest = 0;
  for (const [i, grid] of grids.entries()) {
    let [difference, size] = [0, maxAbs(references[i].toArray())];
    for (let j = 0; j <= grid.steps; j++) {
      const value = references[i].at(grid.time(j));
      difference = Math.max(difference, Math.abs(grid.get(j) - value));
      size = Math.max(size, Math.abs(value));
      if (j % POINTS_BETWEEN_PAUSES === 0) await task.breathe();
    }
    if (difference > 0) largest = Math.max(largest, difference / (size || difference));
  }
  return largest;
}

async function estimateError(
  problem: CheckedProblem,
  grids: Solution[],
  settings: GridSettings,
  task: Task,
): Promise<{ error: number; doubt?: Warning }> {
  let error: number | undefined;
  try {
    for (const tolerance of REFERENCE_TOLERANCES) {
      const references = [
        await solveAdaptively(problem, { tolerance, estimate: true }, task),
      ].flat();
      const own = references[0].info.error ?? tolerance;
      const measured = await distance(grids, references, task);
      error = Math.max(measured, own);
      if (own <= REFERENCE_SHARE * measured) break;
    }
    return { error: error as number };
  } catch (failure) {
    if (!hasCode(failure, 'ACCURACY_LOST', 'NOT_CONVERGED', 'OVERFLOW', 'SIZE_LIMIT'))
      throw failure;
    if (error !== undefined) return { error };
    const finer = await solveWithSteps(
      problem,
      { ...settings, steps: 2 * settings.steps },
      task,
    ).catch((cause: unknown) => {
      if (!(cause instanceof NonlinearError)) throw cause;
      const place = 'the error cannot be estimated, as a grid of twice the steps fails: ';
      const whole = problem.scalar ? grids[0] : grids;
      throw new NonlinearError(errorWithin(place, cause), problem.tEnd, whole);
    });
    const message = `the estimated error comes from a grid of twice the steps and may be too small, because the solver without steps fails: ${failure.reason}`;
    // For a rule of first order, the error is twice the difference.
    return {
      error: 2 * (await distance(grids, [finer].flat(), task)),
      doubt: warning('UNVERIFIED', message),
    };
  }
}

/** Like `solveWithSteps`, with the error at the grid points in `info.error`. */
export async function solveAndEstimate(
  problem: CheckedProblem,
  settings: GridSettings,
  task: Task,
): Promise<Solution | Solution[]> {
  const grids = [await solveWithSteps(problem, settings, task.part(0, 0.7))].flat();
  const { error, doubt } = await estimateError(problem, grids, settings, task.part(0.7, 0.95));
  const solutions = grids.map((grid) => {
    const { format, device, method, warnings } = grid.info;
    const curve = gridCurve(grid.get(0), arrayValues(grid.toArray().subarray(1)), grid.tEnd);
    const all = doubt ? [...warnings, doubt] : warnings;
    return new Solution(curve, { format, device, method, error, warnings: all });
  });
  task.progress(1);
  return problem.scalar ? solutions[0] : solutions;
}
