import { MAX_FULL_LENGTH } from '../base/bits.js';
import { VolterraError } from '../base/errors.js';
import { sequenceOf } from '../base/sequence.js';
import { TASK_KEYS, type TaskOptions } from '../base/task.js';
import { checkChoice, type Numbers } from '../base/validate.js';
import type { Engine } from '../engine/engine.js';
import { checkSteps } from '../equations/forcing.js';
import { discretizeProblem, type Problem } from '../equations/problems.js';
import { Qtt } from '../qtt/qtt.js';
import type { Train } from '../qtt/train.js';
import { checkedInverse } from '../toeplitz/checked-inverse.js';
import { Evaluator } from '../toeplitz/evaluate.js';
import { solveBySubstitution } from '../toeplitz/substitution.js';
import { plainSystem, type LinearSystem } from '../toeplitz/system.js';
import { fullBench, qttBench } from './benches.js';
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
  const sequence = operand('column', column);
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
        ? checkedInverse(qttBench(settings, session), sequence, request, task)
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

async function loadSystem<V, K, R>(
  engine: Engine<V, K, R>,
  system: LinearSystem,
  steps: number,
): Promise<R[]> {
  const evaluator = new Evaluator(engine, steps, [0], false);
  const [rhs] = await engine.read(await evaluator.residual([system]), steps);
  const [column] = await engine.read(await evaluator.load([system.column]), steps);
  return [column, rhs];
}

/**
 * The system A y = b for the values y_1 to y_steps of a problem. Trains have the next power of two
 * as their length; the column runs on to it, and b is padded with zeros. `'auto'` gives arrays where they fit.
 *
 * @example
 * ```ts
 * import { solveToeplitz, toeplitzSystem } from 'volterra-qtt';
 * const problem = { alpha: 0.5, mass: -1, y0: 1, tEnd: 10 };
 * const { column, rhs } = await toeplitzSystem(problem, { steps: 2 ** 30, format: 'qtt' });
 * console.log((await solveToeplitz(column, rhs)).get(2 ** 30 - 1));
 * ```
 */
export function toeplitzSystem(
  problem: Problem,
  options: TaskOptions & { steps: number; format: 'full' },
): Promise<{ column: Float64Array; rhs: Float64Array }>;
export function toeplitzSystem(
  problem: Problem,
  options: TaskOptions & { steps: number; format: 'qtt'; tolerance?: number; maxRank?: number },
): Promise<{ column: Qtt; rhs: Qtt }>;
export function toeplitzSystem(
  problem: Problem,
  options: TaskOptions & {
    steps: number;
    format?: 'auto' | 'full' | 'qtt';
    tolerance?: number;
    maxRank?: number;
  },
): Promise<{ column: Float64Array; rhs: Float64Array } | { column: Qtt; rhs: Qtt }>;
export async function toeplitzSystem(
  problem: Problem,
  options: ToeplitzOptions & { steps: number },
): Promise<{ column: Float64Array | Qtt; rhs: Float64Array | Qtt }> {
  const settings = settle(options, ['steps', 'format', 'tolerance', 'maxRank', ...TASK_KEYS]);
  const steps = checkSteps(options.steps);
  const asTrain =
    settings.format === 'qtt' || (settings.format === 'auto' && steps > MAX_FULL_LENGTH);
  if (!asTrain) checkFullSize(steps);
  const { system } = discretizeProblem(problem, steps);
  // Errors in the system are magnified by its condition number, so it is built with care.
  const [column, rhs] = asTrain
    ? await Promise.all(
        (await loadSystem(qttBench(settings, undefined, true).engine, system, steps)).map((train) =>
          deliver(train, Math.max(2, steps), 0, true, settings),
        ),
      )
    : (await using(fullBench(settings), ({ engine }) => loadSystem(engine, system, steps))).map(
        checkFiniteResult,
      );
  settings.task.progress(1);
  return { column, rhs };
}
