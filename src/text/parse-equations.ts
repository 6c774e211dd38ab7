import { omit } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { checkBreakpoints, checkKeys, invalid } from '../base/validate.js';
import { isComplex } from '../formula/complex.js';
import type { Expression, Variable } from '../formula/expression.js';
import { checkEnd } from '../problems/forcing.js';
import { withStructure } from '../problems/structure.js';
import { breakpointsOf } from './breakpoints.js';
import { checkStart } from './first-kind.js';
import { initialValuesOf, neededKeys, readY0, type InitialValues } from './initial-values.js';
import { cornersOf } from './inputs.js';
import { linearEquation, linearProblem } from './linear-problem.js';
import { memoryOf } from './memory-terms.js';
import { Model } from './model.js';
import { nonlinearProblem } from './nonlinear-problem.js';
import { bindParameters, bindPast, type EquationParameters } from './parameters.js';
import { readText, type Reading } from './reading.js';
import { startOf, systemOf, type SystemForm } from './system-form.js';
import type { EquationProblem, EquationValues, ParsedEquations } from './types.js';

/** A model with all its values. */
interface Stated {
  readonly model: Model;
  readonly tEnd: number;
  readonly past: ReadonlyMap<string, Expression>;
  /** `implicit` are the unknowns that take a guess. */
  readonly initialOf: (implicit?: ReadonlySet<string>) => InitialValues;
}

/** A system with no memory, in which some parameters are still variables. */
export interface SymbolicSystem extends SystemForm {
  /** For each link its value at 0, and above order 1 its slope. */
  readonly starts: readonly (readonly Expression[])[];
  /** The names of the first links, which are the solutions. */
  readonly outputs: readonly string[];
}

export function namesIn(parameters: unknown): string[] {
  const entries = typeof parameters === 'object' && parameters ? Object.entries(parameters) : [];
  return entries.filter(([, value]) => value !== undefined).map(([name]) => name);
}

export class Equations implements ParsedEquations {
  readonly unknowns: readonly string[];
  readonly parameters: readonly string[];
  readonly hints: ReadonlyMap<string, string>;
  readonly #texts: unknown;
  readonly #reading: Reading;
  readonly #isSwept: boolean;

  /** `known` are the names that will have values. In a sweep, one `y0` must serve every order. */
  constructor(texts: unknown, known: readonly string[] = [], isSwept = false) {
    this.#isSwept = isSwept;
    this.#texts = Array.isArray(texts) ? [...texts] : texts;
    this.#reading = readText(texts, known);
    const { unknowns, parameters, hints } = this.#reading.names;
    this.unknowns = Object.freeze(unknowns);
    this.parameters = Object.freeze(parameters);
    this.hints = hints ?? new Map();
  }

  initialCounts(parameters?: EquationParameters): Record<string, number> {
    const model = this.#modelOf(parameters);
    return Object.fromEntries(this.unknowns.map((name) => [name, model.initialCount(name)]));
  }

  initialNames(parameters?: EquationParameters): string[] {
    const model = this.#modelOf(parameters);
    return this.unknowns
      .flatMap((name) => neededKeys(model, name))
      .filter((key) => !model.conditions.has(key));
  }

  solutionNames(parameters?: EquationParameters): string[] {
    return this.#modelOf(parameters).components;
  }

  isLinear(parameters?: EquationParameters): boolean {
    return Boolean(linearEquation(this.#modelOf(parameters))?.terms.length);
  }

  problem(values: EquationValues): EquationProblem {
    return this.problemFor(values, true).stated;
  }

  /** Also gives the names of the solutions. */
  problemFor(
    values: EquationValues,
    linearSolvers: boolean,
  ): { stated: EquationProblem; outputs: string[] } {
    const { model, tEnd, past, initialOf } = this.#stated(values);
    const outputs = model.components;
    const residuals = model.residuals.map(({ expression }) => expression);
    const span = (
      expressions: readonly Expression[],
      withCorners: boolean,
      rightSide: unknown,
    ): { tEnd: number; breakpoints?: number[] } => {
      const given = [
        ...checkBreakpoints(values.breakpoints, tEnd),
        ...(withCorners ? cornersOf(expressions) : []),
      ];
      const breakpoints = breakpointsOf(expressions, given, tEnd, (refusal) =>
        withStructure(rightSide, { refusal }),
      );
      return breakpoints.length > 0 ? { tEnd, breakpoints } : { tEnd };
    };

    const linear = linearEquation(model);
    if (linear && (linearSolvers || linear.terms.length === 0)) {
      const { solver, problem } = linearProblem(linear, [...initialOf().values()][0] as number[]);
      const isSampled =
        typeof problem.forcing === 'function' ||
        ('kernel' in problem && typeof problem.kernel === 'function');
      const spanned = {
        ...problem,
        ...span([linear.forcing, linear.kernel ?? 0], isSampled, problem.forcing),
      };
      return { stated: { solver, problem: spanned } as EquationProblem, outputs };
    }
    const form = systemOf(model);
    const memory = memoryOf(model, form.links, past, tEnd);
    const equations = nonlinearProblem(model, form, initialOf(form.implicit), memory);
    const problem = {
      ...equations,
      ...span([...residuals, ...(memory?.timed ?? [])], true, equations.rhs),
    };
    return { stated: { solver: 'solveNonlinear', problem }, outputs };
  }

  /**
   * With a variable for each parameter that is `open`. Undefined where there are integrals, delays or
   * unknowns with no derivative. It throws where an open parameter must be a number, as an order must.
   */
  symbolicSystem(
    values: EquationValues,
    open: ReadonlyMap<string, Variable>,
  ): SymbolicSystem | undefined {
    const { model, initialOf } = this.#stated(values, open);
    const { samples, integrals } = model.variables;
    if (samples.size + integrals.size + model.atStart.length > 0) return undefined;
    const form = systemOf(model);
    if (form.links.some(({ order }) => order === 0)) return undefined;
    const initial = initialOf();
    const starts = form.links.map(({ state, order }) =>
      (order > 1 ? [0, 1] : [0]).map((above) => startOf(state, initial, above)),
    );
    return { ...form, starts, outputs: model.components };
  }

  #stated(given: EquationValues, open: ReadonlyMap<string, Variable> = new Map()): Stated {
    checkKeys('the problem', given, ['y0', 'tEnd', 'parameters', 'past', 'breakpoints']);
    const tEnd = checkEnd(given.tEnd);
    const reading = this.#readingFor(given.parameters);
    const { names } = reading;
    const values = new Map([...bindParameters(given.parameters, names, tEnd).values, ...open]);
    const y0 = readY0(given.y0, names.unknowns);
    const past = bindPast(given.past, names.unknowns, values);
    if (past.size > 0 && !names.unknowns.some((name) => names.shifted?.has(name))) {
      throw new VolterraError(
        'INVALID_ARGUMENT',
        'past is given, but no equation reads an earlier value; derivatives and I start at t = 0',
        { option: 'past', cures: [omit('past')] },
      );
    }
    const starts = [...[...y0.values()].map(({ name, value }) => [name, value] as const), ...past];
    const complex = starts.filter(([, value]) => isComplex(value)).map(([name]) => name);
    const model = new Model(reading, values, { tEnd, complex });
    const initialOf: Stated['initialOf'] = (implicit) => {
      const initial = initialValuesOf(model, y0, past, implicit, this.#isSwept);
      for (const residual of model.atStart)
        checkStart(residual, (one) => startOf(one, initial), tEnd);
      return initial;
    };
    return { model, tEnd, past, initialOf };
  }

  /** A value for dt may show that dy/dt is a quotient after all. */
  #readingFor(parameters: unknown): Reading {
    const known = namesIn(parameters);
    const isOpen = known.includes('dt') && this.#reading.equations[0].source.leibniz !== false;
    return isOpen ? readText(this.#texts, known) : this.#reading;
  }

  #modelOf(parameters: unknown): Model {
    const reading = this.#readingFor(parameters);
    return new Model(reading, bindParameters(parameters, reading.names).values);
  }
}

/**
 * Reads equations without solving them: to learn their names, or to make problems for `solveBatch`
 * or `fit`. It takes the same text as {@link solveEquations}. `known` lists names that will have values,
 * which settles the unknown where the text leaves it open, as in `stress = D^0.5 strain`.
 *
 * @example
 * ```ts
 * import { parseEquations } from 'volterra-qtt';
 * const equations = parseEquations('D^a y = -k*y');
 * console.log(equations.unknowns, equations.parameters); // [ 'y' ] [ 'a', 'k' ]
 * const { solver, problem } = equations.problem({ y0: 1, tEnd: 10, parameters: { a: 0.5, k: 2 } });
 * ```
 */
export function parseEquations(
  texts: string | readonly string[],
  known: readonly string[] = [],
): ParsedEquations {
  if (!Array.isArray(known) || !known.every((name) => typeof name === 'string'))
    throw invalid('known', 'an array of names', known);
  return new Equations(texts, known);
}
