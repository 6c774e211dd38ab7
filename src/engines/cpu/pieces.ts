import type { Work } from '../../base/work.js';
import type { Address } from './fft-module.js';
import type { Workspace } from './workspace.js';

/** Entries in one piece: about a millisecond of work, even on memory that was never touched. */
export const PIECE = 2 ** 15;

const SLOW_BATCH_MS = 4;

/** Covers [0, total) with calls of `work`. */
export function* inPieces(total: number, work: (from: number, count: number) => void): Work {
  for (let from = 0; from < total; from += PIECE) {
    if (from > 0) yield;
    work(from, Math.min(PIECE, total - from));
  }
}

/**
 * Sizes batches of work whose cost is unknown, such as a user's function: they grow while they are
 * quick. It reads the clock, so no result may depend on where a batch ends.
 */
export function nextBatchSize(size: number, startedAt: number, largest: number): number {
  return Date.now() - startedAt > SLOW_BATCH_MS ? Math.ceil(size / 4) : Math.min(largest, 2 * size);
}

export function copyIn(space: Workspace, to: Address, values: Float64Array): Work {
  return inPieces(values.length, (from, count) =>
    space.view(to + 8 * from, count).set(values.subarray(from, from + count)),
  );
}

export function* copyOut(
  space: Workspace,
  address: Address,
  out: Float64Array,
): Work<Float64Array> {
  yield* inPieces(out.length, (from, count) =>
    out.set(space.view(address + 8 * from, count), from),
  );
  return out;
}

export function copy(space: Workspace, to: Address, source: Address, total: number): Work {
  return inPieces(total, (from, count) =>
    space.view(to + 8 * from, count).set(space.view(source + 8 * from, count)),
  );
}

export function clear(space: Workspace, address: Address, total: number): Work {
  return inPieces(total, (from, count) => space.view(address + 8 * from, count).fill(0));
}
