import { VolterraError } from '../base/errors.js';
import { sequenceOf, type Sequence } from '../base/sequence.js';
import { borrowDoubles, giveBack } from '../base/snapshots.js';
import { checkChoice, type Numbers } from '../base/validate.js';
import { Qtt } from '../qtt/qtt.js';
import type { Train } from '../qtt/train.js';
import { checkedInverse } from '../toeplitz/checked-inverse.js';
import { solveBySubstitution } from '../toeplitz/substitution.js';
import { plainSystem } from '../toeplitz/system.js';
import { gridAdviser } from './advice.js';
import {
  checkEqualLength,
  checkFiniteResult,
  checkTrainDiagonal,
  deliver,
  operand,
  partner,
} from './operands.js';
import {
  noClosedForm,
  settle,
  TOEPLITZ_KEYS,
  type Settings,
  type ToeplitzOptions,
} from './options.js';
import { planGrid, repaysGpu, type GridRoute, type Workload } from './plan.js';
import { runRoutes, type Attempt } from './run-routes.js';
import { inParts, methodChoice, runSystems } from './run-systems.js';

/**
 * The options of {@link invertToeplitz}.
 *
 * @example
 * ```ts
 * import { invertToeplitz, type InvertOptions } from 'volterra-qtt';
 * const options: InvertOptions<number[]> = { method: 'newton', initial: [0.5, -0.24] };
 * console.log(await invertToeplitz([2, 1], options));
 * ```
 */
export interface InvertOptions<Vector> extends ToeplitzOptions {
  /** An approximate inverse, which Newton's iteration polishes. */
  initial?: Vector;
  /** False returns the approximation of Bini's methods as it is. By default Newton's iteration polishes it. */
  polish?: boolean;
}

/** With 'auto', vectors are worked on in the format that they come in. */
async function runOnColumn<T>(
  column: Numbers | Qtt,
  settings: Settings,
  givenStart: boolean,
  run: (attempt: Attempt<GridRoute>) => Promise<T[]>,
): Promise<T> {
  if (settings.method === 'contour') throw noClosedForm();
  await checkTrainDiagonal(column, settings.task);
  const work: Workload = {
    count: column.length,
    faster: column instanceof Qtt ? 'qtt' : 'full',
    eitherFormat: false,
    repaysGpu: repaysGpu(column.length),
    givenStart,
  };
  const [results] = await runRoutes(
    planGrid(settings, work),
    settings,
    run,
    gridAdviser(settings, work),
  );
  return results[0];
}

/**
 * The first column of the inverse of the lower triangular Toeplitz matrix with this first column.
 *
 * @example
 * ```ts
 * import { invertToeplitz } from 'volterra-qtt';
 * console.log(await invertToeplitz([1, -1, -1, 0, 0, 0])); // 1, 1, 2, 3, 5, 8
 * ```
 */
export function invertToeplitz(
  column: Numbers,
  options?: InvertOptions<Numbers>,
): Promise<Float64Array>;
export function invertToeplitz(column: Qtt, options?: InvertOptions<Qtt>): Promise<Qtt>;
export async function invertToeplitz(
  column: Numbers | Qtt,
  options: InvertOptions<Numbers | Qtt> = {},
): Promise<Float64Array | Qtt> {
  const settings = settle(options, [...TOEPLITZ_KEYS, 'initial', 'polish']);
  const { task, method } = settings;
  const sequence = operand('column', column, borrowDoubles);
  const { count } = sequence;
  const initial =
    options.initial === undefined
      ? undefined
      : partner('initial', options.initial, column, 'column');
  if (initial) checkEqualLength('column and initial', sequence, initial);
  if (initial && method !== 'auto' && method !== 'newton') {
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `initial is a start for method 'newton', not for '${method}'`,
    );
  }
  const polish = checkChoice('polish', options.polish, [true, false]);
  type Result = { inverse: Float64Array | Train; growth: number };
  const { inverse, growth } = await runOnColumn(
    column,
    settings,
    initial !== undefined,
    (attempt) =>
      inParts<Sequence, Result>([sequence], count, attempt, settings, async (backend) => {
        const request = { ...methodChoice(attempt, settings), initial, polish };
        if (attempt.route.method !== 'substitution')
          return [await checkedInverse(backend, sequence, request, task)];
        const system = plainSystem(sequence, sequenceOf(Float64Array.of(1)));
        return [{ inverse: await solveBySubstitution(system, count, task), growth: 0 }];
      }),
  );
  if (sequence.values) giveBack(sequence.values);
  const result = await deliver(inverse, count, growth, column instanceof Qtt, settings);
  task.progress(1);
  return result;
}

/**
 * Solves A y = rhs, where A is the lower triangular Toeplitz matrix with this first column.
 *
 * @example
 * ```ts
 * import { solveToeplitz } from 'volterra-qtt';
 * console.log(await solveToeplitz([1, 1, 1], [1, 3, 6])); // 1, 2, 3
 * ```
 */
export function solveToeplitz(
  column: Numbers,
  rhs: Numbers,
  options?: ToeplitzOptions,
): Promise<Float64Array>;
export function solveToeplitz(column: Qtt, rhs: Qtt, options?: ToeplitzOptions): Promise<Qtt>;
export async function solveToeplitz(
  column: Numbers | Qtt,
  rhs: Numbers | Qtt,
  options: ToeplitzOptions = {},
): Promise<Float64Array | Qtt> {
  const settings = settle(options, TOEPLITZ_KEYS);
  const [a, b] = [operand('column', column), partner('rhs', rhs, column, 'column')];
  checkEqualLength('column and rhs', a, b);
  const { values, damped, growth, unrefined } = await runOnColumn(
    column,
    settings,
    false,
    (attempt) => runSystems([plainSystem(a, b)], a.count, attempt, settings),
  );
  if (unrefined && !(column instanceof Qtt)) throw unrefined.cause;
  const asTrain = column instanceof Qtt;
  const result = await deliver(damped, a.count, asTrain ? growth : 0, asTrain, settings);
  // Arrays also take the early entries that were solved again at their own scale.
  if (result instanceof Float64Array && growth > 0) {
    const copy = new Float64Array(a.count);
    values.copyTo(copy);
    result.set(checkFiniteResult(copy));
  }
  settings.task.progress(1);
  return result;
}
