import { solveSystem } from '../../solvers/adaptive/solve.js';
import type { Result, Settings } from '../../solvers/adaptive/system.js';
import { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Solution } from '../../solution/solution.js';
import type { CheckedProblem } from '../../problems/nonlinear.js';
import { adaptiveSolutions, keepingPartial } from '../adaptive-result.js';

/** Without a band the Jacobian is dense; with one, more unknowns would leave room for too few intervals. */
const MAX_UNKNOWNS = { dense: 2 ** 10, banded: 2 ** 13 };

export async function adaptiveResult(
  problem: CheckedProblem,
  settings: Settings,
  task: Task,
): Promise<Result> {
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
  return keepingPartial(solveSystem(problem, settings, task), scalar);
}

export async function solveAdaptively(
  problem: CheckedProblem,
  settings: Settings,
  task: Task,
): Promise<Solution | Solution[]> {
  return adaptiveSolutions(await adaptiveResult(problem, settings, task), problem.scalar);
}
