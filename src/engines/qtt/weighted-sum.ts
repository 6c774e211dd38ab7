import { timesExp } from '../../base/arrays.js';
import { sliceTimes, timesSlice, type Train } from './train.js';

/**
 * The sum of e^(rate · j + shift) · entry j, for from ≤ j < to. The window is cut into aligned blocks,
 * each weighted from its heavier end, so that no factor leaves the range of doubles before the sum does.
 */
export function weightedSum(
  train: Train,
  rate: number,
  from: number,
  to: number,
  shift: number,
): number {
  const [heavy, light] = rate > 0 ? [1, 0] : [0, 1];
  const blockWeights: Float64Array[] = [Float64Array.of(1)];
  for (const [k, core] of train.entries()) {
    const lighter = timesSlice(blockWeights[k], core, light);
    const decay = Math.exp(-Math.abs(rate) * 2 ** k);
    blockWeights.push(
      timesSlice(blockWeights[k], core, heavy).map((x, r) => x + decay * lighter[r]),
    );
  }
  const sumOf = (bond: number, start: number, block: Float64Array): number => {
    const end = start + 2 ** bond;
    if (end <= from || start >= to) return 0;
    if (start >= from && end <= to) {
      const sum = block.reduce((total, x, r) => total + x * blockWeights[bond][r], 0);
      return timesExp(sum, rate * (rate > 0 ? end - 1 : start) + shift);
    }
    const [lower, upper] = [0, 1].map((bit) =>
      sumOf(bond - 1, start + bit * 2 ** (bond - 1), sliceTimes(train[bond - 1], bit, block)),
    );
    return lower + upper;
  };
  return sumOf(train.length, 0, Float64Array.of(1));
}
