// The error that no shorter interval would remove: one floor an unknown.
import { maxAbs } from '../../base/arrays.js';
import { discontinuityOf } from '../../math/jumps.js';
import type { Path } from './path.js';
import type { RightSide } from './right-side.js';
import { TINY, type Scales } from './scales.js';
import type { Interval, Stepper } from './stepper.js';

/** In an interval below this share of its offset, the nodes' times are rounded, which blurs a steep solution. */
const EXACT_TIMES = 2 ** -22;
/** An unknown counts as zero below this many times its summed round-off, and this share of the largest unknown. */
const [ZERO_MARGIN, ZERO_SHARE] = [16, 1e-6];
/** Coefficients up to this many times the measured noise count as noise, so that the widths can grow again. */
const NOISE_MARGIN = 32;
/** What is left of a measurement after each interval. Noise that lasts is then measured again. */
const FADING = 0.8;
/** A jump of the right side below this share of its terms may be a step of round-off, as single precision makes. */
const ROUNDING_STEP = 5e-7;
/** One such step may be meant. After this many, they count as noise. */
const MAX_ROUNDING_STEPS = 8;
const SHORT = 2 ** -10;
/** Larger jumps are noise if every stretch of this share of tEnd holds one: too many for breakpoints. */
const DENSE = 2 ** -22;
const DENSE_PLACES = [0.21, 0.53, 0.87];
/** A kink leaves fewer rough intervals in a row. */
const LASTING = 4;

export interface NoiseLimits {
  readonly tEnd: number;
  /** The pass's local tolerance, and the loosest to which noise may drive it. */
  readonly tolerance: number;
  readonly noiseTolerance: number;
}

/**
 * Round-off is known from the sizes involved. Noise in the right side, such as that of 1 - cos t near
 * 0, is measured where it holds the march back. The check of the result then shows what it has cost.
 */
export class NoiseFloor {
  /** For the interval on trial, in each unknown's units. */
  readonly roundoff: Float64Array;
  /** When noise was first measured. */
  firstNoise = Infinity;
  /** The noise of each right side. */
  private readonly measured: Float64Array;
  private readonly summedRoundoff: Float64Array;
  private roundingSteps = 0;
  private roughIntervals = 0;

  constructor(
    private readonly stepper: Stepper,
    private readonly path: Path,
    private readonly scales: Scales,
    private readonly limits: NoiseLimits,
  ) {
    this.roundoff = new Float64Array(stepper.initial.length);
    this.measured = this.roundoff.slice();
    this.summedRoundoff = this.roundoff.slice();
  }

  /** Sets `roundoff`. */
  update({ offset, width }: Interval): void {
    const { path, roundoff, measured } = this;
    const [{ sizes }, { noise, resistance }] = [this.scales, this.stepper];
    const blur = width < EXACT_TIMES * offset ? (4 * offset) / width : 0;
    for (let i = 0; i < roundoff.length; i++) {
      const rise = Math.abs(path.trial[i * path.terms + 1]);
      roundoff[i] = Number.EPSILON * (8 * sizes[i] + blur * rise) + 2 * noise[i];
      if (measured[i] === 0) continue;
      const shown = (NOISE_MARGIN * measured[i]) / resistance[i];
      roundoff[i] += Math.min(shown, this.limits.tolerance * sizes[i]);
    }
  }

  /** Looks for noise along the polynomials on trial, to excuse unknown i. Says whether its floor has risen. */
  measure(i: number, interval: Interval, right: RightSide): boolean {
    const { stepper, path, scales, measured } = this;
    const { tEnd, tolerance, noiseTolerance } = this.limits;
    const { times, width } = interval;
    const [from, to] = [times[0], times[times.length - 1]];
    const along = (t: number): number => right.at(t, path.trialAt(interval, t));
    const reach = Math.min((to - from) / 16, DENSE * tEnd);
    let [, noise] = DENSE_PLACES.map((place) => from + place * (to - from))
      .map((t) => discontinuityOf(along, t, t + reach))
      .sort((a, b) => a - b);
    if (noise === 0) {
      // While the intervals are long, it costs little to stop at each jump.
      if (this.roundingSteps < MAX_ROUNDING_STEPS && width > SHORT * tEnd) return false;
      // A real jump in one equation may be tiny beside another's terms.
      right.weighOnly(i, scales);
      const meanRate = right.unit * (width / tEnd) ** stepper.orders[i];
      const step =
        ROUNDING_STEP * Math.max(right.termsAt(to, path.trialAt(interval, to)), meanRate);
      // The error that such a step would leave is known, which spares the search at a real jump.
      if (path.lastTerms(i) / scales.sizes[i] > (4 * step) / right.unit) return false;
      noise = discontinuityOf(along, from, to);
      if (noise === 0 || noise > step || ++this.roundingSteps < MAX_ROUNDING_STEPS) return false;
    }
    const resistance = stepper.resistance[i];
    let own = (noise / right.unit) * scales.sizes[i] * resistance;
    // Stiffness does not damp the noise in a sum that fast exchanges conserve. The values then show more of it.
    if (this.roughIntervals >= LASTING) {
      const undamped = own * resistance * width ** stepper.orders[i];
      own = Math.max(own, Math.min(undamped, (path.lastTerms(i) * resistance) / 4));
    }
    if (!(own > 2 * measured[i] && own < Infinity)) return false;
    measured[i] = own;
    this.firstNoise = Math.min(this.firstNoise, to);
    scales.floor = (k, size) => {
      const wanted = (NOISE_MARGIN * measured[k]) / stepper.resistance[k];
      return wanted > tolerance * size
        ? Math.max(size, Math.min(wanted, noiseTolerance * size) / tolerance)
        : size;
    };
    return true;
  }

  /** `rough` says that the interval's values were not smooth. */
  accept(rough: boolean): void {
    this.roughIntervals = rough ? this.roughIntervals + 1 : this.roughIntervals >> 1;
    const { summedRoundoff, measured } = this;
    for (let i = 0; i < measured.length; i++) {
      summedRoundoff[i] += this.stepper.noise[i];
      measured[i] = measured[i] > TINY ? FADING * measured[i] : 0;
    }
  }

  /** Each unknown's largest value; Infinity for one that is zero but for round-off, as x - y is if x = y. */
  peaks(): Float64Array {
    const { peaks } = this.scales;
    const small = ZERO_SHARE * maxAbs(peaks);
    return peaks.map((peak, i) =>
      peak > 0 && peak < Math.min(small, ZERO_MARGIN * this.summedRoundoff[i]) ? Infinity : peak,
    );
  }
}
