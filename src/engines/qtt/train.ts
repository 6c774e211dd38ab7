// Exact operations on trains. None of them rounds, and none changes its input.
import { newDoubles } from '../../math/dense-kernels.js';
import { matrix, scaled, times, transpose, type Matrix } from '../../math/dense.js';
import type { Core, Train } from '../contractor.js';

export type { Core, Train };

/** Indices stay exact in doubles, with room for the full product of two grids of 2^50 steps. */
export const MAX_BITS = 52;

export function newCore(left: number, right: number, data = newDoubles(2 * left * right)): Core {
  return { left, right, data };
}

export function rankOneCore(atZero: number, atOne: number): Core {
  const core = newCore(1, 1);
  [core.data[0], core.data[1]] = [atZero, atOne];
  return core;
}

/** Rows are (left, bit). */
export function tall(core: Core): Matrix {
  return matrix(2 * core.left, core.right, core.data);
}

/** Columns are (bit, right). */
export function wide(core: Core): Matrix {
  return matrix(core.left, 2 * core.right, core.data);
}

export function absorbLeft(factor: Matrix, core: Core): Core {
  return newCore(factor.rows, core.right, times(factor, wide(core)).data);
}

export function absorbRight(core: Core, factor: Matrix): Core {
  return newCore(core.left, factor.columns, times(tall(core), factor).data);
}

/** Copies slice `bit` of `from` into slice `toBit` of `to`, at an offset in both bonds. */
export function placeSlice(
  to: Core,
  toBit: number,
  from: Core,
  bit: number,
  left = 0,
  right = 0,
): void {
  for (let l = 0; l < from.left; l++) {
    const source = (2 * l + bit) * from.right;
    const target = (2 * (l + left) + toBit) * to.right + right;
    for (let r = 0; r < from.right; r++) to.data[target + r] += from.data[source + r];
  }
}

/** Slice `bit` of the core, times a vector on its right bond. */
export function sliceTimes(core: Core, bit: number, vector: ArrayLike<number>): Float64Array {
  const result = newDoubles(core.left);
  for (let l = 0; l < core.left; l++) {
    let sum = 0;
    for (let r = 0, at = (2 * l + bit) * core.right; r < core.right; r++)
      sum += core.data[at + r] * vector[r];
    result[l] = sum;
  }
  return result;
}

/** A vector on the core's left bond, times its slice `bit`. */
export function timesSlice(vector: ArrayLike<number>, core: Core, bit: number): Float64Array {
  const result = newDoubles(core.right);
  for (let l = 0; l < core.left; l++) {
    for (let r = 0, at = (2 * l + bit) * core.right; r < core.right; r++)
      result[r] += vector[l] * core.data[at + r];
  }
  return result;
}

export function bitOf(index: number, bit: number): number {
  return Math.floor(index / 2 ** bit) % 2;
}

/** Block number `block`, of length 2^bond, as a vector on that bond. */
function blockVector(train: Train, bond: number, block: number): Float64Array {
  let vector = newDoubles(1).fill(1);
  for (
    let k = train.length - 1, rest = block, weight = 2 ** (k - bond);
    k >= bond;
    k--, weight /= 2
  ) {
    const bit = rest >= weight ? 1 : 0;
    rest -= bit * weight;
    vector = sliceTimes(train[k], bit, vector);
  }
  return vector;
}

export function entry(train: Train, index: number): number {
  return blockVector(train, 0, index)[0];
}

/** Block number `block`, of length 2^bits, as a train. */
export function subtrain(train: Train, bits: number, block: number): Train {
  if (bits === train.length) return train;
  const vector = blockVector(train, bits, block);
  return [
    ...train.slice(0, bits - 1),
    absorbRight(train[bits - 1], matrix(vector.length, 1, vector)),
  ];
}

/** Row j holds the product of the given cores at the bits of j. */
export function leftInterface(cores: Train): Matrix {
  let rows = matrix(1, 1, Float64Array.of(1));
  for (const core of cores) {
    const both = times(rows, wide(core)).data;
    const [count, width] = [rows.rows, core.right];
    rows = matrix(2 * count, width);
    for (let j = 0; j < 2 * count; j++) {
      const from = (2 * (j % count) + (j < count ? 0 : 1)) * width;
      for (let r = 0; r < width; r++) rows.data[j * width + r] = both[from + r];
    }
  }
  return rows;
}

/** An expansion multiplies this many blocks at once by the entries' vectors within a block. */
const BLOCKS_AT_ONCE = 32;

/** A function that sets `out` to the entries from `start` on. */
export function expander(train: Train): (out: Float64Array, start: number) => void {
  // Half the bits would balance the basis against the blocks' vectors, but the basis must stay in cache.
  const bond = Math.min(Math.ceil(train.length / 2), 10);
  const size = 2 ** bond;
  const basis = transpose(leftInterface(train.slice(0, bond)));
  return (out, start) => {
    for (let done = 0; done < out.length;) {
      const offset = (start + done) % size;
      const count = Math.min(BLOCKS_AT_ONCE, Math.ceil((offset + out.length - done) / size));
      const vectors = matrix(count, basis.rows);
      for (let i = 0, first = (start + done - offset) / size; i < count; i++)
        vectors.data.set(blockVector(train, bond, first + i), i * basis.rows);
      const part = times(vectors, basis).data.subarray(offset, offset + out.length - done);
      out.set(part, done);
      done += part.length;
    }
  };
}

export function ranksOf(train: Train): number[] {
  return [1, ...train.map((core) => core.right)];
}

export function maxRankOf(train: Train): number {
  return Math.max(...ranksOf(train));
}

export function bytesOf(train: Train): number {
  return train.reduce((sum, core) => sum + core.data.byteLength, 0);
}

export function constantTrain(value: number, bits: number): Train {
  return Array.from({ length: bits }, (_, k) =>
    k === 0 ? rankOneCore(value, value) : rankOneCore(1, 1),
  );
}

function scaleCore(core: Core, factor: number): Core {
  return newCore(core.left, core.right, scaled(core.data, factor));
}

export function scale(train: Train, factor: number): Train {
  return factor === 1 ? train : [scaleCore(train[0], factor), ...train.slice(1)];
}

/** Multiplies entry j by e^(rate · j). */
export function scaleByPowers(train: Train, rate: number): Train {
  return train.map((core, k) => {
    const result = newCore(core.left, core.right);
    placeSlice(result, 0, core, 0);
    placeSlice(result, 1, scaleCore(core, Math.exp(rate * 2 ** k)), 1);
    return result;
  });
}

/** Ranks add up. */
export function add(...trains: readonly Train[]): Train {
  const last = trains[0].length - 1;
  return trains[0].map((_, k) => {
    let [lefts, rights] = [0, 0];
    for (const { [k]: core } of trains) {
      lefts += core.left;
      rights += core.right;
    }
    const result = newCore(k === 0 ? 1 : lefts, k === last ? 1 : rights);
    let [left, right] = [0, 0];
    for (const { [k]: core } of trains) {
      for (let bit = 0; bit < 2; bit++) placeSlice(result, bit, core, bit, left, right);
      if (k > 0) left += core.left;
      if (k < last) right += core.right;
    }
    return result;
  });
}

export function pad(train: Train, bits: number): Train {
  return [...train, ...Array.from({ length: bits - train.length }, () => rankOneCore(1, 0))];
}

export function concat(lower: Train, upper: Train): Train {
  return add([...lower, rankOneCore(1, 0)], [...upper, rankOneCore(0, 1)]);
}

export function dot(a: Train, b: Train): number {
  let pairing = matrix(1, 1, Float64Array.of(1));
  a.forEach((core, k) => {
    pairing = times(transpose(tall(core)), tall(absorbLeft(pairing, b[k])));
  });
  return pairing.data[0];
}

/** A copy for keeping: working cores share large buffers, which they would keep alive. */
export function detached(train: Train): Train {
  return train.map(({ left, right, data }) => ({ left, right, data: data.slice() }));
}
