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

/** Adds factor · matrix · x to `out`, for each of the vectors that stand one after another in x. */
export function addProducts(
  out: Float64Array,
  factor: number,
  matrix: Float64Array,
  x: Float64Array,
  size: number,
): void {
  for (let at = 0; at < x.length; at += size) {
    for (let i = 0; i < size; i++) out[at + i] += factor * dot(matrix, i * size, x, at, size);
  }
}
