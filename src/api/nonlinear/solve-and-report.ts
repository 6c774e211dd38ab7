// The rules of uniform grids take no integrals, delays or order 0. There, `steps` only says where values are reported.
import { omit } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { finishWith } from '../../base/work.js';
import type { CheckedProblem } from '../../problems/nonlinear.js';
import type { Solution } from '../../solution/solution.js';
import type { Settings } from '../../solvers/adaptive/system.js';
import { reportedOn } from '../../solvers/grid/reported-on.js';
import { adaptiveSolutions } from '../adaptive-result.js';
import { checkFullSize } from '../backends.js';
import type { GridOptions } from './options.js';
import { adaptiveResult } from './solve-adaptively.js';

export function avoidsGrids({ memory, equations }: CheckedProblem): boolean {
  return !!memory || equations.some(({ terms }) => terms.every(({ order }) => order <= 0));
}

function onlyOnGrids(option: string): VolterraError {
  const reason = `${option} belongs to the rule of a uniform grid, which takes no integrals, delays or equations without a derivative`;
  return new VolterraError('INVALID_ARGUMENT', reason, { option, cures: [omit(option)] });
}

export async function solveAndReport(
  problem: CheckedProblem,
  { steps, method, memory = 'full' }: GridOptions,
  settings: Settings,
  task: Task,
): Promise<Solution | Solution[]> {
  if (method === 'adams') throw onlyOnGrids('method');
  if (memory !== 'full') throw onlyOnGrids('memory');
  checkFullSize(steps * problem.equations.length);
  const result = await adaptiveResult(problem, settings, task);
  const curves = [];
  for (const curve of result.curves) curves.push(await finishWith(task, reportedOn(steps, curve)));
  return adaptiveSolutions({ ...result, curves }, problem.scalar);
}
