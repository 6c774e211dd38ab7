// One core of a product of two trains, applied to many vectors as A·X·Bᵀ and never formed.
import type { Work } from '../../base/work.js';
import type { Core } from '../contractor.js';
import { borrowScratch, type Scratch } from '../../math/dense-kernels.js';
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

/** Leaves the images of the columns of x in scratch: those for bit 0, then beside them those for bit 1. */
function* apply(
  scratch: Scratch,
  core: KroneckerCore,
  x: Matrix,
  upward: boolean,
): Work<{ address: number; rows: number }> {
  const [a, b] = [orient(core.a, upward), orient(core.b, upward)];
  const width = x.columns;
  const rows = core.carries * a.to * b.to;
  const [aData, bData, input] = [
    scratch.put(core.a.data),
    scratch.put(core.b.data),
    scratch.put(x.data),
  ];
  const half = scratch.reserve(a.to * b.from * width);
  const address = scratch.reserve(rows * 2 * width);
  const { product } = scratch.kernels;
  const slices = core.a.data.length / (core.a.left * core.a.right);
  let written = 0;
  for (let carry = 0; carry < core.carries; carry++) {
    for (let i = 0; i < slices; i++) {
      const [slice, wide] = [aData + 8 * i * core.a.right, b.from * width];
      product(
        a.to,
        wide,
        a.from,
        slice,
        a.row,
        a.column,
        input + 8 * carry * a.from * wide,
        half,
        8 * wide,
        0,
        1,
      );
      for (const term of core.terms) {
        if (term.i !== i || (upward ? term.carryIn : term.carryOut) !== carry) continue;
        const next = upward ? term.carryOut : term.carryIn;
        const out = address + 8 * width * (2 * next * a.to * b.to + term.bit);
        const flag = 1 << (2 * next + term.bit);
        const add = written & flag ? 1 : 0;
        product(
          b.to,
          width,
          b.from,
          bData + 8 * term.j * core.b.right,
          b.row,
          b.column,
          half,
          out,
          16 * width,
          add,
          a.to,
        );
        written |= flag;
        if (a.to * Math.max(a.from, b.to) * wide > LONG_PRODUCT / 12) yield;
      }
    }
  }
  return { address, rows };
}

/** Carries a sketch over one more bit; see `mixColumns` for the recipe and for column 0. */
export function* extendSketch(
  core: KroneckerCore,
  sketch: Matrix,
  recipe: Float64Array,
  seed: number,
): Work<Matrix> {
  const scratch = borrowScratch();
  const { address, rows } = yield* apply(scratch, core, sketch, true);
  const width = sketch.columns;
  const out = scratch.reserve(rows * width);
  scratch.kernels.mixColumns(rows, width, address, scratch.put(recipe), seed, out);
  const result = matrix(rows, width, scratch.take(out, rows * width));
  scratch.giveBack();
  return result;
}

export interface TestedHalves {
  /** The halves, tested with every column of the sketch but the first. */
  readonly values: Matrix;
  /** The size of the terms that were summed for each half, by the sketch's first column. */
  readonly sizes: Float64Array;
  /** The chosen halves. It may be called once. */
  pick(chosen: readonly number[]): Matrix;
}

/** Splits blocks, given as bond vectors, into their halves, and tests those with the sketch of the bits below. */
export function* testHalves(
  core: KroneckerCore,
  blocks: Matrix,
  sketch: Matrix,
): Work<TestedHalves> {
  const scratch = borrowScratch();
  const { address, rows } = yield* apply(scratch, core, blocks, false);
  const [columns, tests, step] = [2 * blocks.columns, sketch.columns - 1, 8 * sketch.columns];
  const [weights, values, sizes] = [
    scratch.put(sketch.data),
    scratch.reserve(tests * columns),
    scratch.reserve(columns),
  ];
  const batch = 4 * Math.ceil(LONG_PRODUCT / (4 * rows * columns));
  for (let done = 0; done < tests; done += batch) {
    if (done > 0) yield;
    const [count, from, to] = [
      Math.min(batch, tests - done),
      weights + 8 * (done + 1),
      values + 8 * done * columns,
    ];
    scratch.kernels.product(count, columns, rows, from, 8, step, address, to, 8 * columns, 0, 1);
  }
  scratch.kernels.roundoffSizes(rows, columns, address, weights, step, sizes);
  return {
    values: matrix(tests, columns, scratch.take(values, tests * columns)),
    sizes: scratch.take(sizes, columns),
    pick(chosen) {
      const out = scratch.reserve(rows * chosen.length);
      scratch.kernels.gatherColumns(
        rows,
        columns,
        address,
        chosen.length,
        scratch.put(chosen),
        out,
      );
      const result = matrix(rows, chosen.length, scratch.take(out, rows * chosen.length));
      scratch.giveBack();
      return result;
    },
  };
}
