import { VolterraError } from '../base/errors.js';
import { sequenceOf } from '../base/sequence.js';
import { borrowDoubles, giveBack } from '../base/snapshots.js';
import { checkChoice, type Numbers } from '../base/validate.js';
import { Qtt } from '../qtt/qtt.js';
import type { Train } from '../qtt/train.js';
import { checkedInverse } from '../toeplitz/checked-inverse.js';
import { solveBySubstitution } from '../toeplitz/substitution.js';
import { plainSystem } from '../toeplitz/system.js';
import { fullBench, onQttBench } from './benches.js';
import { checkFullSize, onDevice, using } from './dispatch.js';
import {
  checkEqualLength,
  checkFiniteResult,
  checkTrainDiagonal,
  deliver,
  operand,
  partner,
} from './operands.js';
import { settle, TOEPLITZ_KEYS, type Settings, type ToeplitzOptions } from './options.js';
import { canRescue, methodOf, runSystems } from './run-systems.js';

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
function inFormatOf(column: unknown, settings: Settings): Settings {
  if (settings.format !== 'auto') return settings;
  return {
    ...settings,
    format: column instanceof Qtt && settings.method !== 'substitution' ? 'qtt' : 'full',
  };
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
  const settings = inFormatOf(column, settle(options, [...TOEPLITZ_KEYS, 'initial', 'polish']));
  const { task, format, method } = settings;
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
  const request = {
    ...methodOf(settings),
    initial,
    polish: checkChoice('polish', options.polish, [true, false]),
  };
  if (format === 'full') checkFullSize(count);
  await checkTrainDiagonal(column, task);

  type Result = { inverse: Float64Array | Train; growth: number };
  const plainly = async (): Promise<Result> => ({
    inverse: await solveBySubstitution(
      plainSystem(sequence, sequenceOf(Float64Array.of(1))),
      count,
      task,
    ),
    growth: 0,
  });
  const quickly = async (): Promise<Result> => {
    const [result] = await onDevice<Result>(settings, format === 'full' ? count : 0, (session) =>
      format === 'qtt'
        ? onQttBench(settings, session, (bench) => checkedInverse(bench, sequence, request, task))
        : using(fullBench(settings, session), (bench) =>
            checkedInverse(bench, sequence, request, task),
          ),
    );
    return result;
  };
  const { inverse, growth } = await (method === 'substitution' ? plainly() : quickly()).catch(
    (error: unknown) => {
      if (format === 'full' && !initial && canRescue(error, settings, count)) return plainly();
      throw error;
    },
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
  const settings = inFormatOf(column, settle(options, TOEPLITZ_KEYS));
  const [a, b] = [operand('column', column), partner('rhs', rhs, column, 'column')];
  checkEqualLength('column and rhs', a, b);
  await checkTrainDiagonal(column, settings.task);
  const [{ values, damped, growth }] = await runSystems(
    [plainSystem(a, b)],
    a.count,
    settings,
    false,
  );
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
