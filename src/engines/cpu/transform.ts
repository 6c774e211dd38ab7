import { ceilPowerOfTwo, isPowerOfTwo } from '../../base/bits.js';
import { borrowDoubles } from '../../base/snapshots.js';
import type { Work } from '../../base/work.js';
import type { ComplexArray } from '../engine.js';
import {
  CYCLIC,
  evaluateAtRoots,
  MIN_LENGTH,
  multiplyBySpectrum,
  type Parts,
  prepareSpectrum,
} from './fft.js';
import type { Address } from './fft-module.js';
import type { Block } from './heap.js';
import { clear, copyOut, inPieces } from './pieces.js';
import { Workspace } from './workspace.js';

export interface ComplexBlock extends Parts {
  readonly block: Block;
}

/** Zeros, with the room that `transformInPlace` needs for `length` entries. */
export function* allocateForTransform(space: Workspace, length: number): Work<ComplexBlock> {
  const room = roomFor(length);
  const block = space.allocate(2 * room);
  yield* clear(space, block.address, 2 * room);
  return { block, re: block.address, im: block.address + 8 * room };
}

function roomFor(length: number): number {
  return Math.max(MIN_LENGTH, isPowerOfTwo(length) ? length : ceilPowerOfTwo(2 * length - 1));
}

/** Exchanging the parts, before and after, turns one direction of the transform into the other. */
function exchanged({ re, im }: Parts): Parts {
  return { re: im, im: re };
}

/** The transform of NumPy, for a power of two. */
export function* transformInPlace(
  space: Workspace,
  x: Parts,
  length: number,
  inverse: boolean,
): Work {
  const room = roomFor(length);
  yield* evaluateAtRoots(space, inverse ? x : exchanged(x), room, inverse ? 1 / length : 1);
  if (room === length) return;
  // A short vector was padded with zeros, and its roots are among those of the longer one.
  for (const part of [x.re, x.im]) {
    const values = space.view(part, room);
    for (let k = 0; k < room; k++) values[k] = k < length ? values[(k * room) / length] : 0;
  }
}

/** Bluestein's forward transform: jk = (j² + k² - (k - j)²) / 2 makes it a product with a chirp. */
function* transformByChirp(space: Workspace, x: Parts, length: number, scale: number): Work {
  const room = roomFor(length);
  const chirp = yield* allocateForTransform(space, length);
  yield* inPieces(length, (from, count) => {
    space.wasm.chirp(chirp.re, chirp.im, length, from, from + count);
    for (const part of [chirp.re, chirp.im]) {
      const values = space.view(part, room);
      for (let j = Math.max(1, from); j < from + count; j++) values[room - j] = values[j];
    }
  });
  const unchirp = (from: number, count: number): void => {
    const at = 8 * from;
    space.wasm.timesConjugate(x.re + at, x.im + at, chirp.re + at, chirp.im + at, count);
  };
  const spectrum = yield* prepareSpectrum(space, chirp, room, CYCLIC);
  yield* inPieces(length, unchirp);
  yield* multiplyBySpectrum(space, spectrum, x, x, scale);
  yield* inPieces(length, unchirp);
}

/**
 * The discrete Fourier transform of any length from 1 on, with NumPy's sign and scaling. The caller
 * fills and reads the parts where they are transformed, which saves a copy each way, and must call `dispose`.
 */
export class ArrayTransform {
  private readonly space = new Workspace();
  private readonly addresses: Address[] = [];
  private length = 0;

  /** Room for the real part, and on a second call for the imaginary one. Fill it at once. */
  addPart(length: number): Float64Array {
    const { address } = this.space.allocate(roomFor(length));
    this.addresses.push(address);
    this.length = length;
    return this.space.view(address, length);
  }

  /** Gives whether the result is finite. */
  *run(inverse: boolean): Work<boolean> {
    const { space, addresses, length } = this;
    const isReal = addresses.length === 1;
    if (isReal) this.addPart(length);
    const x = { re: addresses[0], im: addresses[1] };
    const filled = isReal ? 0 : length;
    yield* clear(space, x.re + 8 * length, roomFor(length) - length);
    yield* clear(space, x.im + 8 * filled, roomFor(length) - filled);
    if (isPowerOfTwo(length)) yield* transformInPlace(space, x, length, inverse);
    else
      yield* transformByChirp(space, inverse ? exchanged(x) : x, length, inverse ? 1 / length : 1);
    let peak = 0;
    yield* inPieces(length, (from, count) => {
      for (const part of addresses) peak = Math.max(peak, space.wasm.peak(part + 8 * from, count));
    });
    return Number.isFinite(peak);
  }

  /** The result where it lies. Read it before the next pause. */
  view(): ComplexArray {
    const [re, im] = this.addresses.map((address) => this.space.view(address, this.length));
    return { re, im };
  }

  *copy(): Work<ComplexArray> {
    const { space, addresses, length } = this;
    return {
      re: yield* copyOut(space, addresses[0], borrowDoubles(length)),
      im: yield* copyOut(space, addresses[1], borrowDoubles(length)),
    };
  }

  dispose(): void {
    this.space.dispose();
  }
}
