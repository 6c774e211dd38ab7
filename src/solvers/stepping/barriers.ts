// A barrier is a value of one component where its rate vanishes, as that of -y / (K + y) does at 0.
// The solution stops there. But if the rate is the same again just beyond, as it is past that pole,
// a step leaps over and both its ends look right. Three signs give it away, and then rhs is
// sampled between the ends:
// - The component changes sign.
// - The fourth difference of its rate in time jumps, as it does near a pole.
// - Its move suddenly differs by half from the last, as when Adams' predictor lands near the pole.
import { findBarrier, VANISHED } from '../adaptive/find-barrier.js';
import type { Equations } from '../../problems/nonlinear.js';

/**
 * From step to step a fourth difference grows at least fourfold near a pole, and at most threefold
 * on a smooth curve.
 */
const POLE_GROWTH = 3.5;
/**
 * For this many steps after the start or a barrier there are too few differences to judge by, so
 * every step counts as rough.
 */
const WARM_UP_STEPS = 6;
/** A fourth difference below this share of the peak is Newton's tolerance, 1e-13, magnified 16 times, with a margin. */
const NOISE = 1e-11;
/** Each search costs calls of the whole rhs, so only the likeliest components of a step get one. */
const MAX_SEARCHES = 4;
export interface Barrier {
  readonly component: number;
  /** Just before the barrier, where the rate has fallen by half. */
  readonly value: number;
}

interface Suspect {
  readonly component: number;
  readonly changesSign: boolean;
  isRough: boolean;
  likelihood: number;
}

/** The recent steps of one component. */
class Trend {
  /** The last rate, and its backward differences. */
  rate = 0;
  first = 0;
  second = 0;
  third = 0;
  /** The sizes of the last two fourth differences. */
  fourth = 0;
  earlierFourth = 0;
  /** The last change of y, and by how much it differed from the one before. */
  move = 0;
  moveChange = 0;

  /** The size of the fourth difference, were `rate` the next. */
  fourthWith(rate: number): number {
    return Math.abs(rate - this.rate - this.first - this.second - this.third);
  }

  add(rate: number, move: number): void {
    const first = rate - this.rate;
    const second = first - this.first;
    this.earlierFourth = this.fourth;
    this.fourth = this.fourthWith(rate);
    this.third = second - this.second;
    this.second = second;
    this.first = first;
    this.rate = rate;
    this.moveChange = Math.abs(move - this.move);
    this.move = move;
  }
}

export class BarrierWatch {
  private readonly last: Float64Array;
  private readonly peaks: Float64Array;
  private readonly trends: readonly Trend[];
  private readonly point: Float64Array;
  private readonly pointRates: Float64Array;
  private warmUpSteps = WARM_UP_STEPS;

  constructor(
    private readonly equations: Equations,
    private readonly gains: Float64Array,
  ) {
    this.last = equations.y0.slice();
    this.peaks = this.last.map(Math.abs);
    this.trends = Array.from(gains, () => new Trend());
    this.point = new Float64Array(gains.length);
    this.pointRates = new Float64Array(gains.length);
  }

  /** A barrier between the last accepted step and this one, if there is any. */
  find(t: number, y: Float64Array, rates: Float64Array): Barrier | undefined {
    const { last, gains, trends } = this;
    let suspects: Suspect[] | undefined;
    for (let i = 0; i < y.length; i++) {
      const trend = trends[i];
      const fourth = trend.fourthWith(rates[i]);
      const move = y[i] - last[i];
      const moveChange = Math.abs(move - trend.move);
      const isRough =
        gains[i] * fourth > NOISE * this.peaks[i] &&
        (this.warmUpSteps > 0 ||
          (fourth > POLE_GROWTH * trend.fourth && fourth > POLE_GROWTH * trend.earlierFourth) ||
          (2 * moveChange > Math.abs(move) && moveChange > 2 * trend.moveChange));
      const changesSign = y[i] < 0 !== last[i] < 0;
      if (!changesSign && !isRough) continue;
      // Skip a component that moves by its memory and not by its present rate, since a zero of that
      // rate would not stop it.
      if (move === 0 || (gains[i] * rates[i]) / move < VANISHED) continue;
      const likelihood = (gains[i] * fourth) / Math.max(this.peaks[i], Math.abs(y[i]));
      (suspects ??= []).push({ component: i, likelihood, isRough, changesSign });
    }
    return suspects && this.search(t, y, rates, suspects);
  }

  accept(y: Float64Array, rates: Float64Array): void {
    const { trends, last, peaks } = this;
    for (let i = 0; i < y.length; i++) {
      trends[i].add(rates[i], y[i] - last[i]);
      last[i] = y[i];
      if (Math.abs(y[i]) > peaks[i]) peaks[i] = Math.abs(y[i]);
    }
    this.warmUpSteps--;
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
      suspect.likelihood++;
    }
    const likeliest = suspects
      .filter(({ isRough }) => isRough)
      .sort((a, b) => b.likelihood - a.likelihood);
    for (const { component } of likeliest.slice(0, MAX_SEARCHES)) {
      const value = findBarrier(this.rateOf(component, t, y), this.last[component], y[component]);
      if (value === undefined) continue;
      this.warmUpSteps = WARM_UP_STEPS;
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
