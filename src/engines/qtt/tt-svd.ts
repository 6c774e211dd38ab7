import { maxAbs } from '../../base/arrays.js';
import { bitsFor } from '../../base/bits.js';
import type { Work } from '../../base/work.js';
import {
  leadingRows,
  leftSingular,
  lowerFactor,
  matrix,
  times,
  transpose,
  type Matrix,
} from '../../math/dense.js';
import { keptCount, twoNorm } from './round-frobenius.js';
import { rankLimit, rankRoom, type Truncation } from './skeleton.js';
import { newCore, type Core, type Train } from './train.js';

/** An error in the 2-norm of the whole vector, or one for every entry of the level [2^t, 2^(t+1)). */
type Allowance = number | ((t: number) => number);

const CHUNK_ROWS = 512;

function chunkOf(a: Matrix, start: number): Matrix {
  const rows = Math.min(CHUNK_ROWS, a.rows - start);
  return matrix(rows, a.columns, a.data.subarray(start * a.columns, (start + rows) * a.columns));
}

/** A square matrix with the left singular vectors of the transpose of `a`, whose row q counts in `unit(q)`. */
function* condense(a: Matrix, unit: (row: number) => number): Work<Matrix> {
  let lower = matrix(a.columns, 0);
  for (let start = 0; start < a.rows; start += CHUNK_ROWS) {
    const chunk = chunkOf(a, start);
    const stacked = matrix(lower.columns + chunk.rows, a.columns);
    stacked.data.set(transpose(lower).data);
    for (let q = 0, at = 0; q < chunk.rows; q++) {
      const size = unit(start + q);
      for (let j = 0; j < a.columns; j++, at++)
        stacked.data[lower.data.length + at] = chunk.data[at] / size;
    }
    lower = lowerFactor(transpose(stacked));
    yield;
  }
  return lower;
}

/** The fewest leading singular vectors that give every block within its own allowance. */
function* rankForEveryBlock(
  blocks: Matrix,
  vectors: Matrix,
  allowed: (row: number) => number,
): Work<number> {
  const basis = transpose(vectors);
  const width = blocks.columns;
  let rank = 1;
  for (let start = 0; start < blocks.rows && rank < width; start += CHUNK_ROWS) {
    const { rows, data } = times(chunkOf(blocks, start), basis);
    for (let q = 0; q < rows; q++) {
      const roundoff = 8 * Number.EPSILON * maxAbs(data, q * width, (q + 1) * width);
      const limit = Math.max(allowed(start + q), roundoff);
      let count = width;
      while (count > rank && Math.abs(data[q * width + count - 1]) <= limit) count--;
      rank = count;
    }
    yield;
  }
  return rank;
}

/** TT-SVD of an array whose length is a power of two, from 2 on. */
export function* ttSvd(
  values: Float64Array,
  allowance: Allowance,
  ranks: Pick<Truncation, 'maxRank' | 'provisional'>,
): Work<Train> {
  const bits = bitsFor(values.length);
  const cores: Core[] = [];
  let [data, left, headAllowance] = [values, 1, Infinity];
  for (let k = 0; k < bits; k++) {
    // Row q is block q of length 2^(k+1): its two halves in the basis found so far.
    const blocks = matrix(2 ** (bits - k - 1), 2 * left, data);
    let basis = blocks;
    if (k < bits - 1) {
      const perLevel = Array.from({ length: bits }, (_, t) =>
        typeof allowance === 'number' ? 1 : Math.max(allowance(t), Number.MIN_VALUE),
      );
      headAllowance = Math.min(headAllowance, perLevel[k]);
      const allowed = (q: number): number =>
        q === 0 ? headAllowance : perLevel[k + 32 - Math.clz32(q)];
      const { vectors, values: singular } = yield* leftSingular(yield* condense(blocks, allowed));
      const rank =
        typeof allowance === 'number'
          ? keptCount(singular, allowance / Math.sqrt(bits))
          : yield* rankForEveryBlock(blocks, vectors, allowed);
      basis = leadingRows(vectors, Math.min(rank, blocks.rows));
      if (basis.rows > rankRoom(ranks)) throw rankLimit(ranks.maxRank);
      const projection = transpose(basis);
      data = new Float64Array(blocks.rows * basis.rows);
      for (let start = 0; start < blocks.rows; start += CHUNK_ROWS) {
        data.set(times(chunkOf(blocks, start), projection).data, start * basis.rows);
        yield;
      }
    }
    const core = newCore(left, basis.rows);
    for (let r = 0; r < basis.rows; r++) {
      for (let j = 0; j < 2 * left; j++)
        core.data[(2 * (j % left) + (j < left ? 0 : 1)) * basis.rows + r] =
          basis.data[r * 2 * left + j];
    }
    cores.push(core);
    left = basis.rows;
  }
  return cores;
}

export function ttSvdFrobenius(
  values: Float64Array,
  tolerance: number,
  maxRank: number,
): Work<Train> {
  return ttSvd(values, tolerance * twoNorm(values), { maxRank });
}
