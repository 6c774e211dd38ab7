// Many entries of a train at once, from the highest bits down. Indices in one block share its
// vector, and blocks that continue with the same bits share one matrix product.
import type { Work } from '../../base/work.js';
import { matrix, pickRows, times, type Matrix } from '../../math/dense.js';
import { maxRankOf, type Core, type Train } from './train.js';

/** Beyond this many bits a step, merging cores costs more than the steps that it saves. */
const MAX_MERGED_BITS = 5;

/** Rows are the right bond, and columns are (bit, left). */
function flipped({ left, right, data }: Core): Matrix {
  const result = matrix(right, 2 * left);
  for (let l = 0; l < left; l++) {
    for (let k = 0; k < 2 * right; k++)
      result.data[(k % right) * 2 * left + (k < right ? 0 : left) + l] = data[2 * l * right + k];
  }
  return result;
}

/** The product of some cores. Rows are (right bond, their bits as a number), and columns the left bond. */
function merged(cores: Train): Matrix {
  let product: Matrix | undefined;
  for (const core of cores.toReversed()) {
    const next: Matrix = product ? times(product, flipped(core)) : flipped(core);
    product = matrix(2 * next.rows, core.left, next.data);
  }
  return product as Matrix;
}

/** `indices` must ascend. */
export function* entriesAt(train: Train, indices: Float64Array): Work<Float64Array> {
  const worthMerging = Math.floor(Math.log2(indices.length / (4 * maxRankOf(train))));
  const step = Math.max(1, Math.min(MAX_MERGED_BITS, worthMerging));
  let vectors = matrix(1, 1, Float64Array.of(1));
  /** For each index, the row of its block in `vectors`. */
  const rows = new Int32Array(indices.length);
  for (let top = train.length; top > 0; top -= step) {
    const bond = Math.max(0, top - step);
    const [table, choices] = [merged(train.slice(bond, top)), 2 ** (top - bond)];
    const parents = Array.from({ length: choices }, (): number[] => []);
    const children = parents.map((): number[] => []);
    let count = 0;
    for (let i = 0, last = -1, unit = 2 ** -bond; i < indices.length; i++) {
      const block = Math.floor(indices[i] * unit);
      if (block !== last) {
        const digit = block - choices * Math.floor(block / choices);
        parents[digit].push(rows[i]);
        children[digit].push(count++);
      }
      last = block;
      rows[i] = count - 1;
    }
    const width = table.columns;
    const next = matrix(count, width);
    for (let digit = 0; digit < choices; digit++) {
      if (parents[digit].length === 0) continue;
      const slice = Array.from({ length: vectors.columns }, (_, r) => r * choices + digit);
      const { data } = times(pickRows(vectors, parents[digit]), pickRows(table, slice));
      children[digit].forEach((child, i) => {
        for (let l = 0; l < width; l++) next.data[child * width + l] = data[i * width + l];
      });
      yield;
    }
    vectors = next;
  }
  return indices.map((_, i) => vectors.data[rows[i]]);
}
