import type { SolveOptions } from '../api/options.js';
import { solve, solveMultiTerm, solveVolterra } from '../api/linear/solve.js';
import { isSteppingMethod } from '../base/methods.js';
import {
  NonlinearError,
  solveNonlinear,
  type NonlinearMultiTermProblem,
  type NonlinearOptions,
  type NonlinearSystem,
} from '../api/nonlinear/solve-nonlinear.js';
import type { Solution } from '../solution/solution.js';
import { entriesOf } from './parameters.js';
import { Equations, namesIn } from './parse-equations.js';
import type { EquationValues } from './types.js';

/**
 * The options of `solve` for one linear equation with constant coefficients, and of `solveNonlinear`
 * for any equations.
 *
 * @example
 * ```ts
 * import type { EquationOptions } from 'volterra-qtt';
 * const choices: EquationOptions[] = [{ steps: 2 ** 40 }, { steps: 1000, method: 'adams' }];
 * ```
 */
export type EquationOptions = SolveOptions | NonlinearOptions;

/** Without the components that only serve the equations, in an error's solution too. */
async function solveUnknowns(
  problem: NonlinearMultiTermProblem | NonlinearSystem,
  count: number,
  options: NonlinearOptions,
): Promise<Solution[]> {
  const unknownsOf = (solution: Solution | Solution[]): Solution[] =>
    [solution].flat().slice(0, count);
  try {
    return unknownsOf(await solveNonlinear(problem as NonlinearSystem, options));
  } catch (error) {
    throw error instanceof NonlinearError ? error.withSolution(unknownsOf(error.solution)) : error;
  }
}

export async function solveParsed(
  equations: Equations,
  values: EquationValues,
  options?: EquationOptions,
): Promise<Record<string, Solution>> {
  const given = entriesOf('options', options === undefined ? {} : options);
  const stepping = isSteppingMethod(given.get('method')) || given.has('memory');
  const { stated, outputs } = equations.problemFor(values, !stepping);
  const { solver, problem } = stated;
  const linear = options as SolveOptions;
  const solutions =
    solver === 'solveNonlinear'
      ? await solveUnknowns(problem, outputs.length, options as NonlinearOptions)
      : solver === 'solveVolterra'
        ? [await solveVolterra(problem, linear)]
        : [await (solver === 'solve' ? solve(problem, linear) : solveMultiTerm(problem, linear))];
  return Object.fromEntries(outputs.map((name, k) => [name, solutions[k]]));
}

/**
 * Solves equations written as text, and gives each unknown's solution under its name. The text is
 * parsed, never run as code.
 *
 * An equation has the grammar of {@link parseFormula}, with `y'`, `y''`, Caputo's derivative `D^0.8 y`
 * and the integral `I^0.5 y` on either side, as well as `int(k(t - s)*y(s), s)`, delays such as `y(t - 1)`
 * and imaginary numbers such as `2i`. Equations and conditions such as `y(0) = 1` come as an array, or
 * have `;`, a comma or a new line between them.
 *
 * @example
 * ```ts
 * import { solveEquations } from 'volterra-qtt';
 * const { x, y } = await solveEquations(
 *   ['D^0.8 x = 1 - 4*x + x^2*y', 'D^0.7 y = b*x - x^2*y'],
 *   { y0: { x: 1.2, y: 2.8 }, tEnd: 10, parameters: { b: 3 } },
 * );
 * console.log(x.at(10), y.at(10));
 * ```
 */
export async function solveEquations(
  texts: string | readonly string[],
  values: EquationValues,
  options?: EquationOptions,
): Promise<Record<string, Solution>> {
  return solveParsed(new Equations(texts, namesIn(values?.parameters)), values, options);
}
