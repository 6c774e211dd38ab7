import { maxAbs, powerOfTwoNear } from '../base/arrays.js';
import { raise } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import type { Work } from '../base/work.js';
import { borrowScratch, newDoubles, type Scratch, type ScratchMatrix } from './dense-kernels.js';

const MAX_SWEEPS = 60;

/** Row-major. */
export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly data: Float64Array;
}

export function matrix(rows: number, columns: number, data = newDoubles(rows * columns)): Matrix {
  return { rows, columns, data };
}

export function transpose({ rows, columns, data }: Matrix): Matrix {
  const result = matrix(columns, rows);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) result.data[j * rows + i] = data[i * columns + j];
  }
  return result;
}

export function pickRows({ columns, data }: Matrix, chosen: readonly number[]): Matrix {
  const result = matrix(chosen.length, columns);
  chosen.forEach((row, i) => {
    for (let j = 0; j < columns; j++) result.data[i * columns + j] = data[row * columns + j];
  });
  return result;
}

export function pickColumns({ rows, columns, data }: Matrix, chosen: readonly number[]): Matrix {
  const width = chosen.length;
  const result = matrix(rows, width);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < width; j++) result.data[i * width + j] = data[i * columns + chosen[j]];
  }
  return result;
}

export function timesInScratch(scratch: Scratch, a: Matrix, b: Matrix): ScratchMatrix {
  const [left, right] = [scratch.put(a.data), scratch.put(b.data)];
  const result = scratch.matrix(a.rows, b.columns);
  const { rows, columns, address } = result;
  scratch.kernels.product(rows, columns, b.rows, left, 8 * b.rows, 8, right, address, 8 * columns);
  return result;
}

export function times(a: Matrix, b: Matrix): Matrix {
  const scratch = borrowScratch();
  const { rows, columns, address } = timesInScratch(scratch, a, b);
  const result = matrix(rows, columns, scratch.take(address, rows * columns));
  scratch.giveBack();
  return result;
}

export function checkRange(peak: number): number {
  if (Number.isFinite(peak)) return peak;
  throw new VolterraError(
    'OVERFLOW',
    'a tensor train passed the range of doubles; scale the input down',
  );
}

/**
 * An interpolative decomposition: a few columns of which all others are combinations, with
 * coefficients of order 1 and errors below 1. The caller scales the matrix by its threshold.
 * The coefficients replace the matrix's first rows, one row for each chosen column.
 */
export function skeletonColumns(
  scratch: Scratch,
  { rows, columns, address }: ScratchMatrix,
  freeRank = 0,
  slack = 1,
): number[] {
  const pivots = scratch.reserve(columns);
  const rank = scratch.kernels.skeleton(rows, columns, address, pivots, freeRank, slack);
  if (rank < 0) checkRange(Infinity);
  const chosen: number[] = [];
  for (let k = 0; k < rank; k++) chosen.push(scratch.heap[pivots / 8 + k] | 0);
  return chosen;
}

export function scaled(data: Float64Array, factor: number): Float64Array {
  const result = newDoubles(data.length);
  for (let i = 0; i < data.length; i++) result[i] = data[i] * factor;
  return result;
}

function scaleRows({ rows, columns, data }: Matrix, factors: readonly number[]): Matrix {
  const result = matrix(rows, columns);
  for (let i = 0, at = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++, at++) result.data[at] = data[at] * factors[i];
  }
  return result;
}

function factor(a: Matrix, wantRows: boolean): { lower: Matrix; rows: Matrix } {
  // The rows are states of a bond, whose scales need have nothing in common.
  const units = Array.from({ length: a.rows }, (_, i) =>
    powerOfTwoNear(checkRange(maxAbs(a.data, i * a.columns, (i + 1) * a.columns))),
  );
  const rank = Math.min(a.rows, a.columns);
  const kept = wantRows ? rank : 0;
  const scratch = borrowScratch();
  const address = scratch.put(
    scaleRows(
      a,
      units.map((unit) => 1 / unit),
    ).data,
  );
  const [lower, rows] = [scratch.reserve(a.rows * rank), scratch.reserve(kept * a.columns)];
  scratch.kernels.factorRows(a.rows, a.columns, address, lower, wantRows ? rows : 0);
  const result = {
    lower: scaleRows(matrix(a.rows, rank, scratch.take(lower, a.rows * rank)), units),
    rows: matrix(kept, a.columns, scratch.take(rows, kept * a.columns)),
  };
  scratch.giveBack();
  return result;
}

/** A = lower · rows, with orthonormal rows: the QR factorisation of the transpose. */
export function factorRows(a: Matrix): { lower: Matrix; rows: Matrix } {
  return factor(a, true);
}

export function lowerFactor(a: Matrix): Matrix {
  return factor(a, false).lower;
}

/** All left singular vectors, as rows, and their singular values, largest first. */
export function* leftSingular(a: Matrix): Work<{ vectors: Matrix; values: number[] }> {
  const { rows, columns: used, data } = a.columns > a.rows ? lowerFactor(a) : a;
  const unit = powerOfTwoNear(checkRange(maxAbs(data)));
  const width = 2 * Math.ceil((used + rows) / 2);
  const joined = newDoubles(rows * width);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < used; j++) joined[i * width + j] = data[i * used + j] / unit;
    joined[i * width + used + i] = 1;
  }
  const scratch = borrowScratch();
  const address = scratch.put(joined);
  for (let sweep = 0; scratch.kernels.rotateRows(rows, width, used, address); sweep++) {
    if (sweep === MAX_SWEEPS)
      throw new VolterraError('NOT_CONVERGED', 'the SVD of a core did not converge', {
        cures: [raise('tolerance')],
      });
    if (rows > 100) yield;
  }
  const rotated = matrix(rows, width, scratch.take(address, rows * width));
  scratch.giveBack();
  const order = Array.from({ length: rows }, (_, i) => i);
  const norms = order.map((i) => Math.hypot(...rotated.data.subarray(i * width, i * width + used)));
  const vectors = pickColumns(
    rotated,
    order.map((i) => used + i),
  );
  order.sort((i, j) => norms[j] - norms[i]);
  return { vectors: pickRows(vectors, order), values: order.map((i) => norms[i] * unit) };
}

export function leadingRows(a: Matrix, rows: number): Matrix {
  return matrix(rows, a.columns, a.data.subarray(0, rows * a.columns));
}
