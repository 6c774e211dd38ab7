// One core of a product of two trains, applied to many vectors as A·X·Bᵀ and never formed.
import type { Work } from '../../base/work.js';
import type { Core } from '../contractor.js';
import type { Scratch, ScratchMatrix } from '../../math/dense-kernels.js';
import { matrix, type Matrix } from '../../math/dense.js';

/** Puts slice `i` of A ⊗ slice `j` of B at output bit `bit`, between two carries. */
export interface Term {
  readonly carryIn: number;
  readonly i: number;
  readonly j: number;
  readonly bit: number;
  readonly carryOut: number;
}

/** A may have more than two slices, as an operator's core has. Its bond vectors are indexed (carry, a, b). */
export interface KroneckerCore {
  readonly a: Core;
  readonly b: Core;
  readonly carries: number;
  /** Every pair of a bit and a carry, in or out, occurs in some term. */
  readonly terms: readonly Term[];
}

/** Multiplications between pauses: some tens of milliseconds. Ordinary ranks never pause within a core. */
const LONG_PRODUCT = 1e8;

/** A core's slices as matrices that map the bond on one side to the bond on the other. */
function orient(
  core: Core,
  upward: boolean,
): { from: number; to: number; row: number; column: number } {
  const stride = (8 * core.data.length) / core.left;
  return upward
    ? { from: core.left, to: core.right, row: 8, column: stride }
    : { from: core.right, to: core.left, row: stride, column: 8 };
}

/** The images of the columns of x, a multiple of four: those for bit 0, then beside them those for bit 1. */
function* apply(
  scratch: Scratch,
  core: KroneckerCore,
  x: ScratchMatrix,
  upward: boolean,
): Work<ScratchMatrix> {
  const a = orient(core.a, upward);
  const b = orient(core.b, upward);
  const width = x.columns;
  const wide = b.from * width;
  const images = scratch.matrix(core.carries * a.to * b.to, 2 * width);
  const aData = scratch.put(core.a.data);
  const bData = scratch.put(core.b.data);
  const half = scratch.reserve(a.to * wide);
  const list = scratch.reserve(2 * (Math.max(a.to * a.from, b.to * b.from) + 1));
  const { sparseProduct } = scratch.kernels;
  const slices = core.a.data.length / (core.a.left * core.a.right);
  let written = 0;
  for (let carry = 0; carry < core.carries; carry++) {
    const input = x.address + 8 * carry * a.from * wide;
    for (let i = 0; i < slices; i++) {
      const aSlice = aData + 8 * i * core.a.right;
      sparseProduct(a.to, wide, a.from, aSlice, a.row, a.column, input, half, 8 * wide, 0, 1, list);
      for (let k = 0; k < core.terms.length; k++) {
        const term = core.terms[k];
        if (term.i !== i || (upward ? term.carryIn : term.carryOut) !== carry) continue;
        const next = upward ? term.carryOut : term.carryIn;
        const out = images.address + 8 * width * (2 * next * a.to * b.to + term.bit);
        const flag = 1 << (2 * next + term.bit);
        const add = written & flag ? 1 : 0;
        const bSlice = bData + 8 * term.j * core.b.right;
        sparseProduct(
          b.to,
          width,
          b.from,
          bSlice,
          b.row,
          b.column,
          half,
          out,
          16 * width,
          add,
          a.to,
          list,
        );
        written |= flag;
        if (a.to * Math.max(a.from, b.to) * wide > LONG_PRODUCT / 12) yield;
      }
    }
  }
  return images;
}

/** Carries a sketch over one more bit; see `mixColumns` for the recipe and for column 0. */
export function* extendSketch(
  scratch: Scratch,
  core: KroneckerCore,
  sketch: ScratchMatrix,
  recipe: Float64Array,
  seed: number,
): Work<ScratchMatrix> {
  const result = scratch.matrix(core.carries * core.a.right * core.b.right, sketch.columns);
  const { top } = scratch;
  const { rows, address } = yield* apply(scratch, core, sketch, true);
  scratch.kernels.mixColumns(
    rows,
    sketch.columns,
    address,
    scratch.put(recipe),
    seed,
    result.address,
  );
  scratch.top = top;
  return result;
}

/** The arrays are views of the scratch, and last until `pick`. */
export interface TestedHalves {
  /** The halves, tested with every column of the sketch but the first. */
  readonly values: Matrix;
  /** The size of the terms that were summed for each half, by the sketch's first column. */
  readonly sizes: Float64Array;
  /** The chosen halves, which take the place of the blocks. It may be called once. */
  pick(chosen: readonly number[]): ScratchMatrix;
}

/**
 * Splits blocks, given as bond vectors, into their halves, and tests those with the sketch of the bits
 * below. The blocks are the last thing in the scratch.
 */
export function* testHalves(
  scratch: Scratch,
  core: KroneckerCore,
  blocks: ScratchMatrix,
  sketch: ScratchMatrix,
): Work<TestedHalves> {
  const { address, rows, columns } = yield* apply(scratch, core, blocks, false);
  const tests = sketch.columns - 1;
  const step = 8 * sketch.columns;
  const values = scratch.reserve(tests * columns);
  const sizes = scratch.reserve(columns);
  const batch = 4 * Math.ceil(LONG_PRODUCT / (4 * rows * columns));
  for (let done = 0; done < tests; done += batch) {
    if (done > 0) yield;
    const count = Math.min(batch, tests - done);
    const from = sketch.address + 8 * (done + 1);
    const to = values + 8 * done * columns;
    scratch.kernels.product(count, columns, rows, from, 8, step, address, to, 8 * columns);
  }
  scratch.kernels.roundoffSizes(rows, columns, address, sketch.address, step, sizes);
  return {
    values: matrix(tests, columns, scratch.view(values, tests * columns)),
    sizes: scratch.view(sizes, columns),
    pick(chosen) {
      // The kernels take multiples of four columns.
      const width = 4 * Math.ceil(chosen.length / 4);
      const list = scratch.reserve(width);
      const out = scratch.reserve(rows * width);
      for (let j = 0; j < width; j++)
        scratch.heap[list / 8 + j] = j < chosen.length ? chosen[j] : 0;
      scratch.kernels.gatherColumns(rows, columns, address, width, list, out);
      scratch.heap.copyWithin(blocks.address / 8, out / 8, out / 8 + rows * width);
      scratch.top = blocks.address;
      return scratch.matrix(rows, width);
    },
  };
}
