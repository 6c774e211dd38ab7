// From values of the parameters to a problem, its solution, and the weighted values at the rows.
import { solve, solveMultiTerm, solveVolterra } from '../api/linear/solve.js';
import { maxAbs } from '../base/arrays.js';
import { hasCode, messageOf, VolterraError } from '../base/errors.js';
import { checkInteger, invalid } from '../base/validate.js';
import type { AnyNonlinearProblem, NonlinearSystem } from '../problems/nonlinear.js';
import { solveNonlinear } from '../api/nonlinear/solve-nonlinear.js';
import type { MultiTermProblem, Problem, VolterraProblem } from '../problems/linear.js';
import type { Solution } from '../solution/solution.js';
import { type Data, weighted } from './data.js';

export type AnyProblem = Problem | MultiTermProblem | VolterraProblem | AnyNonlinearProblem;

export interface Model {
  /** The error of `predict`, relative to its size. */
  readonly accuracy: number;
  predict(values: readonly number[]): Promise<Float64Array>;
  problem(values: readonly number[]): AnyProblem | Promise<AnyProblem>;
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
export async function solveAny(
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
    const settings = { ...this.settings, estimate: false };
    const solution = await solveAny(await this.problem(values), this.component, settings);
    return checkPrediction(weighted(this.data, solution.at(this.data.t)));
  }

  async problem(values: readonly number[]): Promise<AnyProblem> {
    let problem: unknown;
    try {
      problem = await this.state(
        Object.fromEntries(this.names.map((name, k) => [name, values[k]])),
      );
    } catch (cause) {
      // The library's own refusal, as from `parseEquations`, marks the edge of the model's domain.
      if (cause instanceof VolterraError) throw cause;
      throw new VolterraError('CALLBACK_FAILED', `model threw: ${messageOf(cause)}`, { cause });
    }
    if (typeof problem !== 'object' || problem === null) {
      throw invalid("the model's result", 'a problem of one of the solvers', problem);
    }
    return { ...problem, tEnd: this.data.tEnd } as AnyProblem;
  }
}
