import {
  checkBatch,
  checkMultiTermProblem,
  checkProblem,
  checkVolterraProblem,
  type MultiTermProblem,
  type Problem,
  type VolterraProblem,
} from '../../problems/linear.js';
import type { Solution } from '../../solution/solution.js';
import type { SolveOptions } from '../options.js';
import { solveLinearEquations } from './solve-linear.js';

/**
 * Solves D^alpha y = mass · y + forcing with Caputo's derivative: to a tolerance, or on `steps` equal steps.
 *
 * @example
 * ```ts
 * import { solve } from 'volterra-qtt';
 * const problem = { alpha: 0.8, mass: -1, forcing: (t: number) => t ** 0.75, y0: 1, tEnd: 10 };
 * const y = await solve(problem);
 * console.log(y.at(2.5), y.info.error);
 * const onGrid = await solve(problem, { steps: 2 ** 40 });
 * ```
 */
export async function solve(problem: Problem, options: SolveOptions = {}): Promise<Solution> {
  return (await solveLinearEquations([checkProblem(problem)], options))[0];
}

/**
 * Solves many problems. With `steps`, on the GPU, they share their dispatches.
 *
 * @example
 * ```ts
 * import { solveBatch } from 'volterra-qtt';
 * const problems = [0.3, 0.6, 0.9].map((alpha) => ({ alpha, mass: -1, y0: 1, tEnd: 10 }));
 * const solutions = await solveBatch(problems, { steps: 4096 });
 * console.log(solutions.map((y) => y.at(10)));
 * ```
 */
export async function solveBatch(
  problems: readonly Problem[],
  options: SolveOptions = {},
): Promise<Solution[]> {
  return solveLinearEquations(checkBatch(problems), options);
}

/**
 * Solves a linear equation with several Caputo derivatives, of orders up to 3. A negative order is an integral.
 *
 * @example
 * ```ts
 * import { solveMultiTerm } from 'volterra-qtt';
 * // Bagley-Torvik: y'' + D^1.5 y + y = 8 until t = 1
 * const terms = [2, 1.5, 0].map((order) => ({ order, coefficient: 1 }));
 * const forcing = (t: number) => (t <= 1 ? 8 : 0);
 * const y = await solveMultiTerm({ terms, forcing, breakpoints: [1], y0: [0, 0], tEnd: 30 }, { steps: 4000 });
 * console.log(y.at(5));
 * ```
 */
export async function solveMultiTerm(
  problem: MultiTermProblem,
  options: SolveOptions = {},
): Promise<Solution> {
  return (await solveLinearEquations([checkMultiTermProblem(problem)], options))[0];
}

/**
 * Solves a second-kind convolution equation with a smooth or weakly singular kernel.
 *
 * @example
 * ```ts
 * import { solveVolterra } from 'volterra-qtt';
 * const y = await solveVolterra({ kernel: (t) => Math.exp(-t), forcing: 1, tEnd: 5 }, { steps: 1000 });
 * console.log(y.at(2)); // 1 + t
 * ```
 */
export async function solveVolterra(
  problem: VolterraProblem,
  options: SolveOptions = {},
): Promise<Solution> {
  return (await solveLinearEquations([checkVolterraProblem(problem)], options))[0];
}
