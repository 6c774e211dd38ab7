import { maxAbs } from '../../base/arrays.js';
import { checkChoice, checkFinite, invalid, type Numbers } from '../../base/validate.js';
import {
  firstSlope,
  isParabola,
  keepDirection,
  parabolaTilts,
  slopesAtRows,
} from '../../solvers/records/parabolas.js';
import { linesThrough, risesOf, type Pieces } from '../../solvers/records/pieces.js';
import { integrateUneven } from '../../solvers/records/uneven-integral.js';
import { gamma } from '../../math/gamma.js';
import { integrateEven, integrateSamples } from '../../solvers/records/even-integral.js';
import { convolverFor } from './convolver.js';
import {
  atResultTimes,
  begin,
  finish,
  timesOf,
  type Call,
  type SampledOptions,
} from './sampled-call.js';

/**
 * Options of {@link caputoDerivative} and {@link riemannLiouvilleDerivative}.
 *
 * @example
 * ```ts
 * import type { DerivativeOptions } from 'volterra-qtt';
 * const fromRest: DerivativeOptions = { alpha: 1.5, step: 1e-3, slope: 0 };
 * ```
 */
export interface DerivativeOptions extends SampledOptions {
  /**
   * What joins the samples: straight lines, or the parabola through each interval and the sample
   * before it. By default it is parabolas that are flattened at steps, so that they do not overshoot.
   */
  interpolation?: 'linear' | 'parabolic';
  /** For orders above 1: y' at the first sample. By default it is estimated from the first samples. */
  slope?: number;
}

const MAX_INTEGRAL_ORDER = 10;

function integrate(whole: Pieces, order: number, call: Call): Promise<Float64Array> {
  const { uneven, at, settings } = call;
  if (!uneven && !at) return integrateEven(whole, order, convolverFor(settings), settings.task);
  return atResultTimes(whole, call, (pieces) => integrateUneven(pieces, order, settings.task));
}

/**
 * The Riemann-Liouville integral of order 0 < α ≤ 10 of samples, from the first sample to each one.
 * It is exact for the straight lines between the samples, so the error falls as step² for smooth
 * data. Round-off at sample j is relative to the data and results up to sample 4j.
 *
 * @example
 * ```ts
 * import { fractionalIntegral } from 'volterra-qtt';
 * const half = await fractionalIntegral([1, 1, 1, 1, 1], { alpha: 0.5, step: 0.25 });
 * console.log(half[4]); // 2 / sqrt(pi) = 1.128379167...
 * const area = await fractionalIntegral([0, 8, 0, 0], { alpha: 1, times: [0, 0.2, 0.4, 50] });
 * console.log(area[3]); // 1.6
 * ```
 */
export async function fractionalIntegral(
  samples: Numbers,
  options: SampledOptions,
): Promise<Float64Array> {
  const call = begin(samples, options);
  const { alpha, y, uneven, at, settings } = call;
  if (alpha > MAX_INTEGRAL_ORDER) throw invalid('alpha', `at most ${MAX_INTEGRAL_ORDER}`, alpha);
  if (uneven || at)
    return finish(await integrate(linesThrough(timesOf(call), y), alpha, call), 1, alpha, call);
  const sums = await integrateSamples(y, alpha, convolverFor(settings), settings.task);
  return finish(sums, 1 / gamma(alpha + 2), alpha, call);
}

/** The derivative of what joins the samples, and the sign that it has throughout, or 0. */
function slopeOf(call: Call, interpolation?: string): Pieces & { sign: number } {
  const record = { t: timesOf(call), y: call.y };
  const [t, area] = [record.t, risesOf(call.y)];
  if (interpolation === 'linear') return { t, area, sign: keepDirection(area) };
  // The limiter keeps the derivative of monotone data from changing sign. Above order 1 it may, so
  // on even steps the limiter would only cost accuracy.
  const mayLimit = interpolation === undefined && (call.alpha <= 1 || call.uneven !== undefined);
  const limited = mayLimit && !isParabola(record);
  const tilt = parabolaTilts(record, limited);
  return { t, area, tilt, sign: limited ? keepDirection(area, tilt) : 0 };
}

/** Caputo's derivative of order above 1, were y'(0) the slope that `slope` starts with. */
function secondOrder(slope: Pieces, call: Call): Promise<Float64Array> {
  const { t, area, tilt } = slope;
  if (tilt && !call.uneven) {
    // Straight lines through the slopes at the samples halve the error of the parabolas' own slopes.
    return integrate({ t, area: risesOf(slopesAtRows(t, area, tilt)) }, 2 - call.alpha, call);
  }
  const start = firstSlope(t, area, tilt);
  const change = area.map((rise, k) => rise - start * (t[k + 1] - t[k]));
  return integrate({ t, area: change, tilt }, 1 - call.alpha, call);
}

async function derivative(
  samples: Numbers,
  options: DerivativeOptions,
  kind: 'caputo' | 'riemann-liouville',
): Promise<Float64Array> {
  const call = begin(samples, options, ['interpolation', 'slope']);
  const { alpha, y } = call;
  if (alpha >= 2) throw invalid('alpha', 'less than 2', alpha);
  const interpolation = checkChoice('interpolation', options.interpolation, [
    undefined,
    'linear',
    'parabolic',
  ]);
  const given = options.slope === undefined ? undefined : checkFinite('slope', options.slope);
  const least = Math.ceil(alpha) + 1;
  if (y.length < least)
    throw invalid('samples', `at least ${least} values for alpha = ${alpha}`, samples);

  const slope = slopeOf(call, interpolation);
  const values = await (alpha > 1
    ? secondOrder(slope, call)
    : alpha < 1
      ? integrate(slope, 1 - alpha, call)
      : atResultTimes(slope, call, ({ t, area, tilt }) => slopesAtRows(t, area, tilt)));
  // Round-off must not give a derivative the sign that it cannot have.
  for (let j = 0; alpha <= 1 && j < values.length; j++)
    if (values[j] * slope.sign < 0) values[j] = 0;
  if (alpha === 1) return finish(values, 1, -1, call);

  // Add the derivative of the straight line that the samples start on. Riemann-Liouville's
  // derivative has all of it, and Caputo's only the difference between the samples' first slope and
  // the given one.
  const { t } = slope;
  const ownSlope = alpha > 1 ? firstSlope(t, slope.area, slope.tilt) : 0;
  const givenSlope =
    alpha > 1 && given !== undefined ? (given * call.timeUnit) / call.unit : ownSlope;
  const [level, rate] = kind === 'caputo' ? [0, ownSlope - givenSlope] : [y[0], ownSlope];
  const [ofLevel, ofRate] = [level / gamma(1 - alpha), rate / gamma(2 - alpha)];
  const times = call.at ?? t;
  const later = times.findLastIndex((time) => time === t[0]) + 1;
  for (let j = later; (level !== 0 || rate !== 0) && j < values.length; j++) {
    const age = times[j] - t[0];
    values[j] += (ofLevel + ofRate * age) * age ** -alpha;
  }
  finish(values, 1, -alpha, call);
  if (kind === 'caputo') return values;
  const isRoundOff = Math.abs(givenSlope * (t[1] - t[0])) <= 8 * Number.EPSILON * maxAbs(y, 0, 3);
  const leading = ofLevel || (isRoundOff ? 0 : givenSlope);
  return values.fill(leading === 0 ? 0 : leading * Infinity, 0, later);
}

/**
 * The Caputo derivative of order 0 < α < 2 of samples, from the first sample to each one. It is exact
 * for parabolas, and the error falls as step^(3-α) for smooth data. For α ≤ 1, rising samples give
 * no negative value, and nothing moves before a step. For α = 1 it is the ordinary derivative; for
 * other orders the first value is 0. At a jump, both samples get the value just before it. Noise in
 * the samples, their rounding too, grows by step^-α.
 *
 * @example
 * ```ts
 * import { caputoDerivative } from 'volterra-qtt';
 * const values = await caputoDerivative([0, 0.2, 0.4, 0.6], { alpha: 0.9, step: 0.2 });
 * console.log(values[3]); // 0.6^0.1 / Γ(1.1) = 0.998790610784...
 * ```
 */
export function caputoDerivative(
  samples: Numbers,
  options: DerivativeOptions,
): Promise<Float64Array> {
  return derivative(samples, options, 'caputo');
}

/**
 * The Riemann-Liouville derivative of order 0 < α < 2 of samples that were zero before the first one.
 * It is {@link caputoDerivative} plus y(0) t^-α / Γ(1-α) and, for α > 1, y'(0) t^(1-α) / Γ(2-α). So
 * the first value may be infinite, and no later one depends on `slope`.
 *
 * @example
 * ```ts
 * import { riemannLiouvilleDerivative } from 'volterra-qtt';
 * const values = await riemannLiouvilleDerivative([2, 2, 2], { alpha: 0.5, step: 1 });
 * console.log(values[0]); // Infinity
 * console.log(values[1]); // 2 / sqrt(pi) = 1.128379167...
 * ```
 */
export function riemannLiouvilleDerivative(
  samples: Numbers,
  options: DerivativeOptions,
): Promise<Float64Array> {
  return derivative(samples, options, 'riemann-liouville');
}
