// Inverts a Laplace transform from a few values on the real axis (Stehfest, Algorithm 368, 1970).
import { gamma } from './gamma.js';

/** Twelve points give about three digits of a function that does not oscillate. */
const HALF = 6;

let weights: number[] | undefined;

function weight(k: number): number {
  let sum = 0;
  for (let j = Math.ceil(k / 2); j <= Math.min(k, HALF); j++) {
    const divisor = [HALF - j, j, j - 1, k - j, 2 * j - k].reduce(
      (product, n) => product * gamma(n + 1),
      1,
    );
    sum += (j ** HALF * gamma(2 * j + 1)) / divisor;
  }
  return ((-1) ** (k + HALF) * sum) / k;
}

/** y(t), from s times the transform of y. */
export function stehfest(average: (s: number) => number, t: number): number {
  weights ??= Array.from({ length: 2 * HALF }, (_, k) => weight(k + 1));
  return weights.reduce((sum, w, k) => sum + w * average(((k + 1) * Math.LN2) / t), 0);
}
