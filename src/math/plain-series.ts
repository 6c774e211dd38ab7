// The O(n²) algorithms. Each entry depends on earlier ones only, so growth costs no accuracy.
import type { Work } from '../base/work.js';
import { sumError, upperBits } from './rounding-errors.js';

const TERMS_PER_PAUSE = 2 ** 20;

/** The sum of kernel(j - k) · x(k) over from ≤ k < to. */
function history(
  kernel: Float64Array,
  x: Float64Array,
  j: number,
  from: number,
  to: number,
): number {
  let [even, odd, k] = [0, 0, from];
  for (; k + 1 < to; k += 2) {
    even += kernel[j - k] * x[k];
    odd += kernel[j - k - 1] * x[k + 1];
  }
  return k < to ? even + odd + kernel[j - k] * x[k] : even + odd;
}

/** Calls `next` with each index, and the first index that the kernel reaches back to from there. */
function* entryByEntry(
  kernel: Float64Array,
  length: number,
  next: (j: number, from: number) => void,
): Work {
  let reach = kernel.length - 1;
  while (reach > 0 && kernel[reach] === 0) reach--;
  for (let j = 0, terms = 0; j < length; terms += 1 + Math.min(reach, j++)) {
    next(j, Math.max(0, j - reach));
    if (terms < TERMS_PER_PAUSE) continue;
    terms = 0;
    yield;
  }
}

/** Forward substitution. A short right-hand side continues with zeros. */
export function* substitute(column: Float64Array, rhs: Float64Array): Work<Float64Array> {
  const y = new Float64Array(column.length);
  yield* entryByEntry(column, y.length, (j, from) => {
    y[j] = ((j < rhs.length ? rhs[j] : 0) - history(column, y, j, from, j)) / column[0];
  });
  return y;
}

/** sums += kernel ∗ x, for three arrays of one length. */
export function addProduct(sums: Float64Array, kernel: Float64Array, x: Float64Array): Work {
  return entryByEntry(kernel, x.length, (j, from) => {
    sums[j] += history(kernel, x, j, from, j + 1);
  });
}

/** Like `addProduct`, with 26 more bits until each entry is rounded (after Ogita, Rump and Oishi's Dot2). */
export function addProductCompensated(
  sums: Float64Array,
  kernel: Float64Array,
  x: Float64Array,
): Work {
  const [kernelHigh, xHigh] = [kernel.map(upperBits), x.map(upperBits)];
  return entryByEntry(kernel, x.length, (j, from) => {
    let sum = sums[j];
    let lost = 0;
    for (let k = from; k <= j; k++) {
      const high = kernelHigh[j - k];
      const term = high * xHigh[k];
      const next = sum + term;
      lost += sumError(sum, term, next) + high * (x[k] - xHigh[k]) + (kernel[j - k] - high) * x[k];
      sum = next;
    }
    sums[j] = sum + lost;
  });
}
