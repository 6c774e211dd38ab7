import { MAX_STEPS } from '../../base/bits.js';
import { Task, TASK_KEYS, type TaskOptions } from '../../base/task.js';
import { checkChoice, checkInteger, checkKeys } from '../../base/validate.js';
import type { Solution } from '../solution.js';
import type { Memory } from './memory.js';
import { checkProblem, type NonlinearProblem, type NonlinearSystem } from './problem.js';
import { solveOnGrid } from './solve-on-grid.js';

export { NonlinearError } from './nonlinear-error.js';
export type { Memory, NonlinearProblem, NonlinearSystem };

/**
 * Options of {@link solveNonlinear}.
 *
 * @example
 * ```ts
 * import type { NonlinearOptions } from 'volterra-qtt';
 * const options: NonlinearOptions = { steps: 1000, method: 'adams', memory: 'full' };
 * ```
 */
export interface NonlinearOptions extends TaskOptions {
  /** The grid is t_j = j · tEnd / steps. */
  steps: number;
  /** `'trapezoid'`, the default, is implicit and suits stiff problems. `'adams'` is explicit. */
  method?: 'trapezoid' | 'adams';
  /** `'full'` by default. */
  memory?: Memory;
}

/**
 * Solves D^alpha y = rhs(t, y). A step that fails rejects with a {@link NonlinearError}.
 *
 * @example
 * ```ts
 * import { solveNonlinear } from 'volterra-qtt';
 * const y = await solveNonlinear(
 *   { alpha: 0.7, rhs: (t, y) => y * (1 - y), y0: 0.1, tEnd: 10 },
 *   { steps: 1000 },
 * );
 * console.log(y.at(5));
 * ```
 */
export function solveNonlinear(
  problem: NonlinearProblem,
  options: NonlinearOptions,
): Promise<Solution>;
/**
 * Solves a system, and gives one solution a component.
 *
 * @example
 * ```ts
 * import { solveNonlinear } from 'volterra-qtt';
 * const [angle, speed] = await solveNonlinear(
 *   { alpha: [1, 0.9], rhs: (t, y) => [y[1], -Math.sin(y[0])], y0: [1, 0], tEnd: 20 },
 *   { steps: 1000 },
 * );
 * console.log(angle.at(20), speed.at(20));
 * ```
 */
export function solveNonlinear(
  problem: NonlinearSystem,
  options: NonlinearOptions,
): Promise<Solution[]>;
export async function solveNonlinear(
  problem: NonlinearProblem | NonlinearSystem,
  options: NonlinearOptions,
): Promise<Solution | Solution[]> {
  const equations = checkProblem(problem);
  checkKeys('the options', options, ['steps', 'method', 'memory', ...TASK_KEYS]);
  const steps = checkInteger('steps', options.steps, 1, MAX_STEPS);
  const method = checkChoice('method', options.method, ['trapezoid', 'adams']);
  return solveOnGrid(equations, { steps, method, memory: options.memory }, Task.start(options));
}
