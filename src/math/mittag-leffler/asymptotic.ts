// Prabhakar's function for large |z|, from its Laplace transform s^-β (1 - z s^-α)^-γ. The branch
// point s = 0 gives a series in 1/z, and each root s of s^α = z gives e^s times a series in 1/s.
import { complex, exp, log, modulus, plus, polar, product, quotient } from '../../base/complex.js';
import { scaled, type Complex } from '../../base/complex.js';
import { envelope, NEGLIGIBLE, reciprocalGamma, SMALLEST_ARGUMENT } from './coefficients.js';
import { BITS, fromLong, longExp, longProduct, ONE } from './long-numbers.js';
import { toLong, toLongComplex } from './long-numbers.js';
import { singularAngles, type Estimate, type Parameters } from './parameters.js';

/** The series are of no use below this |z|^(1/α): their smallest term is about e^-radius. */
const MIN_RADIUS = 30;
/** Past this, 32 digits of a root do not fix the phase of e^s. */
const MAX_RADIUS = 1e15;
/** Closer in, the parts may cancel throughout and not only at a zero, as they do where radius < β. */
const FAR_RADIUS = 100;
const MAX_ALGEBRAIC_TERMS = 4000;
const MAX_EXPONENTIAL_TERMS = 60;
/** A wave whose root's rounding costs more than this share of the value gets a root in 32 digits. */
const ROOT_ERROR = 1e-13;

/** (-z)^-γ Σ (γ)_k z^-k / (k! Γ(β - αγ - αk)), for Im z ≥ 0. */
function algebraicPart(z: Complex, { alpha, beta, gamma }: Parameters): Estimate {
  // At α = 1 and a whole β - γ the terms end, as 1 / Γ is 0 from there on.
  const ends = alpha === 1 && reciprocalGamma(1, beta, -80, -gamma) === 0;
  const size = modulus(z);
  const inverse = polar(1 / size, -log(z).im);
  let [power, sum] = [complex(1), complex(0)];
  let [roundOff, least] = [0, Infinity];
  let best = { sum, roundOff };
  for (let k = 0; k < MAX_ALGEBRAIC_TERMS; k++) {
    const x = beta - alpha * (gamma + k);
    if (x < SMALLEST_ARGUMENT) break;
    const bound = ends && x < 0.5 ? 0 : modulus(power) * envelope(x);
    // Until k passes -γ and x passes 1, small terms may still be followed by larger ones.
    if (bound < least && (k + gamma > 0 || bound === 0)) [least, best] = [bound, { sum, roundOff }];
    if (least <= NEGLIGIBLE * modulus(sum)) break;
    const term = scaled(power, reciprocalGamma(alpha, beta, -k, -gamma));
    sum = plus(sum, term);
    roundOff += Number.EPSILON * (4 + k + Math.abs(x)) * modulus(term);
    power = scaled(product(power, inverse), (gamma + k) / (k + 1));
  }
  // In two halves, as (-z)^-γ may overflow where the value does not.
  const half = polar(size ** (-gamma / 2), (gamma / 2) * Math.atan2(z.im, -z.re));
  // The terms about the least are of one size for some √radius / α places, and may add up.
  const truncation = (20 / Math.min(1, alpha)) * least;
  return {
    value: product(product(half, best.sum), half),
    error: modulus(half) * (truncation + best.roundOff) * modulus(half),
  };
}

/**
 * Σ c_k s^-k / Γ(γ - k), where c(x) = (1 + x)^-β ((1 - (1 + x)^-α) / (αx))^-γ is the smooth factor of
 * the transform at s(1 + x). With b(x) the inner bracket, b^-γ follows by J. C. P. Miller's recurrence.
 */
function waveSeries(s: Complex, { alpha, beta, gamma }: Parameters): Estimate {
  const [bracket, powered, binomial] = [[1], [1], [1]];
  let power = complex(reciprocalGamma(0, gamma, 0));
  let [sum, size, last] = [power, modulus(power), Infinity];
  for (let k = 1; k < MAX_EXPONENTIAL_TERMS; k++) {
    bracket[k] = (-bracket[k - 1] * (alpha + k)) / (k + 1);
    binomial[k] = (-binomial[k - 1] * (beta + k - 1)) / k;
    powered[k] = 0;
    for (let j = 1; j <= k; j++)
      powered[k] += (((1 - gamma) * j) / k - 1) * bracket[j] * powered[k - j];
    let [coefficient, bound] = [0, 0];
    for (let j = 0; j <= k; j++) {
      coefficient += powered[j] * binomial[k - j];
      bound += Math.abs(powered[j] * binomial[k - j]);
    }
    power = scaled(quotient(power, s), gamma - k);
    sum = plus(sum, power, coefficient);
    // Two terms in a row, since one may vanish by chance.
    const tail = last + (last = bound * modulus(power));
    size += k * last;
    if (tail <= 1e-16 * modulus(sum)) return { value: sum, error: tail + Number.EPSILON * size };
  }
  return { value: sum, error: 100 * last + Number.EPSILON * size };
}

/** What the double `s` lacks of the root exp(logRoot) of s^α = z, by one Newton step for log z. */
function rootError(z: Complex, alpha: number, logRoot: Complex, s: Complex): Complex {
  const longAlpha = toLong(alpha);
  const guess = toLongComplex(logRoot);
  // Both sides are scaled by a power of two, as z may be too large for a long number.
  const octaves = Math.floor(Math.log2(modulus(z)));
  const power = longExp({ re: (guess.re * longAlpha) >> BITS, im: (guess.im * longAlpha) >> BITS });
  const target = toLongComplex(scaled(z, 2 ** -octaves));
  const miss = complex(
    fromLong(target.re - (power.re >> BigInt(octaves))),
    fromLong(target.im - (power.im >> BigInt(octaves))),
  );
  // z / power = 1 / (1 - share), whose power 1/α is taken to second order.
  const share = quotient(miss, scaled(z, 2 ** -octaves));
  const step = toLongComplex(
    scaled(plus(share, product(share, share), (1 + 1 / alpha) / 2), 1 / alpha),
  );
  const root = longProduct(longExp(guess), { re: ONE + step.re, im: step.im });
  return complex(fromLong(root.re - toLong(s.re)), fromLong(root.im - toLong(s.im)));
}

/** For Im z ≥ 0. The value is not finite where it overflows. */
export function asymptoticSeries(z: Complex, parameters: Parameters): Estimate | undefined {
  const { alpha, beta, gamma } = parameters;
  const logRadius = log(z).re / alpha;
  if (logRadius < Math.log(MIN_RADIUS)) return undefined;
  const radius = Math.min(modulus(z) ** (1 / alpha), Number.MAX_VALUE);
  let { value, error } = algebraicPart(z, parameters);
  let amplitude = modulus(value);
  // With γ = 0, -1, -2 and so on the function is a polynomial, and the roots are not singular.
  const angles = gamma <= 0 && Number.isInteger(gamma) ? [] : singularAngles(z, alpha);
  for (const angle of angles.sort((a, b) => Math.abs(a) - Math.abs(b))) {
    const [s, logRoot] = [polar(radius, angle), complex(logRadius, angle)];
    const logFactor = plus(complex(-gamma * Math.log(alpha)), logRoot, gamma - beta);
    let shift = Number.EPSILON * radius * (4 + logRadius + 2 / alpha);
    const logSize = s.re + logFactor.re;
    if (logSize + shift < Math.max(-800, Math.log(amplitude) - 70)) continue;
    if (logSize - shift > 800) return { value: complex(Infinity), error: 0 };
    if (radius > MAX_RADIUS) return undefined;
    const series = waveSeries(s, parameters);
    let exponent = logFactor;
    if (shift * Math.exp(logSize) * modulus(series.value) > ROOT_ERROR * amplitude) {
      exponent = plus(exponent, rootError(z, alpha, logRoot, s));
      shift = (16 * shift * shift) / radius;
    }
    // In two halves, as e^s may overflow where the wave does not.
    const half = product(exp(scaled(s, 0.5)), exp(scaled(exponent, 0.5)));
    const wave = product(product(half, series.value), half);
    value = plus(value, wave);
    amplitude += modulus(wave);
    const relative = series.error / modulus(series.value) + shift;
    error += modulus(wave) * (relative + Number.EPSILON * (4 + modulus(logFactor)));
  }
  return radius > FAR_RADIUS || !Number.isFinite(amplitude)
    ? { value, error, amplitude }
    : { value, error };
}
