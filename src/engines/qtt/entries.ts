// Many entries of a train at once, from the highest bits down. Indices in one block share its
// vector, and blocks that continue with the same bits share one matrix product.
import type { Work } from '../../base/work.js';
import { borrowScratch, type Scratch, type ScratchMatrix } from '../../math/dense-kernels.js';
import { matrix, times, type Matrix } from '../../math/dense.js';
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

/**
 * The blocks of length 2^bond that hold an index, sorted by their lowest digit in base `choices`. Gives
 * the row of each one's parent and where each digit's blocks end, and sets `rows` to the new rows.
 */
function sortBlocks(
  indices: Float64Array,
  rows: Int32Array,
  bond: number,
  choices: number,
): { parents: Int32Array; ends: Int32Array } {
  const unit = 2 ** -bond;
  const ends = new Int32Array(choices + 1);
  // A bit operator keeps the low 32 bits of a whole number, which is all that a digit needs.
  for (let i = 0, last = -1; i < indices.length; i++) {
    const block = Math.floor(indices[i] * unit);
    if (block !== last) ends[(block & (choices - 1)) + 1]++;
    last = block;
  }
  for (let digit = 0; digit < choices; digit++) ends[digit + 1] += ends[digit];
  const parents = new Int32Array(ends[choices]);
  for (let i = 0, last = -1, row = 0; i < indices.length; i++) {
    const block = Math.floor(indices[i] * unit);
    if (block !== last) parents[(row = ends[block & (choices - 1)]++)] = rows[i];
    last = block;
    rows[i] = row;
  }
  return { parents, ends };
}

function gatherRows(
  scratch: Scratch,
  { address, columns }: ScratchMatrix,
  chosen: Int32Array,
): number {
  const out = scratch.reserve(chosen.length * columns);
  const { heap } = scratch;
  for (let i = 0, to = out >>> 3; i < chosen.length; i++) {
    const from = (address >>> 3) + chosen[i] * columns;
    for (let j = 0; j < columns; j++) heap[to++] = heap[from + j];
  }
  return out;
}

/** `indices` must ascend. */
export function* entriesAt(train: Train, indices: Float64Array): Work<Float64Array> {
  const rank = maxRankOf(train);
  const worthMerging = Math.floor(Math.log2(indices.length / (4 * rank)));
  const step = Math.max(1, Math.min(MAX_MERGED_BITS, worthMerging));
  const scratch = borrowScratch();
  const address = scratch.reserve(Math.max(1, indices.length) * rank);
  const free = scratch.top;
  scratch.heap[address / 8] = 1;
  let vectors = { address, rows: 1, columns: 1 };
  /** For each index, the row of its block in `vectors`. */
  const rows = new Int32Array(indices.length);
  for (let top = train.length; top > 0; top -= step) {
    const bond = Math.max(0, top - step);
    const [table, choices] = [merged(train.slice(bond, top)), 2 ** (top - bond)];
    const { parents, ends } = sortBlocks(indices, rows, bond, choices);
    const [depth, width] = [vectors.columns, table.columns];
    scratch.top = free;
    const gathered = gatherRows(scratch, vectors, parents);
    const whole = { address: scratch.put(table.data), rows: table.rows, columns: width };
    const slice = new Int32Array(depth);
    for (let digit = 0, from = 0; digit < choices; from = ends[digit++]) {
      if (ends[digit] === from) continue;
      for (let r = 0; r < depth; r++) slice[r] = r * choices + digit;
      const [left, right] = [gathered + 8 * from * depth, gatherRows(scratch, whole, slice)];
      const out = address + 8 * from * width;
      scratch.kernels.product(
        ends[digit] - from,
        width,
        depth,
        left,
        8 * depth,
        8,
        right,
        out,
        8 * width,
      );
      yield;
    }
    vectors = { address, rows: parents.length, columns: width };
  }
  const values = new Float64Array(indices.length);
  for (let i = 0; i < values.length; i++) values[i] = scratch.heap[address / 8 + rows[i]];
  scratch.giveBack();
  return values;
}
