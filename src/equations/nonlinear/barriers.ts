// A barrier is a value of one component where its rate vanishes, as that of -y / (K + y) does at 0.
// The solution stops there. But if the rate is the same again just beyond, as it is past that pole,
// a step leaps over and both its ends look right. Two signs give it away: the component changes
// sign, or the fourth difference of its rate in time leaps, which near a pole it does at least
// fourfold and on a smooth curve at most threefold. Then rhs is sampled between the ends.
import { findBarrier, VANISHED } from '../../adaptive/find-barrier.js';
import type { Equations } from './problem.js';

const LEAP = 3.5;
/** Until then the differences reach back to before the start, or to the last barrier. */
const BLIND_STEPS = 6;
/** Newton's tolerance times the 16 of a fourth difference, with a margin. */
const NOISE = 1e-11;
/** Each search costs calls of the whole rhs, so only the likeliest components of a step get one. */
const MAX_SEARCHES = 4;
/** For each component: its last rate and differences 1 to 3, then the last two sizes of the fourth. */
const KEPT = 6;

export interface Barrier {
  readonly component: number;
  /** Just before the barrier, where the rate has fallen by half. */
  readonly value: number;
}

export class BarrierWatch {
  private readonly last: Float64Array;
  private readonly peaks: Float64Array;
  private readonly differences: Float64Array;
  private readonly point: Float64Array;
  private readonly pointRates: Float64Array;
  private blindSteps = BLIND_STEPS;

  constructor(
    private readonly equations: Equations,
    private readonly gains: Float64Array,
  ) {
    this.last = equations.y0.slice();
    this.peaks = this.last.map(Math.abs);
    this.differences = new Float64Array(KEPT * gains.length);
    this.point = new Float64Array(gains.length);
    this.pointRates = new Float64Array(gains.length);
  }

  /** A barrier between the last accepted step and this one, if there is any. */
  find(t: number, y: Float64Array, rates: Float64Array): Barrier | undefined {
    const { last, gains, differences: d } = this;
    let suspects: [weight: number, component: number][] | undefined;
    for (let i = 0, at = 0; i < y.length; i++, at += KEPT) {
      const fourth = Math.abs(rates[i] - d[at] - d[at + 1] - d[at + 2] - d[at + 3]);
      const leaps =
        gains[i] * fourth > NOISE * this.peaks[i] &&
        (this.blindSteps > 0 || (fourth > LEAP * d[at + 4] && fourth > LEAP * d[at + 5]));
      const changesSign = y[i] < 0 !== last[i] < 0;
      if (!changesSign && !leaps) continue;
      // Only a rate that drives the move can stop it.
      if (y[i] === last[i] || (gains[i] * rates[i]) / (y[i] - last[i]) < VANISHED) continue;
      const weight = (gains[i] * fourth) / Math.max(this.peaks[i], Math.abs(y[i]));
      (suspects ??= []).push([changesSign ? 1 + weight : weight, i]);
    }
    if (!suspects) return undefined;
    for (const [, component] of suspects.sort((a, b) => b[0] - a[0]).slice(0, MAX_SEARCHES)) {
      const value = findBarrier(this.rateOf(component, t, y), last[component], y[component]);
      if (value === undefined) continue;
      this.blindSteps = BLIND_STEPS;
      return { component, value };
    }
    return undefined;
  }

  accept(y: Float64Array, rates: Float64Array): void {
    const { differences: d, last, peaks } = this;
    for (let i = 0, at = 0; i < y.length; i++, at += KEPT) {
      const first = rates[i] - d[at];
      const second = first - d[at + 1];
      const third = second - d[at + 2];
      d[at + 5] = d[at + 4];
      d[at + 4] = Math.abs(third - d[at + 3]);
      d[at + 3] = third;
      d[at + 2] = second;
      d[at + 1] = first;
      d[at] = rates[i];
      last[i] = y[i];
      if (Math.abs(y[i]) > peaks[i]) peaks[i] = Math.abs(y[i]);
    }
    this.blindSteps--;
  }

  /** One component's rate as a function of that component alone. */
  private rateOf(component: number, t: number, y: Float64Array): (value: number) => number {
    const { point, pointRates } = this;
    point.set(y);
    return (value) => {
      point[component] = value;
      this.equations.rhs(t, point, pointRates);
      return pointRates[component];
    };
  }
}
