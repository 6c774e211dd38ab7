// The local maxima of a solution on the CPU. shaders/sweep/output.wgsl follows the same rule.
import type { Curve } from '../../base/curve.js';
import { peakNear } from '../../math/crossings.js';
import type { PeakRequest } from '../../problems/sweep.js';

/** An interval of the adaptive solver holds up to about two periods of an oscillation. */
const SAMPLES_AN_INTERVAL = 24;
/**
 * Between these shares of tEnd a maximum counts although the curve has had no time to fall. A later
 * one may be the round-off of a curve that still rises.
 */
export const [LATE_FROM, LATE_UNTIL] = [1 - 2 ** -8, 1 - 2 ** -16];

type Sampled = Pick<Curve, 'steps' | 'tEnd' | 'time' | 'at'>;

/** Each sample, with a summit in place of one that is higher than its neighbours. */
function* outline(curve: Sampled, from: number): Generator<[time: number, value: number]> {
  let [before, earlier, time, value] = [0, Infinity, 0, curve.at(0)];
  const summit = (next: number, later: number): number =>
    peakNear((t) => curve.at(t), [before, time, next], Float64Array.of(earlier, value, later), 1);
  for (let j = 0; j < curve.steps; j++) {
    const [start, end] = [curve.time(j), curve.time(j + 1)];
    for (let k = SAMPLES_AN_INTERVAL - 1; k >= 0; k--) {
      const next = end - ((end - start) * k) / SAMPLES_AN_INTERVAL;
      if (next <= time) continue;
      const later = curve.at(next);
      const isTop = next > from && value > earlier && value >= later;
      const top = isTop ? summit(next, later) : time;
      yield [top, isTop ? curve.at(top) : value];
      [before, earlier, time, value] = [time, value, next, later];
    }
  }
  // A maximum may also lie between the last two samples.
  const top = value > earlier ? summit(time, value) : time;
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
  const isLate = when > Math.max(from, LATE_FROM * curve.tEnd) && when < LATE_UNTIL * curve.tEnd;
  if (rising && isLate && extreme > curve.at(curve.tEnd)) peaks.push(extreme);
  return peaks.slice(-count);
}
