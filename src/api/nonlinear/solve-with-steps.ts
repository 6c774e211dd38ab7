// A problem as it is stated, on a uniform grid, and the error of that grid.
import { errorWithin } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { warning } from '../../base/warnings.js';
import type { Solution } from '../../solution/solution.js';
import type { GridSettings } from '../../solvers/stepping/attempt.js';
import { withLowOrders } from '../../solvers/stepping/low-orders.js';
import { NonlinearError } from '../../solution/nonlinear-error.js';
import type { CheckedProblem } from '../../problems/nonlinear.js';
import { estimateError, type SolvedGrid } from '../estimate-error.js';
import type { GridOptions } from './options.js';
import { solveAdaptively } from './solve-adaptively.js';
import { solveOnGrid } from './solve-on-grid.js';

/** The tolerances of the adaptive solves that stand for the true solution, tried in turn. */
const REFERENCE_TOLERANCES = [1e-6, 1e-9, 1e-12];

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

/** Like `solveWithSteps`, with the error at the grid points in `info.error`. */
export async function solveAndEstimate(
  problem: CheckedProblem,
  settings: GridOptions,
  task: Task,
): Promise<Solution | Solution[]> {
  const result = await solveWithSteps(problem, settings, task.part(0, 0.7));
  const part = task.part(0.7, 0.95);
  const solved: SolvedGrid = {
    solutions: [result].flat(),
    references: [
      { grid: 'adaptive', tolerances: REFERENCE_TOLERANCES },
      { grid: 'uniform', steps: 2 * settings.steps },
    ],
    solveAdaptively: async (tolerance, maxIntervals) =>
      [await solveAdaptively(problem, { tolerance, maxIntervals, estimate: true }, part)].flat(),
    async solveOnGrid(steps) {
      try {
        return [await solveWithSteps(problem, { ...settings, steps }, part)].flat();
      } catch (cause) {
        if (!(cause instanceof NonlinearError)) throw cause;
        const place = 'the error cannot be estimated, as a grid of twice the steps fails: ';
        throw new NonlinearError(errorWithin(place, cause), problem.tEnd, result);
      }
    },
  };
  const estimate = await estimateError(solved, part, settings.onlyCheapEstimate);
  task.progress(1);
  if (!estimate) return result;
  const { error, fallback } = estimate;
  const doubt = `the estimated error comes from a grid of twice the steps and may be too small, because the estimate ${fallback}`;
  const doubts = fallback ? [warning('UNVERIFIED', doubt)] : [];
  const solutions = solved.solutions.map((solution) => solution.withError(error, doubts));
  return problem.scalar ? solutions[0] : solutions;
}
