// Backward differences of powers and weights, free of cancellation. Indices below 0 count as zero.
import { startWeight } from '../../math/trapezoid-weights.js';

/** Below this index the plain sum cancels little, and the series converge slowly. */
const SERIES_FROM = 6;

/** The sum of (-1)^i C(order, i) f(i). */
function alternatingSum(order: number, f: (i: number) => number): number {
  let sum = 0;
  for (let i = 0, weight = 1; i <= order; weight *= (i - order) / (i + 1), i++)
    sum += weight * f(i);
  return sum;
}

/** The difference of j^exponent of the given order, 7 at most. */
export function powerDifference(exponent: number, order: number, j: number): number {
  if (order === 0) return j ** exponent;
  if (j < Math.max(SERIES_FROM, order + 2))
    return alternatingSum(order, (i) => (j > i ? (j - i) ** exponent : 0));
  // About the middle of the stencil, the binomial series has every second term from `order` on.
  const middle = j - order / 2;
  let [sum, coefficient] = [0, 1];
  for (let k = 0; ; coefficient *= (exponent - k) / (k + 1) / middle, k++) {
    if (k < order || (k - order) % 2 === 1) continue;
    const term = coefficient * alternatingSum(order, (i) => (order / 2 - i) ** k);
    sum += term;
    if (!(Math.abs(term) > 1e-17 * Math.abs(sum))) return sum * middle ** exponent;
  }
}

export function startWeightDifference(alpha: number, order: number, j: number): number {
  if (order === 0) return startWeight(alpha, j);
  if (j < 2 * SERIES_FROM)
    return alternatingSum(order, (i) => (j > i ? startWeight(alpha, j - i) : 0));
  let sum = 0;
  for (
    let k = 2, coefficient = ((alpha + 1) * alpha) / 2;
    ;
    coefficient *= (k - 1 - alpha) / (k + 1), k++
  ) {
    const term = coefficient * powerDifference(alpha - (k - 1), order, j);
    sum += term;
    if (!(Math.abs(term) > 1e-17 * Math.abs(sum))) return sum;
  }
}
