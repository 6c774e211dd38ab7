import { VolterraError } from '../base/errors.js';
import { checkFinite, invalid } from '../base/validate.js';
import { gamma } from './gamma.js';
import { invertTransform, polesOf, type Pole } from './mittag-leffler-contour.js';

const MAX_ALPHA = 20;
const MIN_BETA = -20;
const MAX_BETA = 50;
const MAX_TERMS = 200;
const NEGLIGIBLE = 1e-18;
/** A series is trusted while its terms add up, in size, to at most this many times its sum. */
const MAX_CANCELLATION = 16;
/** The error of an oscillation, relative to its amplitude, from which on a call is refused. */
const MAX_PHASE_ERROR = 1e-9;

/** 1 / Γ(β + αk). Next to a pole of Γ it depends on digits that β + αk would round away. */
function reciprocalGamma(alpha: number, beta: number, k: number): number {
  const x = beta + alpha * k;
  if (x >= 0.5) return 1 / gamma(x);
  const pole = Math.round(x);
  const high = Math.fround(alpha);
  const rest =
    Math.abs(beta) > Math.abs(high * k) ? beta - pole + high * k : high * k - pole + beta;
  const sine = Math.sin(Math.PI * (rest + (alpha - high) * k));
  return ((pole % 2 === 0 ? sine : -sine) * gamma(1 - x)) / Math.PI;
}

/** A bound on |1 / Γ(x)| that, unlike it, has no zeros to stop a series early. */
function envelope(x: number): number {
  return x >= 1 ? 1 / gamma(x) : x >= 0 ? 1 : gamma(1 - x);
}

/** |z|^(1/α), with the rounding of 1/α undone: e^radius would magnify it thousands of times. */
function radiusOf(z: number, alpha: number): number {
  const inverse = 1 / alpha;
  const radius = Math.abs(z) ** inverse;
  if (!(radius > 2 && radius < Infinity)) return radius;
  const [a, b] = [Math.fround(alpha), Math.fround(inverse)];
  const residual = 1 - a * b - a * (inverse - b) - (alpha - a) * b - (alpha - a) * (inverse - b);
  return radius + radius * residual * Math.log(radius);
}

/** The sum of z^k / Γ(β + αk), or undefined where it cancels or takes too many terms. */
function powerSeries(z: number, alpha: number, beta: number): number | undefined {
  let sum = 0;
  let size = 0;
  for (let k = 0, power = 1; k < MAX_TERMS; k++, power *= z) {
    const x = beta + alpha * k;
    if (x > 170) return undefined;
    const term = power * reciprocalGamma(alpha, beta, k);
    sum += term;
    size += Math.abs(term);
    if (Math.abs(x >= 1 ? term : power * envelope(x)) <= NEGLIGIBLE * size) {
      return size <= MAX_CANCELLATION * Math.abs(sum) ? sum : undefined;
    }
  }
  return undefined;
}

/** The residues minus the sum of z^-k / Γ(β - αk), or undefined where that diverges too soon. */
function asymptoticSeries(
  z: number,
  alpha: number,
  beta: number,
  poles: readonly Pole[],
): number | undefined {
  let sum = poles.reduce((total, pole) => total + pole.size * Math.cos(pole.phase), 0);
  let size = poles.reduce((total, pole) => total + pole.size, 0);
  for (let k = 1, power = 1 / z; k < MAX_TERMS; k++, power /= z) {
    const x = beta - alpha * k;
    if (x < -160) return undefined;
    if (Math.abs(power) * envelope(x) <= NEGLIGIBLE * size) return sum;
    const term = power * reciprocalGamma(alpha, beta, -k);
    sum -= term;
    size += Math.abs(term);
  }
  return undefined;
}

function evaluate(z: number, alpha: number, beta: number): number {
  if (z === 0) return reciprocalGamma(alpha, beta, 0) + 0;
  const radius = radiusOf(z, alpha);
  if (alpha === 1 && beta <= 1 && Number.isInteger(beta)) {
    const root = Math.exp(z / 2);
    return root === 0 ? 0 : z ** (1 - beta) * root * root;
  }
  const far = radius > Math.max(30, beta + alpha);
  const series = far ? undefined : powerSeries(z, alpha, beta);
  if (series !== undefined) return series;

  const poles = polesOf(z, alpha, beta, radius);
  if (far && poles.some((pole) => pole.size === Infinity)) return Infinity;
  const value =
    (far ? asymptoticSeries(z, alpha, beta, poles) : undefined) ??
    invertTransform(z, alpha, beta, poles);
  const amplitude = poles.reduce((total, pole) => total + pole.size, 0);
  if (
    far &&
    2 * Number.EPSILON * radius * amplitude > MAX_PHASE_ERROR * (amplitude + Math.abs(value))
  ) {
    throw new VolterraError(
      'ACCURACY_LOST',
      `mittagLeffler(${z}, ${alpha}, ${beta}) oscillates too fast for doubles to hold its phase; keep |z|^(1/alpha) below 2e6`,
    );
  }
  return value;
}

/**
 * The Mittag-Leffler function E_(α,β)(z), the sum of z^k / Γ(αk + β) over k ≥ 0, for real z,
 * 0 < α ≤ 20 and -20 ≤ β ≤ 50.
 *
 * The error is below 1e-12 of the value; next to a zero, of the values around it. Where the function
 * oscillates (α > 1, z < 0), its phase is also off by up to 5e-16 · |z|^(1/α), and the call fails with
 * `ACCURACY_LOST` once that costs 1e-9. A value past the range of doubles fails with `OVERFLOW`.
 *
 * @example
 * ```ts
 * import { mittagLeffler } from 'volterra-qtt';
 * // The solution of D^0.5 y = -y, y(0) = 1, at t = 4
 * console.log(mittagLeffler(-(4 ** 0.5), 0.5)); // 0.2553956763105...
 * ```
 */
export function mittagLeffler(z: number, alpha: number, beta?: number): number;
export function mittagLeffler(z: number, alpha: number, beta = 1, third: unknown = 1): number {
  // Other libraries take Prabhakar's third parameter here.
  if (third !== 1)
    throw invalid(
      'a fourth argument of mittagLeffler',
      '1 or absent, as the function of three parameters is not supported',
      third,
    );
  checkFinite('z', z);
  if (checkFinite('alpha', alpha) <= 0 || alpha > MAX_ALPHA) {
    throw invalid('alpha', `greater than 0 and at most ${MAX_ALPHA}`, alpha);
  }
  if (checkFinite('beta', beta) < MIN_BETA || beta > MAX_BETA) {
    throw invalid('beta', `from ${MIN_BETA} to ${MAX_BETA}`, beta);
  }
  const value = evaluate(z, alpha, beta);
  if (Number.isFinite(value)) return value;
  throw new VolterraError(
    'OVERFLOW',
    `mittagLeffler(${z}, ${alpha}, ${beta}) passes the range of doubles; use a smaller |z|`,
  );
}
