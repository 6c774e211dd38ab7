import { hasCode, VolterraError } from '../base/errors.js';
import { invalid } from '../base/validate.js';
import type { LinearEquation } from '../equations/equation.js';
import { checkSteps } from '../equations/forcing.js';
import { gridCurve } from '../equations/grid-curve.js';
import {
  checkMultiTermProblem,
  checkProblem,
  checkVolterraProblem,
  type MultiTermProblem,
  type Problem,
  type VolterraProblem,
} from '../equations/problems.js';
import { Solution } from '../equations/solution.js';
import { settle, TOEPLITZ_KEYS, type SolveOptions } from './options.js';
import { solveOnGrid } from './solve-on-grid.js';

async function solveAll(
  equations: readonly LinearEquation[],
  options: SolveOptions,
): Promise<Solution[]> {
  const settings = settle(options, ['steps', ...TOEPLITZ_KEYS]);
  const steps = checkSteps(options.steps);
  const solved = equations.length === 0 ? [] : await solveOnGrid(equations, steps, settings);
  settings.task.progress(1);
  return solved.map(
    ({ first, later, info }, row) =>
      new Solution(gridCurve(first, later, equations[row].tEnd), info),
  );
}

export function checkBatch(problems: readonly Problem[]): LinearEquation[] {
  if (!Array.isArray(problems)) throw invalid('problems', 'an array of problems', problems);
  return Array.from(problems as Problem[], (problem, index) => {
    try {
      return checkProblem(problem);
    } catch (error) {
      if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
      throw new VolterraError(error.code, `problems[${index}]: ${error.message}`);
    }
  });
}

/**
 * Solves D^alpha y = mass · y + forcing by product-trapezoid collocation.
 *
 * @example
 * ```ts
 * import { solve } from 'volterra-qtt';
 * const problem = { alpha: 0.8, mass: -1, forcing: (t: number) => t ** 0.75, y0: 1, tEnd: 10 };
 * const y = await solve(problem, { steps: 2 ** 40 });
 * console.log(y.at(2.5));
 * ```
 */
export async function solve(problem: Problem, options: SolveOptions): Promise<Solution> {
  return (await solveAll([checkProblem(problem)], options))[0];
}

/**
 * Solves many problems on the same number of steps. On the GPU they share their dispatches.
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
  options: SolveOptions,
): Promise<Solution[]> {
  return solveAll(checkBatch(problems), options);
}

/**
 * Solves a linear equation with several Caputo derivatives, of orders from 0 to 3.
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
  options: SolveOptions,
): Promise<Solution> {
  return (await solveAll([checkMultiTermProblem(problem)], options))[0];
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
  options: SolveOptions,
): Promise<Solution> {
  return (await solveAll([checkVolterraProblem(problem)], options))[0];
}
