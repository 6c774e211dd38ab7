// Convolution term by term, where each entry is accurate relative to its own terms.
import { borrowDoubles } from '../../base/snapshots.js';
import type { Task } from '../../base/task.js';
import { finishWith, type Work } from '../../base/work.js';
import { inPieces, PIECE } from './pieces.js';
import { Workspace } from './workspace.js';

/** The kernel writes whole tiles of this many entries. */
const TILE = 16;

function* sumTerms(space: Workspace, taps: Float64Array, x: Float64Array, out: Float64Array): Work {
  const [reach, room] = [taps.length - 1, Math.min(PIECE, out.length) + TILE];
  const [kernel, window, sums] = [taps.length, reach + room, room].map(
    (length) => space.allocate(length).address,
  );
  space.view(kernel, taps.length).set(taps);
  yield* inPieces(out.length, (from, count) => {
    const first = Math.max(0, from - reach);
    const entries = space.view(window, reach + room).fill(0);
    entries.set(x.subarray(first, from + count), first - (from - reach));
    space.wasm.sumTerms(sums, window + 8 * reach, count, kernel, taps.length);
    out.set(space.view(sums, count), from);
  });
}

/** The first `count` entries of a ∗ b. */
export async function convolveDirectly(
  a: Float64Array,
  b: Float64Array,
  count: number,
  task: Task,
): Promise<Float64Array> {
  const [space, out] = [new Workspace(), borrowDoubles(count)];
  try {
    const [taps, x] = a.length < b.length ? [a, b] : [b, a];
    await finishWith(task, sumTerms(space, taps, x, out));
    return out;
  } finally {
    space.dispose();
  }
}
