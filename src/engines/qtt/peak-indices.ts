import { maxAbs } from '../../base/arrays.js';
import type { Work } from '../../base/work.js';
import { matrix, times } from '../../math/dense.js';
import { pivotRows } from './round-levels.js';
import { sliceTimes, type Train } from './train.js';

/** For each level [2^t, 2^(t+1)), the index of an entry near its largest: the larger half wins, bit by bit. */
export function* peakIndices(train: Train): Work<number[]> {
  const pivots = yield* pivotRows(train);
  const indices: number[] = [];
  let head: Float64Array = Float64Array.of(1);
  for (let level = train.length - 1; level >= 0; level--) {
    let [block, index] = [sliceTimes(train[level], 1, head), 2 ** level];
    for (let k = level - 1; k >= 0; k--) {
      const halves = [0, 1].map((bit) => sliceTimes(train[k], bit, block));
      const [low, high] = halves.map((half) =>
        maxAbs(times(pivots[k], matrix(half.length, 1, half)).data),
      );
      [block, index] = high > low ? [halves[1], index + 2 ** k] : [halves[0], index];
    }
    indices.push(index);
    head = sliceTimes(train[level], 0, head);
    yield;
  }
  return indices;
}
