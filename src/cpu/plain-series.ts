// The O(n²) algorithms. Each entry depends on earlier ones only, so growth costs no accuracy.
import type { Work } from '../base/work.js';

const TERMS_PER_PAUSE = 2 ** 20;

/** The sum of kernel(j - k) · x(k) over k < count. */
function history(kernel: Float64Array, x: Float64Array, j: number, count: number): number {
  let [even, odd, k] = [0, 0, 0];
  for (; k + 1 < count; k += 2) {
    even += kernel[j - k] * x[k];
    odd += kernel[j - k - 1] * x[k + 1];
  }
  return k < count ? even + odd + kernel[j - k] * x[k] : even + odd;
}

function* entryByEntry(
  length: number,
  next: (j: number, out: Float64Array) => number,
): Work<Float64Array> {
  const out = new Float64Array(length);
  for (let j = 0, terms = 0; j < length; terms += ++j) {
    out[j] = next(j, out);
    if (terms < TERMS_PER_PAUSE) continue;
    terms = 0;
    yield;
  }
  return out;
}

/** Forward substitution. A short right-hand side continues with zeros. */
export function substitute(column: Float64Array, rhs: Float64Array): Work<Float64Array> {
  return entryByEntry(
    column.length,
    (j, y) => ((j < rhs.length ? rhs[j] : 0) - history(column, y, j, j)) / column[0],
  );
}

/** It sums in the opposite order to `substitute`, or a residual would repeat that round-off and hide it. */
export function convolvePlainly(kernel: Float64Array, x: Float64Array): Work<Float64Array> {
  return entryByEntry(x.length, (j) => history(x, kernel, j, j + 1));
}
