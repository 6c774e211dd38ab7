import type { Solution } from '../../solution/solution.js';
import type { Memory } from '../../solvers/stepping/memory.js';
import {
  checkProblem,
  type AnyNonlinearProblem,
  type NonlinearMultiTermProblem,
  type NonlinearProblem,
  type NonlinearSystem,
  type OrderZeroProblem,
} from '../../problems/nonlinear.js';
import { settleNonlinear, type NonlinearOptions } from './options.js';
import { solveAdaptively } from './solve-adaptively.js';
import { avoidsGrids, solveAndReport } from './solve-and-report.js';
import { solveAndEstimate, solveWithSteps } from './solve-with-steps.js';

export { NonlinearError } from '../../solution/nonlinear-error.js';
export type {
  Memory,
  NonlinearMultiTermProblem,
  NonlinearOptions,
  NonlinearProblem,
  NonlinearSystem,
  OrderZeroProblem,
};

/**
 * Solves D^alpha y = rhs(t, y), or an equation with several terms, to a tolerance or on a given grid.
 * If it cannot reach `tEnd`, it rejects with a {@link NonlinearError}.
 *
 * @example
 * ```ts
 * import { solveNonlinear } from 'volterra-qtt';
 * const y = await solveNonlinear({ alpha: 0.7, rhs: (t, y) => y * (1 - y), y0: 0.1, tEnd: 10 });
 * console.log(y.at(5), y.info.error);
 * ```
 */
export function solveNonlinear(
  problem: NonlinearProblem | NonlinearMultiTermProblem | OrderZeroProblem,
  options?: NonlinearOptions,
): Promise<Solution>;
/**
 * Solves a system, and gives one solution a component.
 *
 * @example
 * ```ts
 * import { solveNonlinear } from 'volterra-qtt';
 * const [angle, speed] = await solveNonlinear({
 *   alpha: [1, 0.9],
 *   rhs: (t, y) => [y[1], -Math.sin(y[0])],
 *   y0: [1, 0],
 *   tEnd: 20,
 * });
 * console.log(angle.at(20), speed.at(20));
 * ```
 */
export function solveNonlinear(
  problem: NonlinearSystem,
  options?: NonlinearOptions,
): Promise<Solution[]>;
/**
 * Solves one equation of an order above 1, with `y0` = [y(0), y'(0)] as in `solve`. In TypeScript,
 * annotate the `y` of `rhs`, which would otherwise be taken for that of a system.
 *
 * @example
 * ```ts
 * import { solveNonlinear } from 'volterra-qtt';
 * const rhs = (t: number, y: number) => -Math.sin(y);
 * const y = await solveNonlinear({ alpha: 1.5, rhs, y0: [1, 0], tEnd: 5 });
 * console.log(y.at(5));
 * ```
 */
export function solveNonlinear(
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- Before the system's overload, this would capture every system of two.
  problem: Omit<NonlinearProblem, 'y0' | 'dy0'> & { y0: readonly [y0: number, dy0: number] },
  options?: NonlinearOptions,
): Promise<Solution>;
export async function solveNonlinear(
  stated: Omit<AnyNonlinearProblem, 'y0'>,
  options: NonlinearOptions = {},
): Promise<Solution | Solution[]> {
  const problem = checkProblem(stated as AnyNonlinearProblem);
  const { grid, task, ...settings } = settleNonlinear(options);
  if (!grid) return solveAdaptively(problem, settings, task);
  if (avoidsGrids(problem)) return solveAndReport(problem, grid, settings, task);
  return (settings.estimate ? solveAndEstimate : solveWithSteps)(problem, grid, task);
}
