// Two jumps or kinks between the same two samples of their blocks look alike, and a sweep of the
// cross then follows only one. The other is in a block that was dropped, so those are searched.
import type { Work } from '../../base/work.js';

/** Blocks this short are probed at every place, so they hide nothing. */
const FULLY_PROBED_BITS = 4;
/** The weights of a fourth difference add up to this in size. */
const NOISE_GAIN = 16;

/** Narrows a block to the half with the largest fourth difference, again and again. Empty once that is noise. */
function roughestPlaces(
  f: (index: number) => number,
  from: number,
  length: number,
  noise: number,
): number[] {
  const last = from + length - 1;
  // The last point stays inside the block, so its value is carried one step on.
  const at = (index: number): number =>
    index <= last ? f(index) : 3 * (f(last) - f(last - 1)) + f(last - 2);
  // Nine values at a step's distance. The even ones come from the last halving.
  const y = [0, 0, 0, 0, 0, 0, 0, 0, 0];
  for (let k = 0; k < 9; k += 2) y[k] = at(from + (k * length) / 8);
  for (let step = length / 8; step >= 1; step /= 2) {
    for (let k = 1; k < 9; k += 2) y[k] = at(from + k * step);
    let largest = 0;
    let start = 0;
    for (let k = 0; k < 5; k++) {
      const rough = Math.abs(y[k] + y[k + 4] - 4 * (y[k + 1] + y[k + 3]) + 6 * y[k + 2]);
      if (rough > largest) [largest, start] = [rough, k];
    }
    if (!(largest > NOISE_GAIN * noise)) return step === length / 8 ? [] : [from + 4 * step];
    from += start * step;
    for (let k = 0; k < 5; k++) y[k] = y[start + k];
    for (let k = 4; k > 0; k--) y[2 * k] = y[k];
  }
  return [0, 1, 2, 3, 4].map((k) => Math.min(last, from + k));
}

/** Indices at the sharpest feature of every dropped block. `noiseAt` is the error that does not matter. */
export function* hiddenFeatures(
  f: (index: number) => number,
  keptBlocks: readonly number[][],
  noiseAt: (index: number) => number,
): Work<number[]> {
  const points: number[] = [];
  for (let bond = FULLY_PROBED_BITS + 1; bond < keptBlocks.length - 1; bond++) {
    for (const block of keptBlocks[bond + 1].flatMap((q) => [2 * q, 2 * q + 1])) {
      if (keptBlocks[bond].includes(block)) continue;
      const from = block * 2 ** bond;
      points.push(...roughestPlaces(f, from, 2 ** bond, noiseAt(from)));
      yield;
    }
  }
  return points;
}
