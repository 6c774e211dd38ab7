// The arguments of an operator on samples, checked and brought to units in which nothing overflows.
import { maxAbs, powerOfTwoNear } from '../../base/arrays.js';
import { MAX_FULL_LENGTH } from '../../base/bits.js';
import { VolterraError } from '../../base/errors.js';
import { TASK_KEYS, type TaskOptions } from '../../base/task.js';
import { checkNumbers, checkPositive, invalid, type Numbers } from '../../base/validate.js';
import { shortestInterval, splitAt, type Pieces } from '../../solvers/records/pieces.js';
import { checkTimes } from '../../problems/record.js';
import { settle, type EngineOptions, type Settings } from '../options.js';

/**
 * Options of {@link fractionalIntegral}. Give either `step` or `times`.
 *
 * @example
 * ```ts
 * import type { SampledOptions } from 'volterra-qtt';
 * const even: SampledOptions = { alpha: 0.5, step: 1e-3, device: 'cpu' };
 * const uneven: SampledOptions = { alpha: 0.5, times: [0, 0.01, 0.1, 1], at: [0.5, 1] };
 * ```
 */
export interface SampledOptions extends TaskOptions {
  /** The order. */
  alpha: number;
  /** The time between samples, the first of which is at t = 0. */
  step?: number;
  /** The time of each sample. They must not fall, and a repeated time is a jump. */
  times?: Numbers;
  /** Where to give results, in rising order, if not at the samples. Every sample counts either way. */
  at?: Numbers;
  /** For even steps. Uneven `times`, and `at`, are summed on the CPU. */
  device?: EngineOptions['device'];
}

export interface Call {
  readonly alpha: number;
  readonly settings: Settings;
  /** A copy of the samples, in units of `unit`. */
  readonly y: Float64Array;
  readonly unit: number;
  /** Uneven times, and the times of the results, in units of `timeUnit`. Even times are 0, 1, 2, ... */
  readonly uneven?: Float64Array;
  readonly at?: Float64Array;
  readonly timeUnit: number;
}

/** Sums of samples up to this size, or down to its reciprocal, stay in range without scaling. */
const PLAIN_SIZE = 2 ** 64;

function evenStep(t: Float64Array): number | undefined {
  const span = t[t.length - 1] - t[0];
  const step = span / (t.length - 1);
  const slack = 2 * Number.EPSILON * span;
  return t.every((time, j) => Math.abs(time - t[0] - j * step) <= slack) ? step : undefined;
}

/** `slack` is the round-off by which the caller's end may differ from ours. */
function checkAt(value: unknown, first: number, last: number, slack: number): Float64Array {
  const at = checkNumbers('at', value);
  return at.map((time, j) => {
    if (time < first || time > last + slack)
      throw invalid(`at[${j}]`, `from ${first} to ${last}, as the samples are`, time);
    if (time < at[j - 1]) throw invalid(`at[${j}]`, `at least at[${j - 1}] = ${at[j - 1]}`, time);
    return Math.min(time, last);
  });
}

function checkTiming(
  options: SampledOptions,
  count: number,
): Pick<Call, 'uneven' | 'at' | 'timeUnit'> {
  if (options.times !== undefined && options.step !== undefined) {
    throw new VolterraError('INVALID_ARGUMENT', 'give either step or times, not both');
  }
  const t = options.times === undefined ? undefined : checkTimes('times', options.times, count);
  if (!t && options.step === undefined) throw invalid('step or times', 'given', undefined);
  const step = t ? evenStep(t) : checkPositive('step', options.step);
  const [first, last] = t ? [t[0], t[count - 1]] : [0, (step as number) * (count - 1)];
  const slack = t ? 0 : 4 * Number.EPSILON * last;
  const at = options.at === undefined ? undefined : checkAt(options.at, first, last, slack);
  if (step !== undefined) {
    // A time that misses a sample by round-off means that sample.
    const places = at?.map((time) => {
      const place = (time - first) / step;
      return Math.abs(place - Math.round(place)) <= 4 * Number.EPSILON * Math.min(count, 8 * place)
        ? Math.round(place)
        : Math.min(place, count - 1);
    });
    return { at: places, timeUnit: step };
  }
  const uneven = t as Float64Array;
  shortestInterval(uneven);
  const timeUnit = powerOfTwoNear(last - first);
  for (let j = 0; j < count; j++) uneven[j] /= timeUnit;
  return { uneven, at: at?.map((time) => time / timeUnit), timeUnit };
}

export function begin(samples: Numbers, options: SampledOptions, moreKeys: string[] = []): Call {
  const keys = ['alpha', 'step', 'times', 'at', ...moreKeys, 'device', ...TASK_KEYS];
  const settings = settle(options, keys);
  const alpha = checkPositive('alpha', options.alpha);
  if (samples?.length > MAX_FULL_LENGTH + 1) {
    throw new VolterraError(
      'SIZE_LIMIT',
      `at most 2^${Math.log2(MAX_FULL_LENGTH)} + 1 samples fit, and there are ${samples.length}; thin them out`,
    );
  }
  const y = checkNumbers('samples', samples);
  const size = powerOfTwoNear(maxAbs(y));
  const unit = size > PLAIN_SIZE || size < 1 / PLAIN_SIZE ? size : 1;
  if (unit !== 1) for (let j = 0; j < y.length; j++) y[j] /= unit;
  return { alpha, settings, y, unit, ...checkTiming(options, y.length) };
}

export function timesOf({ uneven, y }: Call): Float64Array {
  if (uneven) return uneven;
  const t = new Float64Array(y.length);
  for (let j = 0; j < t.length; j++) t[j] = j;
  return t;
}

/** Applies an operator that gives a value at each knot, with knots added where results are wanted. */
export async function atResultTimes(
  whole: Pieces,
  { at }: Call,
  operator: (pieces: Pieces) => Float64Array | Promise<Float64Array>,
): Promise<Float64Array> {
  if (!at) return operator(whole);
  const { pieces, knots } = splitAt(whole, at);
  const values = await operator(pieces);
  return Float64Array.from(knots, (knot) => values[knot]);
}

/** Multiplies by factor · timeUnit^power and by the unit, in parts that stay in range. */
export function finish(
  values: Float64Array,
  factor: number,
  power: number,
  call: Call,
): Float64Array {
  const root = call.timeUnit ** (power / 2) * Math.sqrt(call.unit);
  for (let j = 0; j < values.length; j++) {
    const value = values[j] === 0 ? 0 : values[j] * factor * root * root;
    values[j] = value;
    if (Number.isFinite(value)) continue;
    throw new VolterraError(
      'OVERFLOW',
      `the result at sample ${j} passes the range of doubles; use other units for the samples or the times`,
    );
  }
  call.settings.task.progress(1);
  return values;
}
