import { hasCode, VolterraError } from '../base/errors.js';
import { invalid } from '../base/validate.js';
import type { Discretized } from '../equations/equation.js';
import { checkSteps } from '../equations/forcing.js';
import {
  discretizeMultiTermProblem,
  discretizeProblem,
  type MultiTermProblem,
  type Problem,
} from '../equations/problems.js';
import { gridCurve } from '../equations/grid-curve.js';
import { Solution } from '../equations/solution.js';
import { discretizeVolterra, type VolterraProblem } from '../equations/volterra.js';
import { TRUSTED_CONDITION } from '../toeplitz/accuracy.js';
import { settle, TOEPLITZ_KEYS, type SolveOptions } from './options.js';
import { runSystems } from './run-systems.js';

/** Whether QTT is the faster format on the CPU; docs/performance.md has the measurements. */
function isFasterInQtt({ grid, sampled, system }: Discretized): boolean {
  // Full format is quickest with a constant forcing and no refinement, and QTT is with almost no mass.
  const { rhs, condition = Infinity } = system;
  const easyInFull = rhs !== undefined && condition > 1.01 && condition <= TRUSTED_CONDITION;
  return !sampled && grid.steps > (easyInFull ? 2 ** 18 : 2 ** 17);
}

async function solveAll(
  options: SolveOptions,
  discretize: (steps: number) => Discretized[],
): Promise<Solution[]> {
  const settings = settle(options, ['steps', ...TOEPLITZ_KEYS]);
  const steps = checkSteps(options.steps);
  const equations = discretize(steps);
  const prefersQtt = equations.every(isFasterInQtt);
  const solved =
    equations.length === 0
      ? []
      : await runSystems(
          equations.map(({ system }) => system),
          steps,
          settings,
          prefersQtt,
        );
  settings.task.progress(1);
  return solved.map(
    ({ values, info }, row) =>
      new Solution(gridCurve(equations[row].first, values, equations[row].grid.tEnd), info),
  );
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
  return (await solveAll(options, (steps) => [discretizeProblem(problem, steps)]))[0];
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
  if (!Array.isArray(problems)) throw invalid('problems', 'an array of problems', problems);
  return solveAll(options, (steps) =>
    Array.from(problems as Problem[], (problem, index) => {
      try {
        return discretizeProblem(problem, steps);
      } catch (error) {
        if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
        throw new VolterraError(error.code, `problems[${index}]: ${error.message}`);
      }
    }),
  );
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
  return (await solveAll(options, (steps) => [discretizeMultiTermProblem(problem, steps)]))[0];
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
  return (await solveAll(options, (steps) => [discretizeVolterra(problem, steps)]))[0];
}
