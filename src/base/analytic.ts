import type { Sequence } from './sequence.js';

/** On [p, p + p/64] a polynomial through seven points is exact to round-off. */
const BLOCKS_PER_LEVEL = 64;
const FIRST_BLOCK_LENGTH = 32;
const CHEBYSHEV_PLACES = [3, 2, 4, 1, 5, 0, 6].map((k) => Math.sin((Math.PI * k) / 12) ** 2);

function interpolate(at: (index: number) => number, out: Float64Array, start: number): void {
  const x = CHEBYSHEV_PLACES.map((place) => Math.round(place * (out.length - 1)));
  const c = x.map((offset) => at(start + offset));
  for (let order = 1; order < 7; order++) {
    for (let k = 6; k >= order; k--) c[k] = (c[k] - c[k - 1]) / (x[k] - x[k - order]);
  }
  const [[x0, x1, x2, x3, x4, x5], [c0, c1, c2, c3, c4, c5, c6]] = [x, c];
  for (let i = 0; i < out.length; i++) {
    const inner = c3 + (i - x3) * (c4 + (i - x4) * (c5 + (i - x5) * c6));
    out[i] = c0 + (i - x0) * (c1 + (i - x1) * (c2 + (i - x2) * inner));
  }
}

/**
 * A sum of low powers of the index, such as quadrature weights, which `at` gives for every index.
 * Long stretches are interpolated: a power costs as much as many multiplications.
 */
export function analyticSequence(count: number, at: (index: number) => number): Sequence {
  return {
    count,
    analytic: true,
    at,
    fill(out, start) {
      for (let i = 0; i < out.length;) {
        const length = Math.floor((start + i) / BLOCKS_PER_LEVEL);
        const used = Math.min(length, out.length - i);
        if (used < FIRST_BLOCK_LENGTH) {
          out[i] = at(start + i);
          i++;
        } else {
          interpolate(at, out.subarray(i, i + used), start + i);
          i += used;
        }
      }
    },
  };
}
