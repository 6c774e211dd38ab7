// Legendre polynomials P_n, shifted to [0, 1], and the integrals of them that are known exactly.
import { gamma } from './gamma.js';

/** Fills `out` with P_0(u), P_1(u), ... */
export function legendreValues(u: number, out: Float64Array): Float64Array {
  const x = 2 * u - 1;
  out[0] = 1;
  out[1] = x;
  for (let n = 2; n < out.length; n++) {
    out[n] = ((2 * n - 1) * x * out[n - 1] - (n - 1) * out[n - 2]) / n;
  }
  return out;
}

/** n / (n + 1), for up to 64 terms. */
const RATIOS = Float64Array.from({ length: 65 }, (_, n) => n / (n + 1));

/** The sum of coefficients[n] · P_n(u), by Clenshaw's recurrence. */
export function seriesValue(coefficients: Float64Array, u: number): number {
  const x = 2 * u - 1;
  let sum = 0;
  let next = 0;
  for (let n = coefficients.length - 1; n >= 0; n--) {
    const previous = sum;
    sum = (1 + RATIOS[n]) * x * sum + (coefficients[n] - RATIOS[n + 1] * next);
    next = previous;
  }
  return sum;
}

/** The coefficients of a series' integral from the start of its interval, which has this width. */
export function integralOfSeries(coefficients: Float64Array, width: number): Float64Array {
  const integral = new Float64Array(coefficients.length + 1);
  coefficients.forEach((coefficient, n) => {
    const share = (width * coefficient) / (4 * n + 2);
    integral[n + 1] += share;
    integral[Math.max(0, n - 1)] += n === 0 ? share : -share;
  });
  return integral;
}

/**
 * Fills `out` with the fractional integrals I^order P_n at u. They are u^order · n! / Γ(n + order + 1)
 * times the Jacobi polynomials with the parameters (-order, order).
 */
export function legendreIntegrals(order: number, u: number, out: Float64Array): Float64Array {
  const x = 2 * u - 1;
  out[0] = 1;
  out[1] = x - order;
  for (let n = 2; n < out.length; n++) {
    out[n] = ((2 * n - 1) * x * out[n - 1] - (n - 1 - (order * order) / (n - 1)) * out[n - 2]) / n;
  }
  let factor = u ** order / gamma(order + 1);
  for (let n = 0; n < out.length; n++) {
    out[n] *= factor;
    factor *= (n + 1) / (n + 1 + order);
  }
  return out;
}

/**
 * Writes the integrals of e^(-x (1 - u)) P_n(u) over [0, 1], for x ≥ 0 and n < count, from `at` on.
 * They are e^(-x/2) i_n(x/2), with the modified spherical Bessel functions i_n.
 */
export function exponentialMoments(x: number, count: number, out: Float64Array, at = 0): void {
  const z = x / 2;
  out[at] = x === 0 ? 1 : -Math.expm1(-x) / x;
  if (z > count * count + 20) {
    // Upwards, the recurrence magnifies errors by e^(n² / z) only.
    out[at + 1] = out[at] * (1 - 1 / z);
    for (let n = 2; n < count; n++) {
      out[at + n] = out[at + n - 2] - ((2 * n - 1) / z) * out[at + n - 1];
    }
    return;
  }
  // The ratios i_n / i_(n-1), by their continued fraction, begun so far out that its start does not matter.
  let ratio = 0;
  for (let n = count + 6 + Math.ceil(Math.sqrt(40 * z)); n > 0; n--) {
    ratio = z / (2 * n + 1 + z * ratio);
    if (n < count) out[at + n] = ratio;
  }
  for (let n = 1; n < count; n++) out[at + n] *= out[at + n - 1];
}
