// Products of complex polynomials modulo x^n - 1 or x^n - i, for n a power of two.
//
// The second serves real data: a real polynomial of 2n coefficients, taken modulo x^n - i, has its
// lower half in the real parts and its upper half in the imaginary parts. So one complex transform
// of length n does the work of a real one of length 2n, with no pass to pack or to untangle.
import type { Work } from '../../base/work.js';
import type { Address } from './fft-module.js';
import type { Block } from './heap.js';
import { inPieces, PIECE } from './pieces.js';
import type { Workspace } from './workspace.js';

export const MIN_LENGTH = 32;

/** Moduli, as nodes of the tree in assembly/fft/twiddles.ts. */
export const CYCLIC = 0;
export const RIGHT_ANGLE = 2;
type Modulus = typeof CYCLIC | typeof RIGHT_ANGLE;

/** In place of an address: an input that is zero, or an output that nobody wants. */
export const NONE = 0;

const CELL_BYTES = 32;

export interface Parts {
  readonly re: Address;
  readonly im: Address;
}

/** A transformed polynomial of `length` coefficients, in the order that the tree leaves them. */
export interface Spectrum {
  readonly block: Block;
  readonly length: number;
  readonly modulus: Modulus;
}

function advance(address: Address, bytes: number): Address {
  return address === NONE ? NONE : address + bytes;
}

function* descendChildren(
  space: Workspace,
  cells: Address,
  kernel: Address,
  node: number,
  size: number,
): Work {
  const quarter = size / 4;
  for (let child = 4 * node; child < 4 * node + 4; child++) {
    const at = cells;
    if (quarter <= PIECE) {
      space.wasm.descend(at, kernel, child, quarter);
    } else {
      yield* inPieces(quarter / 4, (from, count) =>
        space.wasm.split(at + CELL_BYTES * from, child, quarter, count),
      );
      yield* descendChildren(space, at, kernel, child, quarter);
      if (kernel !== NONE) {
        yield* inPieces(quarter / 4, (from, count) =>
          space.wasm.merge(at + CELL_BYTES * from, child, quarter, count),
        );
      }
    }
    if (size > PIECE) yield;
    cells += CELL_BYTES * quarter;
    kernel = advance(kernel, CELL_BYTES * quarter);
  }
}

/** The top level of butterflies, which also moves the data between plain arrays and cells. */
function outerPass(
  space: Workspace,
  direction: 'enter' | 'leave',
  { block, length, modulus }: Spectrum,
  { re, im }: Parts,
  scale: number,
): Work {
  const pass =
    im === NONE ? (`${direction}Real` as const) : re === NONE ? 'leaveImaginary' : direction;
  return inPieces(length / 8, (from, count) => {
    const cells = block.address + CELL_BYTES * from;
    space.wasm[pass](
      cells,
      modulus,
      length / 2,
      count,
      advance(re, 16 * from),
      advance(im, 16 * from),
      scale,
    );
  });
}

function* transformed(
  space: Workspace,
  x: Parts,
  length: number,
  modulus: Modulus,
  scale: number,
  kernel: Address,
): Work<Spectrum> {
  const spectrum = { block: space.allocate(2 * length), length, modulus };
  yield* outerPass(space, 'enter', spectrum, x, scale);
  yield* descendChildren(space, spectrum.block.address, kernel, modulus, length / 2);
  return spectrum;
}

/** The caller releases the spectrum's block. */
export function prepareSpectrum(
  space: Workspace,
  kernel: Parts,
  length: number,
  modulus: Modulus,
): Work<Spectrum> {
  // Dividing first keeps every later value within the size of the product.
  return transformed(space, kernel, length, modulus, 2 / length, NONE);
}

/** out = factor · kernel · x. The output may be the input. */
export function* multiplyBySpectrum(
  space: Workspace,
  kernel: Spectrum,
  x: Parts,
  out: Parts,
  factor = 1,
): Work {
  const product = yield* transformed(
    space,
    x,
    kernel.length,
    kernel.modulus,
    1,
    kernel.block.address,
  );
  yield* outerPass(space, 'leave', product, out, factor);
  space.release(product.block);
}

/** In place, x_k becomes scale times the sum of x_j e^(2πi jk / length). */
export function* evaluateAtRoots(space: Workspace, x: Parts, length: number, scale: number): Work {
  const { block } = yield* transformed(space, x, length, CYCLIC, scale, NONE);
  yield* inPieces(length / 2, (from, count) =>
    space.wasm.evaluate(block.address, length / 2, from, from + count, x.re, x.im),
  );
  space.release(block);
}
