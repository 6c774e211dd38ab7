import { advise, raise, type Cure } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { Task, TASK_KEYS } from '../base/task.js';
import { checkInteger, checkKeys, invalid } from '../base/validate.js';
import { warning, type Warning } from '../base/warnings.js';
import { checkForcingRecord } from '../problems/record.js';
import { checkData, type Data, weighted } from './data.js';
import { norm } from './linear-model.js';
import { minimize, type Minimum } from './minimize.js';
import { type Model, orReason, type SolverSettings, StatedModel } from './model.js';
import { clamp, minus, type Objective } from './objective.js';
import { Relaxation, relaxationParameters } from './relaxation.js';
import { judged, type Outcome, searchWithRestarts } from './restarts.js';
import { checkStart, type Parameter } from './start.js';
import type { FitOptions, FitProblem, FitResult } from './types.js';
import type { Uncertainty } from './uncertainty.js';

const SOLVER_KEYS = ['tolerance', 'maxStep', 'steps'] as const;
const OPTION_KEYS = ['weights', 'component', 'maxIterations', ...SOLVER_KEYS, ...TASK_KEYS];
const DEFAULT_ITERATIONS = 200;

const isFree = ({ min, max }: Parameter): boolean => min < max;

function parametersOf({ model, start, input }: FitProblem, options: FitOptions): Parameter[] {
  if (model === undefined) {
    const stray = SOLVER_KEYS.find((key) => options[key] !== undefined);
    if (stray)
      throw invalid(stray, 'left out for the default model, which is exact', options[stray]);
    return relaxationParameters(checkStart(start ?? {}), input !== undefined);
  }
  if (typeof model !== 'function') throw invalid('model', 'a function of the parameters', model);
  if (input !== undefined)
    throw invalid('input', "left out with a model: use it as the model's forcing", input);
  const parameters = checkStart(start);
  const open = parameters.find(({ value }) => value === undefined);
  if (open) throw invalid(`start.${open.name}.value`, 'a finite number', undefined);
  return parameters;
}

function checkCounts({ t }: Data, free: number): void {
  if (free === 0) throw new VolterraError('INVALID_ARGUMENT', 'there is no free parameter to fit');
  if (t.length > free) return;
  throw new VolterraError(
    'INVALID_DATA',
    `${free} parameters and their errors need at least ${free + 1} rows, and there are ${t.length}`,
  );
}

function listed(parameters: readonly Parameter[], values: readonly number[]): string {
  return `"${parameters.map(({ name }, k) => `${name}=${Number(values[k].toPrecision(6))}`).join()}"`;
}

function notConverged(
  { state, obstacle }: Minimum,
  place: string,
  iterations: number,
): VolterraError {
  const failure = (cause: string, ...cures: Cure[]): VolterraError =>
    new VolterraError('NOT_CONVERGED', `the fit does not converge: at ${place} ${cause}`, {
      cause: obstacle,
      cures,
    });
  if (obstacle) {
    return failure(
      `the way on leads out of the model's domain (${obstacle.reason})`,
      advise('give the parameters bounds that keep them inside'),
    );
  }
  if (state === 'exhausted') {
    return failure(
      `it still moves after ${iterations} iterations`,
      advise('start from there or nearer the answer'),
      raise('maxIterations'),
    );
  }
  return failure(
    'no step improves it, though it is at no minimum',
    advise('try other start values'),
    advise('make the model smooth in its parameters'),
  );
}

function warningsOf(
  free: readonly Parameter[],
  x: readonly number[],
  found: readonly Uncertainty[],
): Warning[] {
  const warnings = free.flatMap(({ name, min, max }, k): Warning[] => {
    if (x[k] !== min && x[k] !== max) return [];
    const reason = `"${name}" ends on its bound ${x[k]}, so the best fit may lie beyond it and the standard errors are only a guide`;
    return [
      warning(
        'AT_BOUND',
        reason,
        ['widen the bound', 'hold it fixed', 'change the model'].map(advise),
      ),
    ];
  });
  const loose = free.filter((_, k) => !found[k].determined).map(({ name }) => `"${name}"`);
  if (loose.length === 0) return warnings;
  const reason = `the data do not determine ${loose.join(', ')}: very different values fit about as well`;
  const cures = ['hold a parameter fixed', 'measure over a wider range of times'].map(advise);
  return [...warnings, warning('UNDETERMINED', reason, cures)];
}

function rmsOf({ y }: Data, fitted: Float64Array): number {
  return norm(minus(y, fitted)) / Math.sqrt(y.length);
}

/**
 * Fits the parameters of an equation or a formula to measurements, by least squares. Without a model it fits
 * `alpha`, `mass`, `forcing` and `y0` of D^alpha y = mass · y + forcing, and needs no start values.
 * It rejects with `NOT_CONVERGED` if it finds no minimum.
 *
 * @example
 * ```ts
 * import { fit } from 'volterra-qtt';
 * const { parameters, errors } = await fit({
 *   t: [1, 2, 3, 4, 6, 8],
 *   y: [0.26, 0.45, 0.61, 0.73, 0.86, 0.9],
 *   model: ({ alpha, r }) => ({ alpha, rhs: (t, y) => r * y * (1 - y), y0: 0.1 }),
 *   start: { alpha: { value: 0.7, min: 0.1, max: 1 }, r: 2 },
 * });
 * console.log(parameters.alpha, errors.alpha);
 * ```
 */
export function fit<Name extends string>(
  problem: FitProblem<Name> & Required<Pick<FitProblem<Name>, 'model'>>,
  options?: FitOptions,
): Promise<FitResult<Name>>;
/**
 * Fits the default model, or one whose parameters are not known by name.
 *
 * @example
 * ```ts
 * import { fit } from 'volterra-qtt';
 * const { parameters } = await fit({ t: [0, 1, 2, 4, 8, 16], y: [9, 5.1, 4.2, 3.4, 2.8, 2.3] });
 * console.log(parameters.alpha, parameters.mass);
 * ```
 */
export function fit(problem: FitProblem, options?: FitOptions): Promise<FitResult>;
export async function fit(problem: FitProblem, options: FitOptions = {}): Promise<FitResult> {
  checkKeys('the problem', problem, ['t', 'y', 'model', 'start', 'input']);
  checkKeys('the options', options, OPTION_KEYS);
  const { component = 0, maxIterations = DEFAULT_ITERATIONS, signal } = options;
  checkInteger('maxIterations', maxIterations, 1, 2 ** 20);
  const data = checkData(problem.t, problem.y, options.weights);
  const parameters = parametersOf(problem, options);
  const free = parameters.filter(isFree);
  checkCounts(data, free.length);
  const task = Task.start(options);
  const given = SOLVER_KEYS.filter((key) => options[key] !== undefined);
  const settings: SolverSettings = {
    signal,
    ...Object.fromEntries(given.map((key) => [key, options[key]])),
  };

  let model: Model;
  let start = parameters.map(({ value }) => value as number);
  let searched: Minimum['state'] | undefined;
  let endsAsPowerLaw = false;
  if (problem.model) {
    const names = parameters.map(({ name }) => name);
    model = new StatedModel(problem.model, names, data, component, settings);
  } else {
    const input =
      problem.input === undefined
        ? undefined
        : checkForcingRecord('input', problem.input, data.tEnd);
    const relaxation = (model = new Relaxation(data, parameters, input, task.part(0, 0.9)));
    const { values, state, isPowerLaw } = await relaxation.search(maxIterations);
    endsAsPowerLaw = isPowerLaw;
    start = values.map((value, k) => clamp(value, parameters[k]));
    if (start.every((value, k) => value === values[k])) searched = state;
  }

  const allOf = (x: readonly number[]): number[] =>
    parameters.map((parameter, k) => (isFree(parameter) ? x[free.indexOf(parameter)] : start[k]));
  const objective: Objective = {
    predict: (x) => task.breathe().then(() => orReason(() => model.predict(allOf(x)))),
    target: weighted(data, data.y),
    ranges: free,
    accuracy: model.accuracy,
    task: task.part(0, 0.95),
  };
  const x = start.filter((_, k) => isFree(parameters[k]));
  const first = await objective.predict(x);
  if (first instanceof VolterraError) {
    const reason = `the model fails at its start ${listed(parameters, start)}: ${first.reason}`;
    throw new VolterraError(first.code, reason, { cause: first, cures: first.cures });
  }
  const point = { x, values: first };
  const search = async (): Promise<Outcome> => {
    if (problem.model) return searchWithRestarts(objective, point, data, maxIterations);
    // The default model has tried many starts. Its result needs more work only if it passed a bound.
    const found = searched
      ? { ...point, state: searched }
      : await minimize(objective, point, maxIterations);
    return judged(objective, found, data);
  };
  const minimum = await search();

  const values = allOf(minimum.x);
  const failure = (): VolterraError =>
    notConverged(minimum, listed(parameters, values), maxIterations);
  if (!minimum.uncertainties) throw failure();
  // A power law is the limit of the default model in which all parameters but the order are infinite.
  const found = minimum.uncertainties.map((one, k) =>
    endsAsPowerLaw && free[k].name !== 'alpha' ? { error: Infinity, determined: false } : one,
  );
  // Parameters that the data do not determine have no minimum to converge to.
  if (minimum.state !== 'converged' && found.every(({ determined }) => determined)) throw failure();

  const solution = await model.solution(values);
  const errors = parameters.map((parameter) => found[free.indexOf(parameter)]?.error ?? 0);
  const named = (list: readonly number[]): Record<string, number> =>
    Object.fromEntries(parameters.map(({ name }, k) => [name, list[k]]));
  task.progress(1);
  return {
    parameters: named(values),
    errors: named(errors),
    rms: rmsOf(data, solution.at(data.t)),
    solution,
    warnings: [...warningsOf(free, minimum.x, found), ...solution.info.warnings],
  };
}
