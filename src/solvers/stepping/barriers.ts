// A barrier is a value of one component where its rate vanishes, as that of -y / (K + y) does at 0.
// The solution stops there. But if the rate is the same again just beyond, as it is past that pole,
// a step leaps over and both its ends look right. Three signs give it away, and then rhs is
// sampled between the ends:
// - The component changes sign.
// - The fourth difference of its rate in time leaps: near a pole at least fourfold, and on a smooth
//   curve at most threefold.
// - Its move suddenly differs by half from the last: a kick, as when Adams' predictor lands
//   near the pole.
import { findBarrier, VANISHED } from '../adaptive/find-barrier.js';
import type { Equations } from '../../problems/nonlinear.js';

const LEAP = 3.5;
/** Until then the differences reach back to before the start, or to the last barrier. */
const BLIND_STEPS = 6;
/** Newton's tolerance times the 16 of a fourth difference, with a margin. */
const NOISE = 1e-11;
/** Each search costs calls of the whole rhs, so only the likeliest components of a step get one. */
const MAX_SEARCHES = 4;
/** For each component: its last rate and differences 1 to 3, the last two sizes of the fourth, its last move, and that move's kick. */
const KEPT = 8;

export interface Barrier {
  readonly component: number;
  /** Just before the barrier, where the rate has fallen by half. */
  readonly value: number;
}

interface Suspect {
  readonly component: number;
  readonly changesSign: boolean;
  isRough: boolean;
  weight: number;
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
    let suspects: Suspect[] | undefined;
    for (let i = 0, at = 0; i < y.length; i++, at += KEPT) {
      const fourth = Math.abs(rates[i] - d[at] - d[at + 1] - d[at + 2] - d[at + 3]);
      const move = y[i] - last[i];
      const kick = Math.abs(move - d[at + 6]);
      const isRough =
        gains[i] * fourth > NOISE * this.peaks[i] &&
        (this.blindSteps > 0 ||
          (fourth > LEAP * d[at + 4] && fourth > LEAP * d[at + 5]) ||
          (2 * kick > Math.abs(move) && kick > 2 * d[at + 7]));
      const changesSign = y[i] < 0 !== last[i] < 0;
      if (!changesSign && !isRough) continue;
      // Only a rate that drives the move can stop it.
      if (move === 0 || (gains[i] * rates[i]) / move < VANISHED) continue;
      const weight = (gains[i] * fourth) / Math.max(this.peaks[i], Math.abs(y[i]));
      (suspects ??= []).push({ component: i, weight, isRough, changesSign });
    }
    return suspects && this.search(t, y, rates, suspects);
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
      d[at + 7] = Math.abs(y[i] - last[i] - d[at + 6]);
      d[at + 6] = y[i] - last[i];
      last[i] = y[i];
      if (Math.abs(y[i]) > peaks[i]) peaks[i] = Math.abs(y[i]);
    }
    this.blindSteps--;
  }

  private search(
    t: number,
    y: Float64Array,
    rates: Float64Array,
    suspects: Suspect[],
  ): Barrier | undefined {
    const { point, pointRates } = this;
    const crossing = suspects.filter(({ changesSign }) => changesSign);
    // Signs change all the time in a large system, so one call screens them all.
    if (crossing.length > 0) {
      point.set(y);
      for (const { component } of crossing) point[component] = 0;
      this.equations.rhs(t, point, pointRates);
    }
    for (const suspect of crossing) {
      if (!(pointRates[suspect.component] / rates[suspect.component] < 0.5)) continue;
      suspect.isRough = true;
      suspect.weight++;
    }
    const likeliest = suspects.filter(({ isRough }) => isRough).sort((a, b) => b.weight - a.weight);
    for (const { component } of likeliest.slice(0, MAX_SEARCHES)) {
      const value = findBarrier(this.rateOf(component, t, y), this.last[component], y[component]);
      if (value === undefined) continue;
      this.blindSteps = BLIND_STEPS;
      return { component, value };
    }
    return undefined;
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
