// The local maxima of a solution on the CPU. shaders/sweep/output.wgsl follows the same rule.
import type { Curve } from '../../base/curve.js';
import type { PeakRequest } from '../../problems/sweep.js';

/** An interval of the adaptive solver holds up to about two periods of an oscillation. */
const SAMPLES_AN_INTERVAL = 24;
/** A maximum within this last share of the time counts, although the curve has had no time to fall. */
export const LAST_SHARE = 1 / 256;

type Sampled = Pick<Curve, 'steps' | 'tEnd' | 'time' | 'at'>;

/** Narrows a bracket, whose middle is its highest point, by halving both sides. Gives the time. */
function summit(curve: Sampled, left: number, middle: number, right: number): number {
  let highest = curve.at(middle);
  // Near a smooth maximum, each round gains two bits of the value.
  for (let round = 0; round < 20; round++) {
    const [before, after] = [(left + middle) / 2, (middle + right) / 2];
    const [early, late] = [curve.at(before), curve.at(after)];
    if (early > highest && early >= late) [right, middle, highest] = [middle, before, early];
    else if (late > highest) [left, middle, highest] = [middle, after, late];
    else [left, right] = [before, after];
  }
  return middle;
}

/** Each sample, with a summit in place of one that is higher than its neighbours. */
function* outline(curve: Sampled, from: number): Generator<[time: number, value: number]> {
  let [before, earlier, time, value] = [0, Infinity, 0, curve.at(0)];
  for (let j = 0; j < curve.steps; j++) {
    const [start, end] = [curve.time(j), curve.time(j + 1)];
    for (let k = SAMPLES_AN_INTERVAL - 1; k >= 0; k--) {
      const next = end - ((end - start) * k) / SAMPLES_AN_INTERVAL;
      if (next <= time) continue;
      const later = curve.at(next);
      const isTop = next > from && value > earlier && value >= later;
      const top = isTop ? summit(curve, before, time, next) : time;
      yield [top, isTop ? curve.at(top) : value];
      [before, earlier, time, value] = [time, value, next, later];
    }
  }
  // A maximum may also lie between the last two samples.
  const top = value > earlier ? summit(curve, before, time, time) : time;
  yield [top, curve.at(top)];
  yield [time, value];
}

/**
 * In order of time. The curve must rise to a peak and fall from it by more than `tolerance` times its
 * largest value so far, or round-off at an equilibrium would pass for peaks.
 */
export function peaksOf(curve: Sampled, { from, count }: PeakRequest, tolerance: number): number[] {
  const peaks: number[] = [];
  let [rising, extreme, when, size] = [false, Infinity, 0, 0];
  for (const [time, value] of outline(curve, from)) {
    size = Math.max(size, Math.abs(value));
    const gain = rising ? value - extreme : extreme - value;
    const turned = -gain > tolerance * size;
    if (turned && rising && when > from) peaks.push(extreme);
    if (turned) rising = !rising;
    if (turned || gain > 0) [extreme, when] = [value, time];
  }
  const isLate = when > Math.max(from, (1 - LAST_SHARE) * curve.tEnd);
  if (rising && isLate && extreme > curve.at(curve.tEnd)) peaks.push(extreme);
  return peaks.slice(-count);
}
