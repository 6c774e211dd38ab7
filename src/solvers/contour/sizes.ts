// Sizes and errors of a response, from its coefficients alone.
import { maxAbs } from '../../base/arrays.js';
import { HEAD_BITS, HEAD_LENGTH, polynomialAt, type Mode } from '../../base/expansion.js';
import type { Response } from './responses.js';

/** The largest absolute value of some entries, and a bound on the sum of them. */
export interface Norms {
  peak: number;
  sum: number;
}

/** A mode's relative error per entry. Its pole is μ^(1/α), which is off by about 2 + 1/α roundings. */
function errorPerEntry({ rate, turns }: Mode, alpha: number): number {
  const speed = turns === 1 / 2 ? -rate : Math.hypot(rate, 2 * Math.PI * turns);
  return Number.EPSILON * (2 + 1 / alpha) * speed;
}

/** The norms of the first `count` entries times e^(-damping · j), and those of their errors. */
export function sizesOf(
  { head, coefficients, errors, modes, headError }: Response,
  alpha: number,
  count: number,
  damping: number,
): { values: Norms; errors: Norms } {
  const sizes = { values: { peak: 0, sum: 0 }, errors: { peak: 0, sum: 0 } };
  const include = (value: number, error: number, length: number): void => {
    sizes.values.peak = Math.max(sizes.values.peak, value);
    sizes.values.sum += value * length;
    sizes.errors.peak = Math.max(sizes.errors.peak, error);
    sizes.errors.sum += error * length;
  };
  for (let j = 0, factor = 1, ratio = Math.exp(-damping); j < Math.min(count, HEAD_LENGTH); j++) {
    const value = Math.abs(head[j]) * factor;
    include(value, headError * value, 1);
    factor *= ratio;
  }
  for (let t = HEAD_BITS, from = HEAD_LENGTH; from < count; t++, from *= 2) {
    const to = Math.min(count, 2 * from);
    const factor = Math.exp(-damping * from);
    let value = factor * maxAbs([-1, 0, 1].map((x) => polynomialAt(coefficients, t, x)));
    let error = factor * errors[t - HEAD_BITS];
    for (const mode of modes) {
      if (mode.from > from) continue;
      const rate = mode.rate - damping;
      const size = Math.hypot(mode.re, mode.im) * Math.exp(rate * (rate > 0 ? to : from));
      value += size;
      error += size * (4 * Number.EPSILON + errorPerEntry(mode, alpha) * to);
    }
    include(value, error, to - from);
  }
  return sizes;
}
