import { maxAbs, powerOfTwoNear } from '../base/arrays.js';
import { MAX_FULL_LENGTH } from '../base/bits.js';
import { VolterraError } from '../base/errors.js';
import { TASK_KEYS, type Task, type TaskOptions } from '../base/task.js';
import { checkNumbers, checkPositive, invalid, type Numbers } from '../base/validate.js';
import { interiorWeight, startWeight } from '../equations/weights.js';
import { gamma } from '../special/gamma.js';
import { convolve } from './convolve.js';
import { settle, type EngineOptions } from './options.js';

/**
 * Options of {@link fractionalIntegral} and {@link caputoDerivative}.
 *
 * @example
 * ```ts
 * import type { SampledOptions } from 'volterra-qtt';
 * const options: SampledOptions = { alpha: 0.5, step: 1e-3, device: 'cpu' };
 * ```
 */
export interface SampledOptions extends TaskOptions {
  /** The order. */
  alpha: number;
  /** The time between samples. */
  step: number;
  device?: EngineOptions['device'];
}

/** Entry j is the sum of weight(j - k) · data[k] over k = 1..j, plus start(j) · data[0]. */
interface Rule {
  weight(p: number): number;
  start(j: number): number;
}

interface Call extends SampledOptions {
  /** The samples, divided by `unit` so that no sum or difference of them overflows. */
  data: Float64Array;
  unit: number;
  task: Task;
}

const MAX_INTEGRAL_ORDER = 10;
const BLOCK = 2 ** 15;
const PREFIX_RATIO = 4;

function begin(samples: Numbers, options: SampledOptions): Call {
  const { task } = settle(options, ['alpha', 'step', 'device', ...TASK_KEYS]);
  checkPositive('alpha', options.alpha);
  checkPositive('step', options.step);
  if (samples?.length > MAX_FULL_LENGTH + 1) {
    throw new VolterraError(
      'SIZE_LIMIT',
      `at most 2^${Math.log2(MAX_FULL_LENGTH)} + 1 samples fit, and there are ${samples.length}; thin them out`,
    );
  }
  const data = checkNumbers('samples', samples);
  const unit = powerOfTwoNear(maxAbs(data));
  for (let j = 0; j < data.length; j++) data[j] /= unit;
  return { ...options, data, unit, task };
}

async function inBlocks(
  from: number,
  to: number,
  task: Task,
  visit: (j: number) => void,
): Promise<void> {
  for (let block = from; block < to; block += BLOCK) {
    for (let j = block; j < Math.min(to, block + BLOCK); j++) visit(j);
    task.progress((block - from) / (to - from));
    await task.breathe();
  }
}

async function apply(
  rule: Rule,
  data: Float64Array,
  { device, signal, task }: Call,
): Promise<Float64Array> {
  const steps = data.length - 1;
  const weights = new Float64Array(steps);
  await inBlocks(0, steps, task.part(0, 0.3), (p) => (weights[p] = rule.weight(p)));
  const sums = new Float64Array(steps + 1);
  // A transform's round-off follows its largest entry, so early sums are redone from short prefixes.
  for (let count = steps; count >= 1; count = Math.floor(count / PREFIX_RATIO)) {
    const share = (0.5 * count) / steps;
    const part = task.part(0.8 - share, 0.8 - share / PREFIX_RATIO);
    const prefix = await convolve(weights.subarray(0, count), data.subarray(1, count + 1), {
      mode: 'causal',
      device,
      signal,
      onProgress: (fraction) => part.progress(fraction),
    });
    sums.set(prefix, 1);
  }
  await inBlocks(1, steps + 1, task.part(0.8, 1), (j) => (sums[j] += rule.start(j) * data[0]));
  return sums;
}

/** Multiplies by factor · step^power and by the unit, in parts that stay in range. */
function finish(values: Float64Array, factor: number, power: number, call: Call): Float64Array {
  const root = call.step ** (power / 2) * Math.sqrt(call.unit);
  for (let j = 0; j < values.length; j++) {
    if (values[j] !== 0) values[j] = values[j] * factor * root * root;
    if (Number.isFinite(values[j])) continue;
    throw new VolterraError(
      'OVERFLOW',
      `the result at sample ${j} passes the range of doubles; use other units for the samples or the step`,
    );
  }
  call.task.progress(1);
  return values;
}

/** Entry j is data[j] - data[j-1]; entry 0 continues the parabola through the first three points. */
function differences(data: Float64Array): Float64Array {
  const rises = new Float64Array(data.length);
  for (let j = 1; j < data.length; j++) rises[j] = data[j] - data[j - 1];
  rises[0] = data.length > 2 ? 2 * rises[1] - rises[2] : rises[1];
  return rises;
}

/** At each sample, the slope of the parabola through it and the two before it. */
function slopes(rises: Float64Array): Float64Array {
  const values = new Float64Array(rises.length);
  values[0] = (rises[0] + rises[1]) / 2;
  for (let j = 1; j < rises.length; j++) values[j] = rises[j] + (rises[j] - rises[j - 1]) / 2;
  return values;
}

/** (p+1)^ν - p^ν: the weight of a slope that is constant on the interval p steps back. */
function flatWeight(nu: number, p: number): number {
  return p === 0 ? 1 : p ** nu * Math.expm1(nu * Math.log1p(1 / p));
}

/** Integrates, to order ν, a slope that on each interval changes as it did since the one before. */
function parabolaRule(nu: number): Rule {
  // It is only ever added to a weight of flatWeight's size, so its own cancellation costs nothing.
  const bend = (p: number): number =>
    p < 0 ? 0 : flatWeight(nu, p) / 2 - startWeight(nu, p + 1) / (nu + 1);
  return { weight: (p) => flatWeight(nu, p) + bend(p) - bend(p - 1), start: (j) => -bend(j - 1) };
}

/**
 * The Riemann-Liouville integral of order 0 < α ≤ 10 of evenly spaced samples, from the first sample
 * to each one. It is exact for the straight lines between the samples, so the error falls as step²
 * for smooth data. Round-off at sample j is relative to the data and results up to sample 4j.
 *
 * @example
 * ```ts
 * import { fractionalIntegral } from 'volterra-qtt';
 * const half = await fractionalIntegral([1, 1, 1, 1, 1], { alpha: 0.5, step: 0.25 });
 * console.log(half[4]); // 2 / sqrt(pi) = 1.128379167...
 * ```
 */
export async function fractionalIntegral(
  samples: Numbers,
  options: SampledOptions,
): Promise<Float64Array> {
  const call = begin(samples, options);
  const { alpha } = call;
  if (alpha > MAX_INTEGRAL_ORDER) throw invalid('alpha', `at most ${MAX_INTEGRAL_ORDER}`, alpha);
  const rule: Rule = {
    weight: (p) => interiorWeight(alpha, p),
    start: (j) => startWeight(alpha, j),
  };
  return finish(await apply(rule, call.data, call), 1 / gamma(alpha + 2), alpha, call);
}

/**
 * The Caputo derivative of order 0 < α < 2 of evenly spaced samples, from the first sample to each
 * one. It is exact for parabolas, and the error falls as step^(3-α) for smooth data. For α = 1 it is
 * the ordinary derivative; for other orders the first value is 0. From the third sample on, a value
 * depends on no later sample. Noise in the samples, their rounding too, grows by step^-α.
 *
 * @example
 * ```ts
 * import { caputoDerivative } from 'volterra-qtt';
 * const values = await caputoDerivative([0, 0.2, 0.4, 0.6], { alpha: 0.9, step: 0.2 });
 * console.log(values[3]); // 0.6^0.1 / Γ(1.1) = 0.998790610784...
 * ```
 */
export async function caputoDerivative(
  samples: Numbers,
  options: SampledOptions,
): Promise<Float64Array> {
  const call = begin(samples, options);
  const { alpha, data } = call;
  if (alpha >= 2) throw invalid('alpha', 'less than 2', alpha);
  const whole = Math.ceil(alpha);
  if (data.length <= whole) {
    throw invalid('samples', `at least ${whole + 1} values for alpha = ${alpha}`, samples);
  }
  const nu = whole - alpha;
  const rises = differences(data);
  if (alpha === 1) return finish(slopes(rises), 1, -1, call);
  const sums =
    alpha < 1
      ? await apply(parabolaRule(nu), rises, call)
      : await apply(
          { weight: (p) => flatWeight(nu, p), start: () => 0 },
          differences(slopes(rises)),
          call,
        );
  return finish(sums, 1 / gamma(nu + 1), -alpha, call);
}
