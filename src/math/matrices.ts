// Small dense square matrices, stored row after row, such as those of a collocation rule.
import { Lu } from './lu.js';

export function identity(size: number): Float64Array {
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++) matrix[i * size + i] = 1;
  return matrix;
}

export function product(a: Float64Array, b: Float64Array, size: number): Float64Array {
  const result = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      let sum = 0;
      for (let k = 0; k < size; k++) sum += a[i * size + k] * b[k * size + j];
      result[i * size + j] = sum;
    }
  }
  return result;
}

export function factored(matrix: Float64Array, size: number): Lu {
  const lu = new Lu(size);
  lu.re.set(matrix);
  lu.factor();
  return lu;
}

export function inverse(matrix: Float64Array, size: number): Float64Array {
  const lu = factored(matrix, size);
  const result = new Float64Array(size * size);
  const column = new Float64Array(size);
  for (let j = 0; j < size; j++) {
    column.fill(0)[j] = 1;
    lu.solve(column);
    for (let i = 0; i < size; i++) result[i * size + j] = column[i];
  }
  return result;
}

export function dot(a: Float64Array, i: number, b: Float64Array, j: number, count: number): number {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += a[i + k] * b[j + k];
  return sum;
}

/**
 * Adds factor times the products of `rows` rows of the matrix, from entry `first` on, with `count`
 * entries of x. Four rows at a time share the loads of x, and their sums do not wait for each other.
 */
export function addRowProducts(
  out: Float64Array,
  to: number,
  factor: number,
  matrix: Float64Array,
  first: number,
  rows: number,
  stride: number,
  x: Float64Array,
  from: number,
  count: number,
): void {
  for (; rows >= 4; rows -= 4, to += 4, first += 4 * stride) {
    // prettier-ignore
    let a = 0, b = 0, c = 0, d = 0;
    for (let k = 0, at = first; k < count; k++, at++) {
      const entry = x[from + k];
      a += matrix[at] * entry;
      b += matrix[at + stride] * entry;
      c += matrix[at + 2 * stride] * entry;
      d += matrix[at + 3 * stride] * entry;
    }
    out[to] += factor * a;
    out[to + 1] += factor * b;
    out[to + 2] += factor * c;
    out[to + 3] += factor * d;
  }
  for (; rows > 0; rows--, to++, first += stride)
    out[to] += factor * dot(matrix, first, x, from, count);
}

/** Adds factor · matrix · x to `out`, for each of the vectors that stand one after another in x. */
export function addProducts(
  out: Float64Array,
  factor: number,
  matrix: Float64Array,
  x: Float64Array,
  size: number,
): void {
  for (let at = 0; at < x.length; at += size)
    addRowProducts(out, at, factor, matrix, 0, size, size, x, at, size);
}
