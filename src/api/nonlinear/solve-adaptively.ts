import { solveSystem } from '../../solvers/adaptive/solve.js';
import { StoppedShort, type Result, type Settings } from '../../solvers/adaptive/system.js';
import { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { Solution } from '../../solution/solution.js';
import { NonlinearError } from '../../solution/nonlinear-error.js';
import type { CheckedProblem } from '../../problems/nonlinear.js';

/** Without a band the Jacobian is dense; with one, more unknowns would leave room for too few intervals. */
const MAX_UNKNOWNS = { dense: 2 ** 10, banded: 2 ** 13 };

function solutionsOf({ curves, error }: Result, scalar: boolean): Solution | Solution[] {
  const info = {
    format: 'adaptive',
    device: 'cpu',
    method: 'collocation',
    ...(error !== undefined && { error }),
  } as const;
  const solutions = curves.map((curve) => new Solution(curve, info));
  return scalar ? solutions[0] : solutions;
}

export async function solveAdaptively(
  problem: CheckedProblem,
  settings: Settings,
  task: Task,
): Promise<Solution | Solution[]> {
  const { equations, band, scalar } = problem;
  const diagonals = band ? band[0] + band[1] + 1 : equations.length;
  if (
    equations.length > MAX_UNKNOWNS.banded ||
    equations.length * diagonals > MAX_UNKNOWNS.dense ** 2
  ) {
    throw new VolterraError(
      'SIZE_LIMIT',
      `y0 has ${equations.length} components; without steps the limit is ${MAX_UNKNOWNS.dense}, or with a narrow band ${MAX_UNKNOWNS.banded}`,
      { option: 'y0' },
    );
  }
  try {
    return solutionsOf(await solveSystem(problem, settings, task), scalar);
  } catch (error) {
    if (!(error instanceof StoppedShort)) throw error;
    throw new NonlinearError(error, error.time, solutionsOf(error.partial, scalar));
  }
}
