// Vectors in WebAssembly memory, and the operations on them that need no transform.
import { bitsFor } from '../../base/bits.js';
import { fillFrom, type Sequence } from '../../base/sequence.js';
import type { Work } from '../../base/work.js';
import type { Address } from './fft-module.js';
import type { Block } from './heap.js';
import { clear, copy, inPieces, nextBatchSize, PIECE } from './pieces.js';
import type { Workspace } from './workspace.js';

/** One counted reference to a stretch of a block. */
export interface CpuVector {
  readonly block: Block;
  readonly address: Address;
  readonly length: number;
  /** Entries from here on are zero and take no memory, which makes padding and masking free. */
  readonly stored: number;
}

const MAX_BATCH = 2048;
/** Long enough to hide the cost of a call, short enough to heed a signal behind a slow function. */
const FILL_BATCH = 256;
const MAX_POWERS = 1024;

export function allocateVector(space: Workspace, length: number, stored = length): CpuVector {
  const block = space.allocate(stored);
  return { block, address: block.address, length, stored };
}

/** `length` entries from `start` on, of which at most `kept` are not zero. */
export function slice(
  space: Workspace,
  x: CpuVector,
  start: number,
  length: number,
  kept = length,
): CpuVector {
  space.retain(x.block);
  const stored = Math.max(0, Math.min(x.stored - start, length, kept));
  return { block: x.block, address: x.address + 8 * start, length, stored };
}

function* writeWhole(space: Workspace, to: Address, x: CpuVector): Work {
  yield* copy(space, to, x.address, x.stored);
  yield* clear(space, to + 8 * x.stored, x.length - x.stored);
}

/** A new reference to the same entries, padded to `length`, with its zeros in memory too. */
export function* storedWhole(space: Workspace, x: CpuVector, length = x.length): Work<CpuVector> {
  if (x.stored === length) return slice(space, x, 0, length);
  const out = allocateVector(space, length);
  yield* writeWhole(space, out.address, { ...x, length });
  return out;
}

export function* load(space: Workspace, sequence: Sequence, length: number): Work<CpuVector> {
  const count = Math.min(length, sequence.count);
  const out = allocateVector(space, length);
  if (sequence.stored || sequence.analytic) {
    yield* inPieces(count, (from, size) =>
      fillFrom(sequence, space.view(out.address + 8 * from, size), from),
    );
  } else {
    yield* sample(space, out.address, sequence, count);
  }
  yield* clear(space, out.address + 8 * count, length - count);
  return out;
}

/**
 * A user's function may be slow, and may call the library, which can move the memory under a view.
 * The round-off of a `fill` may depend on where it starts and ends, so only calls of `at` are
 * batched by the clock.
 */
function* sample(space: Workspace, to: Address, sequence: Sequence, count: number): Work {
  const staging = new Float64Array(Math.min(count, MAX_BATCH));
  for (let from = 0, batch = 1; from < count;) {
    const started = Date.now();
    const size = Math.min(sequence.fill ? FILL_BATCH : batch, count - from);
    const values = fillFrom(sequence, staging.subarray(0, size), from);
    space.view(to + 8 * from, size).set(values);
    from += size;
    batch = nextBatchSize(batch, started, MAX_BATCH);
    yield;
  }
}

export function* concat(space: Workspace, lower: CpuVector, upper: CpuVector): Work<CpuVector> {
  const { block, address, length, stored } = lower;
  const inPlace = address === block.address && stored === length && space.double(block, length);
  if (inPlace) space.retain(block);
  const out = inPlace
    ? { block, address, length: 2 * length, stored: 2 * length }
    : allocateVector(space, 2 * length);
  if (!inPlace) yield* writeWhole(space, out.address, lower);
  yield* writeWhole(space, out.address + 8 * length, upper);
  return out;
}

export function* combine(
  space: Workspace,
  terms: readonly (readonly [number, CpuVector])[],
): Work<CpuVector> {
  const out = allocateVector(
    space,
    terms[0][1].length,
    Math.max(...terms.map(([, x]) => x.stored)),
  );
  yield* inPieces(out.stored, (from, count) => {
    const to = out.address + 8 * from;
    space.view(to, count).fill(0);
    for (const [weight, { address, stored }] of terms) {
      if (stored > from)
        space.wasm.addScaled(to, address + 8 * from, Math.min(count, stored - from), weight);
    }
  });
  return out;
}

/** Each factor is the product of two exponentials, so errors do not build up along the vector. */
export function* scaleByPowers(space: Workspace, x: CpuVector, rate: number): Work<CpuVector> {
  const out = allocateVector(space, x.length, x.stored);
  let run = MAX_POWERS;
  while (run > 1 && (run > x.length || Math.abs(rate) * run > 16)) run /= 2;
  const powers = space.allocate(run);
  const table = space.view(powers.address, run);
  for (let j = 0; j < run; j++) table[j] = Math.exp(rate * j);
  yield* inPieces(x.stored, (from, count) => {
    for (let j = from; j < from + count; j += run) {
      const root = Math.min(Math.exp((rate * j) / 2), Number.MAX_VALUE);
      space.wasm.scaleBy(
        out.address + 8 * j,
        x.address + 8 * j,
        Math.min(run, x.stored - j),
        powers.address,
        root,
      );
    }
  });
  space.release(powers);
  return out;
}

export function* levelPeaks(space: Workspace, x: CpuVector): Work<Float64Array> {
  const peaks = new Float64Array(bitsFor(x.length) + 1);
  for (let slot = 0, from = 0, end = 1; from < x.stored; slot++, end *= 2) {
    while (from < Math.min(end, x.stored)) {
      if (from >= PIECE) yield;
      const count = Math.min(PIECE, end - from, x.stored - from);
      peaks[slot] = Math.max(peaks[slot], space.wasm.peak(x.address + 8 * from, count));
      from += count;
    }
  }
  return peaks;
}
