// Product-trapezoid weights for the integral of order α, without the factor γ = h^α / Γ(α + 2).
// The textbook differences of p^(α+1) lose a factor p² of accuracy, so they are summed as series.
import { gamma } from './gamma.js';

export function trapezoidScale(alpha: number, step: number): number {
  return step ** alpha / gamma(alpha + 2);
}

/** The sum of C(α + 1, k) x^(k-2) over k ≥ 2: all k, or with `stride` 2 the even ones. */
function binomialTail(alpha: number, x: number, stride: 1 | 2): number {
  let term = ((alpha + 1) * alpha) / 2;
  let sum = term;
  for (let k = 2; Math.abs(term) > 1e-17 * Math.abs(sum); k++) {
    term *= ((alpha - (k - 1)) / (k + 1)) * x;
    if (stride === 1 || k % 2 === 1) sum += term;
  }
  return sum;
}

/** (p-1)^(α+1) - 2 p^(α+1) + (p+1)^(α+1) for p = 1 or any real p ≥ 2, and 1 for p = 0. */
export function interiorWeight(alpha: number, p: number): number {
  if (p === 0) return 1;
  if (p === 1) return 2 * Math.expm1(alpha * Math.LN2);
  return 2 * (p ** alpha / p) * binomialTail(alpha, 1 / p, 2);
}

/** (p-1)^(α+1) - (p-α-1) p^α: the weight of the value at t = 0 in step p, for p = 1 or any real p ≥ 2. */
export function startWeight(alpha: number, p: number): number {
  if (p === 1) return alpha;
  return (p ** alpha / p) * binomialTail(alpha, -1 / p, 1);
}
