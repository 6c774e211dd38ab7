// What a caller gives besides the text, and gets from it.
import type { Numbers } from '../base/validate.js';
import type { MultiTermProblem, Problem, VolterraProblem } from '../problems/linear.js';
import type { NonlinearMultiTermProblem, NonlinearSystem } from '../problems/nonlinear.js';
import type { TimeRecord } from '../problems/record.js';
import type { EquationParameters } from './parameters.js';

/**
 * What equations need besides their text.
 *
 * @example
 * ```ts
 * import type { EquationValues } from 'volterra-qtt';
 * const values: EquationValues = { y0: { x: 1, y: [0, 2] }, tEnd: 10, parameters: { k: 3 } };
 * ```
 */
export interface EquationValues {
  /**
   * For each unknown y(0), or [y(0), y'(0), ...]: as many as its highest order, rounded up. One
   * unknown may go without its name. Leave out what the text gives; the key `y'` starts at y'(0).
   */
  readonly y0?:
    Readonly<Record<string, number | Numbers | { re: number; im: number }>> | number | Numbers;
  /**
   * For each unknown, its values before t = 0, by default y(0): a number, a formula in t and the
   * parameters, a function or a record. One unknown may go without its name.
   */
  readonly past?: EquationParameters | number | string | ((t: number) => number) | TimeRecord;
  readonly tEnd: number;
  readonly parameters?: EquationParameters;
  /** Times of jumps or spikes, besides those that comparisons, `step` and the like in t give. */
  readonly breakpoints?: Numbers;
}

/**
 * Equations as a problem, and the name of the function that solves it. In a system, the first
 * components are the solutions; any others are derivatives and integrals that the equations read.
 *
 * @example
 * ```ts
 * import { parseEquations, solveBatch, type EquationProblem } from 'volterra-qtt';
 * const stated: EquationProblem = parseEquations('D^0.5 y = -y').problem({ y0: 1, tEnd: 10 });
 * if (stated.solver === 'solve') await solveBatch([stated.problem], { steps: 100 });
 * ```
 */
export type EquationProblem =
  | { readonly solver: 'solve'; readonly problem: Problem }
  | { readonly solver: 'solveMultiTerm'; readonly problem: MultiTermProblem }
  | { readonly solver: 'solveVolterra'; readonly problem: VolterraProblem }
  | {
      readonly solver: 'solveNonlinear';
      readonly problem: NonlinearMultiTermProblem | NonlinearSystem;
    };

/**
 * Equations that have been read, and wait for values.
 *
 * @example
 * ```ts
 * import { parseEquations, type ParsedEquations } from 'volterra-qtt';
 * const equations: ParsedEquations = parseEquations('D^a y = -k*y');
 * console.log(equations.initialCounts({ a: 1.5, k: 2 }).y); // 2
 * ```
 */
export interface ParsedEquations {
  /** One for each equation. */
  readonly unknowns: readonly string[];
  /** The other names, which need values, in the order written. */
  readonly parameters: readonly string[];
  /** For each parameter that may be a slip, such as `Sin` in `Sin(t)`, what to write if it is. */
  readonly hints: ReadonlyMap<string, string>;
  /** How many initial values each unknown takes, with those that the text gives. */
  initialCounts(parameters?: EquationParameters): Record<string, number>;
  /** The initial values that the text leaves to `y0`, as keys of it: such as `y` and `y'`. */
  initialNames(parameters?: EquationParameters): string[];
  /** The names of the solutions: the unknowns, with `h.re` and `h.im` for a complex h. */
  solutionNames(parameters?: EquationParameters): string[];
  /** Whether this is one linear equation with constant coefficients, which QTT and the GPU take. */
  isLinear(parameters?: EquationParameters): boolean;
  /** The problem to give to a solver. */
  problem(values: EquationValues): EquationProblem;
}
