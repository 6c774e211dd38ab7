// The defining series in 100 digits, for a value that is far smaller than the terms of every other
// method: next to a zero, or with α next to 1, where it is nearly e^z. Its coefficients take a tenth
// of a second for each α and β, and then a value a fraction of a millisecond.
import { complex, modulus, type Complex } from '../../base/complex.js';
import { BITS, fromLong, longGamma, longProduct, ONE } from './long-numbers.js';
import { toLong, toLongComplex } from './long-numbers.js';
import type { Estimate, Parameters } from './parameters.js';
import { tablesOf } from './tables.js';

const MAX_TERMS = 10000;
/** The terms reach about e^radius, which `unscaled` must hold. */
const MAX_RADIUS = 400;
const RELATIVE_ERROR = 1e-95;

/** 1 / Γ(x) = x (x + 1) … / Γ(x + n) for x < 1, and otherwise Γ(x) itself: both are large or 0. */
function gammaOrReciprocal(x: bigint): bigint {
  const reciprocal = x < ONE;
  let factors = ONE;
  for (; x < ONE; x += ONE) factors = (factors * x) >> BITS;
  for (; x >= 2n * ONE; x -= ONE) factors = (factors * (x - ONE)) >> BITS;
  return reciprocal ? (factors << BITS) / longGamma(x) : (factors * longGamma(x)) >> BITS;
}

export function longSeries(z: Complex, parameters: Parameters): Estimate | undefined {
  const { alpha, beta, gamma } = parameters;
  const radius = modulus(z) ** (1 / alpha);
  if (radius > MAX_RADIUS || radius > (alpha * MAX_TERMS) / 3) return undefined;
  const coefficients = tablesOf(alpha, beta).longCoefficients;
  const [longAlpha, longBeta, longZ] = [toLong(alpha), toLong(beta), toLongComplex(z)];
  // The terms are scaled up by 2^400, since with β = 50 the first is 1e-63.
  let power = { re: ONE << BITS, im: 0n };
  let [re, im, size] = [0n, 0n, 0];
  for (let k = 0; k < MAX_TERMS; k++) {
    const x = longBeta + BigInt(k) * longAlpha;
    const coefficient = (coefficients[k] ??= gammaOrReciprocal(x));
    const [termRe, termIm] = [power.re, power.im].map((part) =>
      x < ONE ? (part * coefficient) >> BITS : (part << BITS) / coefficient,
    );
    [re, im] = [re + termRe, im + termIm];
    const term = modulus(unscaled(termRe, termIm));
    size += term;
    const value = unscaled(re, im);
    const error = RELATIVE_ERROR * size;
    const falling = beta + alpha * k > 2 + radius;
    if (falling && term <= Math.max(error, 1e-20 * modulus(value))) return { value, error };
    // The next power is z^k (γ)_k / k!.
    const [rise, next] = [toLong(gamma) + BigInt(k) * ONE, BigInt(k + 1) * ONE];
    const product = longProduct(power, longZ);
    power = { re: (product.re * rise) / next, im: (product.im * rise) / next };
  }
  return undefined;
}

function unscaled(re: bigint, im: bigint): Complex {
  const toDouble = (x: bigint): number =>
    x < ONE * ONE && x > -ONE * ONE ? fromLong(x) / 2 ** 400 : fromLong(x >> BITS);
  return complex(toDouble(re), toDouble(im));
}
