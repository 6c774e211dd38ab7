// E_(α,β)(z) for real z: a series where one converges without cancelling, and otherwise a contour integral.
import { advise } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { productError } from '../rounding-errors.js';
import { NEGLIGIBLE, reciprocalGamma } from './coefficients.js';
import { invertTransform, polesOf } from './real-contour.js';
import { tablesOf, type Tables } from './tables.js';

const MAX_TERMS = 200;
/** A series is trusted while its terms add up, in size, to at most this many times its sum. */
const MAX_CANCELLATION = 16;
/** The error of an oscillation, relative to its amplitude, from which on a call is refused. */
const MAX_PHASE_ERROR = 1e-9;

/** |z|^(1/α), with the rounding of 1/α undone: e^radius would magnify it thousands of times. */
function radiusOf(z: number, alpha: number): number {
  const inverse = 1 / alpha;
  const radius = Math.abs(z) ** inverse;
  if (!(radius > 2 && radius < Infinity)) return radius;
  const one = alpha * inverse;
  return radius + radius * (1 - one - productError(alpha, inverse, one)) * Math.log(radius);
}

/** The sum of z^k / Γ(β + αk), or NaN where it cancels or takes too many terms. */
function powerSeries(z: number, { alpha, aboutZero }: Tables): number {
  const { values, envelopes } = aboutZero;
  let sum = 0;
  let size = 0;
  for (let k = 0, power = 1; k < MAX_TERMS; k++, power *= z) {
    if (k === values.length && !aboutZero.extend()) break;
    const term = power * values[k];
    sum += term;
    size += Math.abs(term);
    if (Math.abs(power) * envelopes[k] <= NEGLIGIBLE * size) {
      // For small z it cancels only next to a zero, where the integral would do worse.
      return size <= MAX_CANCELLATION * Math.abs(sum) || (Math.abs(z) < 0.5 && alpha > 0.5)
        ? sum
        : NaN;
    }
  }
  return NaN;
}

/** Minus the sum of z^-k / Γ(β - αk) over k ≥ 1, or NaN where that diverges too soon. */
function asymptoticSeries(z: number, { aboutInfinity }: Tables, amplitude: number): number {
  const { values, envelopes } = aboutInfinity;
  let sum = 0;
  let size = amplitude;
  if (values.length === 0) aboutInfinity.extend();
  for (let k = 1, power = 1 / z; k < MAX_TERMS; k++, power /= z) {
    if (k === values.length && !aboutInfinity.extend()) break;
    if (Math.abs(power) * envelopes[k] <= NEGLIGIBLE * size) return sum;
    const term = power * values[k];
    sum -= term;
    size += Math.abs(term);
  }
  return NaN;
}

/** Not finite where the value overflows. */
export function realMittagLeffler(z: number, alpha: number, beta: number): number {
  if (z === 0) return reciprocalGamma(alpha, beta, 0) + 0;
  if (alpha === 1 && beta <= 1 && Number.isInteger(beta)) {
    const root = Math.exp(z / 2);
    return root === 0 ? 0 : z ** (1 - beta) * root * root;
  }
  if (z < -30 && alpha > 1.1 && Math.abs(beta - alpha) < 0.1) {
    // The leading term, -1 / (z Γ(β - α)), nearly vanishes, but not its share of the integrand.
    return (realMittagLeffler(z, alpha, beta - alpha) - reciprocalGamma(alpha, beta, -1)) / z;
  }
  const tables = tablesOf(alpha, beta);
  const radius = radiusOf(z, alpha);
  if (radius <= Math.max(30, beta + alpha)) {
    const cancels = z < 0 && alpha < 2 && radius > 5 + 1.5 * Math.abs(beta);
    const series = cancels ? NaN : powerSeries(z, tables);
    if (!Number.isNaN(series)) return series;
    return invertTransform(z, tables, radius, polesOf(z, alpha, beta, radius));
  }

  const poles = polesOf(z, alpha, beta, radius);
  let residues = 0;
  let amplitude = 0;
  for (const { size, phase } of poles) {
    residues += size * Math.cos(phase);
    amplitude += size;
  }
  if (amplitude === Infinity) return Infinity;
  const series = asymptoticSeries(z, tables, amplitude);
  const value = Number.isNaN(series)
    ? invertTransform(z, tables, radius, poles)
    : residues + series;
  if (2 * Number.EPSILON * radius * amplitude > MAX_PHASE_ERROR * (amplitude + Math.abs(value))) {
    throw new VolterraError(
      'ACCURACY_LOST',
      `mittagLeffler(${z}, ${alpha}, ${beta}) oscillates too fast for doubles to hold its phase`,
      { cures: [advise('keep |z|^(1/alpha) below 2e6')] },
    );
  }
  return value;
}
