import { ceilPowerOfTwo, isPowerOfTwo } from '../../base/bits.js';
import { borrowDoubles } from '../../base/snapshots.js';
import type { Task } from '../../base/task.js';
import { finishWith, type Work } from '../../base/work.js';
import type { ComplexArray } from '../engine.js';
import {
  CYCLIC,
  evaluateAtRoots,
  MIN_LENGTH,
  multiplyBySpectrum,
  type Parts,
  prepareSpectrum,
} from './fft.js';
import type { Block } from './heap.js';
import { clear, copyIn, copyOut, inPieces } from './pieces.js';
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

function* transformCopy(
  space: Workspace,
  { re, im }: ComplexArray,
  inverse: boolean,
): Work<ComplexArray> {
  const { length } = re;
  const x = yield* allocateForTransform(space, length);
  yield* copyIn(space, x.re, re);
  yield* copyIn(space, x.im, im);
  if (isPowerOfTwo(length)) yield* transformInPlace(space, x, length, inverse);
  else yield* transformByChirp(space, inverse ? exchanged(x) : x, length, inverse ? 1 / length : 1);
  return {
    re: yield* copyOut(space, x.re, borrowDoubles(length)),
    im: yield* copyOut(space, x.im, borrowDoubles(length)),
  };
}

/** The discrete Fourier transform of any length from 1 on, with NumPy's sign and scaling. */
export async function transformArray(
  x: ComplexArray,
  inverse: boolean,
  task: Task,
): Promise<ComplexArray> {
  const space = new Workspace();
  try {
    return await finishWith(task, transformCopy(space, x, inverse));
  } finally {
    space.dispose();
  }
}
