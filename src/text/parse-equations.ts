import { VolterraError } from '../base/errors.js';
import { checkBreakpoints, checkKeys, invalid, type Numbers } from '../base/validate.js';
import { checkEnd } from '../problems/forcing.js';
import type { NonlinearMultiTermProblem, NonlinearSystem } from '../problems/nonlinear.js';
import type { MultiTermProblem, Problem } from '../problems/linear.js';
import { breakpointsOf } from './breakpoints.js';
import { parseEquation, type Equation } from './equation-syntax.js';
import { checkInitialValues } from './initial-values.js';
import { linearEquation, linearProblem } from './linear-problem.js';
import { Model } from './model.js';
import { namesOf, type Names } from './names.js';
import { nonlinearProblem } from './nonlinear-problem.js';
import { bindParameters, type EquationParameters } from './parameters.js';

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
   * unknown may go without its name.
   */
  readonly y0?: Readonly<Record<string, number | Numbers>> | number | Numbers;
  readonly tEnd: number;
  readonly parameters?: EquationParameters;
  /** Times of jumps or spikes, besides those that comparisons, `step` and the like in t give. */
  readonly breakpoints?: Numbers;
}

/**
 * Equations as a problem, and the name of the function that solves it. In a system, the first
 * components are the unknowns; any others are derivatives and integrals that the equations read.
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
  /** How many initial values each unknown takes. */
  initialCounts(parameters?: EquationParameters): Record<string, number>;
  /** Whether this is one linear equation with constant coefficients, which QTT and the GPU take. */
  isLinear(parameters?: EquationParameters): boolean;
  /** The problem to give to a solver. */
  problem(values: EquationValues): EquationProblem;
}

const MAX_EQUATIONS = 1000;
/** Far more than a person types, and still read within a second. */
const MAX_CHARACTERS = 100_000;

function readEquations(texts: unknown): Equation[] {
  const list: unknown[] = Array.isArray(texts) ? Array.from(texts) : [texts];
  if (!list.every((text) => typeof text === 'string'))
    throw invalid('the equations', 'a string or an array of strings', texts);
  const length = list.reduce((sum, text) => sum + text.length, 0);
  const lines =
    length > MAX_CHARACTERS
      ? undefined
      : list.flatMap((text) => text.split(/[;\r\n]/)).filter((line) => line.trim() !== '');
  if (!lines || lines.length > MAX_EQUATIONS) {
    throw new VolterraError(
      'SIZE_LIMIT',
      `text may hold at most ${MAX_EQUATIONS} equations and ${MAX_CHARACTERS} characters; give solveNonlinear a function for a larger system`,
    );
  }
  if (lines.length === 0)
    throw new VolterraError('INVALID_ARGUMENT', "there is no equation; write one like y' = -y");
  return lines.map((line, row) =>
    parseEquation({
      // Pasted text brings minus signs, dots for products and no-break spaces.
      text: line.replace(/−/g, '-').replace(/[·⋅×]/g, '*').replace(/\s/g, ' '),
      title: lines.length > 1 ? `equation ${row + 1}` : 'the equation',
    }),
  );
}

export class Equations implements ParsedEquations {
  readonly unknowns: readonly string[];
  readonly parameters: readonly string[];
  readonly #equations: readonly Equation[];
  readonly #names: Names;

  constructor(texts: unknown) {
    this.#equations = readEquations(texts);
    this.#names = namesOf(this.#equations);
    this.unknowns = Object.freeze(this.#names.unknowns);
    this.parameters = Object.freeze(this.#names.parameters);
  }

  initialCounts(parameters?: EquationParameters): Record<string, number> {
    return Object.fromEntries(this.#countsOf(this.#modelOf(parameters)));
  }

  isLinear(parameters?: EquationParameters): boolean {
    return linearEquation(this.#modelOf(parameters)) !== undefined;
  }

  problem(values: EquationValues): EquationProblem {
    return this.problemFor(values, true);
  }

  problemFor(values: EquationValues, linearSolvers: boolean): EquationProblem {
    checkKeys('the problem', values, ['y0', 'tEnd', 'parameters', 'breakpoints']);
    const tEnd = checkEnd(values.tEnd);
    const bindings = bindParameters(values.parameters, this.#names, tEnd);
    const model = new Model(this.#equations, this.unknowns, bindings.values);
    const initial = checkInitialValues(values.y0, this.#countsOf(model));
    const span = (corners: readonly number[]): { tEnd: number; breakpoints?: number[] } => {
      const given = [...checkBreakpoints(values.breakpoints, tEnd), ...corners];
      const expressions = model.residuals.map(({ expression }) => expression);
      const breakpoints = breakpointsOf(expressions, given, tEnd);
      return breakpoints.length > 0 ? { tEnd, breakpoints } : { tEnd };
    };

    const linear = linearSolvers ? linearEquation(model) : undefined;
    if (!linear) {
      const problem = { ...nonlinearProblem(model, initial), ...span(bindings.corners) };
      return { solver: 'solveNonlinear', problem };
    }
    const { solver, problem } = linearProblem(linear, [...initial.values()][0], bindings.records);
    const corners = typeof problem.forcing === 'function' ? bindings.corners : [];
    return { solver, problem: { ...problem, ...span(corners) } } as EquationProblem;
  }

  #modelOf(parameters: unknown): Model {
    const { values } = bindParameters(parameters, this.#names);
    return new Model(this.#equations, this.unknowns, values);
  }

  #countsOf(model: Model): Map<string, number> {
    return new Map(this.unknowns.map((name) => [name, Math.ceil(model.statedOrder(name))]));
  }
}

/**
 * Reads equations without solving them: to learn their names, or to make problems for `solveBatch`
 * or `fit`. It takes the same text as {@link solveEquations}.
 *
 * @example
 * ```ts
 * import { parseEquations } from 'volterra-qtt';
 * const equations = parseEquations('D^a y = -k*y');
 * console.log(equations.unknowns, equations.parameters); // [ 'y' ] [ 'a', 'k' ]
 * const { solver, problem } = equations.problem({ y0: 1, tEnd: 10, parameters: { a: 0.5, k: 2 } });
 * ```
 */
export function parseEquations(texts: string | readonly string[]): ParsedEquations {
  return new Equations(texts);
}
