// The check of a bifurcation diagram. Chaotic members fail it only after several passes, so checking
// all members takes about six times as long as solving them.
import type { SweepResult } from 'volterra-qtt';
import type { Remark } from '../messages.js';
import { peaksOf } from './batch.js';

export const CHECKED_MEMBERS = 64;

/** Spread by the golden ratio, since an even stride may keep to one line of a plane. */
export function checkedMembers(count: number): number[] {
  const golden = (Math.sqrt(5) - 1) / 2;
  const members = new Set([0, count - 1]);
  for (let k = 1; members.size < CHECKED_MEMBERS; k++)
    members.add(Math.floor(((k * golden) % 1) * count));
  return [...members];
}

/** Relative to the largest peak, and 1 if their numbers differ. */
function peakDifference(peaks: Float64Array, truth: Float64Array): number {
  if (peaks.length !== truth.length) return 1;
  const size = truth.reduce((most, peak) => Math.max(most, Math.abs(peak)), Number.MIN_VALUE);
  return peaks.reduce((most, peak, k) => Math.max(most, Math.abs(peak - truth[k]) / size), 0);
}

/** Gives the `members` of `result` their errors, by comparing their peaks with those of `checked`. */
export function compareWithChecked(
  result: SweepResult,
  checked: SweepResult,
  members: readonly number[],
  tolerance: number,
): Remark {
  const errors: number[] = [];
  for (const [k, member] of members.entries()) {
    if (result.errors[member] === Infinity) continue;
    const difference = peakDifference(peaksOf(result, member), peaksOf(checked, k));
    result.errors[member] = Math.min(1, Math.max(checked.errors[k], difference));
    errors.push(result.errors[member]);
  }
  const held = errors.filter((error) => error <= tolerance).length;
  const doubted =
    held < errors.length
      ? `, and ${errors.length - held} could not be held to it, as happens in chaos`
      : '';
  return {
    message: `only ${errors.length} of ${result.errors.length} members were checked: ${held} are within the tolerance of ${tolerance.toExponential()}${doubted}`,
    cures: [{ text: 'give --estimate to check all, which takes several times as long' }],
  };
}
