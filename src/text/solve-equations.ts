import type { SolveOptions } from '../api/options.js';
import { solve, solveMultiTerm } from '../api/linear/solve.js';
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
import { Equations, type EquationValues } from './parse-equations.js';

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

/**
 * Solves equations written as text, and gives each unknown's solution under its name. The text is
 * parsed, never run as code.
 *
 * An equation has the grammar of {@link parseFormula}, with `y'`, `y''`, Caputo's derivative `D^0.8 y`
 * and the integral `I^0.5 y` on either side. A system is an array, or has `;` or a new line between
 * its equations.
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
  const equations = new Equations(texts);
  const given = entriesOf('options', options === undefined ? {} : options);
  const stepping = isSteppingMethod(given.get('method')) || given.has('memory');
  const { solver, problem } = equations.problemFor(values, !stepping);
  const solutions =
    solver === 'solveNonlinear'
      ? await solveUnknowns(problem, equations.unknowns.length, options as NonlinearOptions)
      : solver === 'solve'
        ? [await solve(problem, options as SolveOptions)]
        : [await solveMultiTerm(problem, options as SolveOptions)];
  return Object.fromEntries(equations.unknowns.map((name, k) => [name, solutions[k]]));
}
