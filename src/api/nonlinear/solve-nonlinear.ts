import { Task, TASK_KEYS, type TaskOptions } from '../../base/task.js';
import { checkChoice, checkKeys, checkPositive, invalid } from '../../base/validate.js';
import { checkTolerance } from '../../engines/qtt/qtt.js';
import { checkSteps } from '../../problems/forcing.js';
import type { Solution } from '../../solution/solution.js';
import { STEPPING_METHODS } from '../../solvers/stepping/attempt.js';
import type { Memory } from '../../solvers/stepping/memory.js';
import {
  checkProblem,
  type AnyNonlinearProblem,
  type NonlinearMultiTermProblem,
  type NonlinearProblem,
  type NonlinearSystem,
} from '../../problems/nonlinear.js';
import { solveAdaptively } from './solve-adaptively.js';
import { solveAndEstimate, solveWithSteps } from './solve-with-steps.js';

export { NonlinearError } from '../../solution/nonlinear-error.js';
export type { Memory, NonlinearMultiTermProblem, NonlinearProblem, NonlinearSystem };

/**
 * Options of {@link solveNonlinear}.
 *
 * @example
 * ```ts
 * import type { NonlinearOptions } from 'volterra-qtt';
 * const accurate: NonlinearOptions = { tolerance: 1e-12 };
 * const onGrid: NonlinearOptions = { steps: 1000, method: 'adams', memory: 'full' };
 * ```
 */
export interface NonlinearOptions extends TaskOptions {
  /** The grid is t_j = j · tEnd / steps. Without it, the solver chooses its own intervals. */
  steps?: number;
  /** Without `steps`: the error allowed, relative to each component's largest value. 1e-10 by default, down to 1e-12. */
  tolerance?: number;
  /** Whether to estimate the error, as `info.error`. True by default without `steps`, and false with it. */
  estimate?: boolean;
  /** Without `steps`: no interval is longer. */
  maxStep?: number;
  /** With `steps`: `'trapezoid'`, the default, is implicit and suits stiff problems. `'adams'` is explicit. */
  method?: 'trapezoid' | 'adams';
  /** With `steps`: `'full'` by default. */
  memory?: Memory;
}

const KEYS = ['steps', 'tolerance', 'estimate', 'maxStep', 'method', 'memory', ...TASK_KEYS];

function refuse(name: string, value: unknown, reason: string): void {
  if (value !== undefined) throw invalid(name, `left out ${reason}`, value);
}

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
  problem: NonlinearProblem | NonlinearMultiTermProblem,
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
export async function solveNonlinear(
  stated: AnyNonlinearProblem,
  options: NonlinearOptions = {},
): Promise<Solution | Solution[]> {
  const problem = checkProblem(stated);
  checkKeys('the options', options, KEYS);
  const { steps, tolerance, maxStep, method, memory } = options;
  const estimate = checkChoice('estimate', options.estimate, [
    steps === undefined,
    steps !== undefined,
  ]);
  if (steps === undefined) {
    const reason = 'unless steps is given, since it belongs to a uniform grid';
    refuse('method', method, reason);
    if (memory !== 'full') refuse('memory', memory, reason);
    const settings = {
      tolerance: checkTolerance(tolerance, 1e-12),
      estimate,
      maxStep:
        maxStep === undefined || maxStep === Infinity
          ? undefined
          : checkPositive('maxStep', maxStep),
    };
    return solveAdaptively(problem, settings, Task.start(options));
  }
  refuse('tolerance', tolerance, 'with steps, which fixes the error (estimate: true measures it)');
  refuse('maxStep', maxStep, 'with steps, which fixes the step');
  const settings = {
    steps: checkSteps(steps),
    method: checkChoice('method', method, STEPPING_METHODS),
    memory,
  };
  return (estimate ? solveAndEstimate : solveWithSteps)(problem, settings, Task.start(options));
}
