import { bitsFor } from './bits.js';
import {
  expansionAt,
  expansionFiller,
  fillPolynomials,
  HEAD_BITS,
  HEAD_LENGTH,
  TERMS,
  type Expansion,
} from './expansion.js';
import type { Sequence } from './sequence.js';

/** Entries below this weigh most in a product, and are few enough to compute one by one. */
const INTERPOLATED_FROM = 1024;

/** Chebyshev's points on [0, length], moved to distinct integers, in Leja's order, which keeps Newton's form stable. */
function interpolationPlaces(length: number): number[] {
  const places = Array.from({ length: TERMS }, (_, k) => {
    const place = Math.round(length * Math.sin((Math.PI * k) / (2 * TERMS - 2)) ** 2);
    return Math.min(Math.max(place, k), length - (TERMS - 1 - k));
  });
  const products = places.map(() => 1);
  const ordered: number[] = [];
  for (let next = 0; ordered.length < TERMS; next = products.indexOf(Math.max(...products))) {
    ordered.push(places[next]);
    for (let k = 0; k < TERMS; k++) products[k] *= Math.abs(places[k] - places[next]) / length;
  }
  return ordered;
}

const placesOfLevel: number[][] = [];

/** Sets `c` to the coefficients of the polynomial that meets `at` on the level [2^t, 2^(t+1)]. */
export function interpolateLevel(at: (index: number) => number, t: number, c: Float64Array): void {
  const length = 2 ** t;
  const places = (placesOfLevel[t] ??= interpolationPlaces(length));
  const x = places.map((place) => (2 * place) / length - 1);
  for (let k = 0; k < TERMS; k++) c[k] = at(length + places[k]);
  for (let order = 1; order < TERMS; order++) {
    for (let k = TERMS - 1; k >= order; k--) c[k] = (c[k] - c[k - 1]) / (x[k] - x[k - order]);
  }
  for (let order = TERMS - 2; order >= 0; order--) {
    for (let k = order; k < TERMS - 1; k++) c[k] -= x[order] * c[k + 1];
  }
}

/**
 * A sum of low powers of the index, such as quadrature weights, which `at` gives for every index.
 * Long stretches are interpolated: a power costs as much as many multiplications.
 */
export function analyticSequence(count: number, at: (index: number) => number): Sequence {
  let head: Float64Array | undefined;
  let coefficients = new Float64Array(0);
  const coefficientsUpTo = (length: number): Float64Array => {
    const [known, needed] = [coefficients.length, (bitsFor(length) - HEAD_BITS) * TERMS];
    if (needed <= known) return coefficients;
    const more = new Float64Array(needed);
    more.set(coefficients);
    for (let first = known; first < needed; first += TERMS)
      interpolateLevel(at, HEAD_BITS + first / TERMS, more.subarray(first, first + TERMS));
    return (coefficients = more);
  };
  return {
    count,
    analytic: true,
    interpolated: true,
    at,
    expansion: (length) => ({
      head: (head ??= new Float64Array(HEAD_LENGTH).map((_, j) => (j < count ? at(j) : 0))),
      coefficients: coefficientsUpTo(Math.min(length, count)),
      modes: [],
    }),
    fill(out, start) {
      const direct = Math.max(0, Math.min(out.length, INTERPOLATED_FROM - start));
      for (let i = 0; i < direct; i++) out[i] = at(start + i);
      if (direct < out.length)
        fillPolynomials(coefficientsUpTo(start + out.length), out.subarray(direct), start + direct);
    },
  };
}

/** The first `count` entries of an expansion. */
export function expandedSequence(count: number, expansion: Expansion): Sequence {
  let fill: ReturnType<typeof expansionFiller> | undefined;
  return {
    count,
    analytic: true,
    at: (index) => expansionAt(expansion, index),
    expansion: () => expansion,
    fill: (out, start) => (fill ??= expansionFiller(expansion))(out, start),
  };
}
