// From values of the parameters to a problem, its solution, and the weighted values at the rows.
import { solve, solveMultiTerm, solveVolterra } from '../api/linear/solve.js';
import { maxAbs } from '../base/arrays.js';
import { advise } from '../base/cures.js';
import { hasCode, messageOf, VolterraError } from '../base/errors.js';
import { checkInteger, invalid } from '../base/validate.js';
import type { AnyNonlinearProblem, NonlinearSystem } from '../problems/nonlinear.js';
import { solveNonlinear } from '../api/nonlinear/solve-nonlinear.js';
import type { MultiTermProblem, Problem, VolterraProblem } from '../problems/linear.js';
import { Solution } from '../solution/solution.js';
import { formulaCurve } from '../solution/formula-curve.js';
import { type Data, weighted } from './data.js';

type Formula = (t: number) => number;
type Stated =
  { problem: AnyProblem; formula?: undefined } | { problem?: AnyProblem; formula: Formula };
type AnyProblem = Problem | MultiTermProblem | VolterraProblem | AnyNonlinearProblem;

export interface Model {
  /** The error of `predict`, relative to its size. */
  readonly accuracy: number;
  predict(values: readonly number[]): Promise<Float64Array>;
  solution(values: readonly number[]): Promise<Solution>;
}

export interface SolverSettings {
  readonly steps?: number;
  readonly tolerance?: number;
  readonly maxStep?: number;
  readonly estimate?: boolean;
  readonly signal?: AbortSignal;
}

/** The data are about 1, and squares must stay in range. */
const LARGEST_PREDICTION = 1e140;
const DEFAULT_TOLERANCE = 1e-10;

export function checkPrediction(values: Float64Array): Float64Array {
  if (maxAbs(values) < LARGEST_PREDICTION) return values;
  throw new VolterraError('OVERFLOW', `the model is over ${LARGEST_PREDICTION} times the data`);
}

/** A trial may leave the model's domain, or blow up. A stop, a throw in the user's code or a lack of WebAssembly ends the fit. */
export async function orReason<T>(work: () => Promise<T>): Promise<T | VolterraError> {
  try {
    return await work();
  } catch (error) {
    if (
      error instanceof VolterraError &&
      !hasCode(error, 'ABORTED', 'CALLBACK_FAILED', 'WASM_UNAVAILABLE')
    )
      return error;
    throw error;
  }
}

/** The keys of a problem tell its solver. */
async function solveAny(
  problem: AnyProblem,
  component: number,
  settings: SolverSettings,
): Promise<Solution> {
  const solved = await ('rhs' in problem
    ? solveNonlinear(problem as NonlinearSystem, settings)
    : 'kernel' in problem
      ? solveVolterra(problem, settings)
      : 'terms' in problem
        ? solveMultiTerm(problem, settings)
        : solve(problem, settings));
  const all = [solved].flat();
  return all[checkInteger('component', component, 0, all.length - 1)];
}

/** The user's code may throw anything. The library's own refusals mark the edge of the model's domain. */
function asFailure(cause: unknown): VolterraError {
  if (cause instanceof VolterraError) return cause;
  return new VolterraError('CALLBACK_FAILED', `model threw: ${messageOf(cause)}`, { cause });
}

/** An equation without derivatives or integrals, as `parseEquations` makes of "y = a*t^b", is a formula. */
function formulaIn(problem: AnyProblem): Formula | undefined {
  if (!('terms' in problem) || 'rhs' in problem || problem.terms?.length !== 1) return undefined;
  const [{ order, coefficient }] = problem.terms;
  const { forcing } = problem;
  if (order !== 0 || typeof coefficient !== 'number') return undefined;
  if (typeof forcing === 'number') return () => forcing / coefficient;
  return typeof forcing === 'function' ? (t) => forcing(t) / coefficient : undefined;
}

function valuesAt(formula: Formula, times: Float64Array): Float64Array {
  const values = new Float64Array(times.length);
  try {
    for (let j = 0; j < times.length; j++) {
      const t = times[j];
      const value: unknown = t === times[j - 1] ? values[j - 1] : formula(t);
      if (typeof value !== 'number') throw invalid(`the formula at t = ${t}`, 'a number', value);
      if (!Number.isFinite(value)) {
        const cure = t === 0 ? 'leave out the rows at t = 0' : 'start where it is finite';
        throw new VolterraError('OVERFLOW', `the formula is ${value} at t = ${t}`, {
          cures: [advise(cure)],
        });
      }
      values[j] = value;
    }
  } catch (cause) {
    throw asFailure(cause);
  }
  return values;
}

/** The user's model. */
export class StatedModel implements Model {
  readonly accuracy: number;

  constructor(
    private readonly state: (parameters: Record<string, number>) => unknown,
    private readonly names: readonly string[],
    private readonly data: Data,
    private readonly component: number,
    private readonly settings: SolverSettings,
  ) {
    this.accuracy = settings.tolerance ?? DEFAULT_TOLERANCE;
  }

  /** Only the final solve pays for the check of its error. */
  async predict(values: readonly number[]): Promise<Float64Array> {
    const { data, component, settings } = this;
    const { problem, formula } = await this.stated(values);
    const fitted = formula
      ? valuesAt(formula, data.t)
      : (await solveAny(problem, component, { ...settings, estimate: false })).at(data.t);
    return checkPrediction(weighted(data, fitted));
  }

  async solution(values: readonly number[]): Promise<Solution> {
    const { problem, formula } = await this.stated(values);
    if (!formula) return solveAny(problem, this.component, this.settings);
    // A solved curve can be stored whole and has a Laplace transform, but a singular formula has none.
    const solved = problem && (await orReason(() => solveAny(problem, 0, this.settings)));
    if (solved instanceof Solution) return solved;
    const times = Float64Array.from(new Set([0, ...this.data.t, this.data.tEnd]));
    const info = { format: 'adaptive', device: 'cpu', method: 'formula' } as const;
    return new Solution(formulaCurve(formula, times), info);
  }

  private async stated(values: readonly number[]): Promise<Stated> {
    let result: unknown;
    try {
      result = await this.state(Object.fromEntries(this.names.map((name, k) => [name, values[k]])));
    } catch (cause) {
      throw asFailure(cause);
    }
    if (typeof result !== 'function' && (typeof result !== 'object' || result === null))
      throw invalid("the model's result", "a solver's problem or a function of t", result);
    const problem = { ...result, tEnd: this.data.tEnd } as AnyProblem;
    const formula = typeof result === 'function' ? (result as Formula) : formulaIn(problem);
    if (!formula) return { problem };
    checkInteger('component', this.component, 0, 0);
    return formula === result ? { formula } : { formula, problem };
  }
}
