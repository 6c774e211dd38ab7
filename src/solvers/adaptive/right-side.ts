import { seededRandom } from '../../base/random.js';
import { discontinuityOf } from '../../math/jumps.js';
import type { Scales } from './scales.js';
import type { Stepper } from './stepper.js';

const WIDE_DIFFERENCE = 1e-3;

/**
 * The right sides of all equations as one number, in which to look for jumps, pulses and noise.
 * Each counts by the share of its size that it moves its unknown within the interval on trial.
 */
export class RightSide {
  /** The value that stands for a move of one whole size. */
  unit = 1;
  /** The change that a relative error of 1 in the unknowns would make, by the Jacobian. */
  sensitivity = 0;
  private readonly rates: Float64Array;
  private readonly weights: Float64Array;
  /** Irregular, so that jumps in several equations do not cancel. */
  private readonly mix: Float64Array;

  constructor(private readonly stepper: Stepper) {
    this.rates = new Float64Array(stepper.initial.length);
    this.weights = this.rates.map(() => 1);
    const random = seededRandom(0);
    this.mix = this.rates.map((_, i) => (i === 0 ? 1 : 1 + random()));
  }

  /** Sets the weights for the interval on trial. They are relative to the first, so that none overflows. */
  weigh({ sizes }: Scales): this {
    const { resistance, noise } = this.stepper;
    this.weights[0] = 1;
    for (let i = 1; i < sizes.length; i++) {
      this.weights[i] = this.mix[i] * (resistance[0] / resistance[i]) * (sizes[0] / sizes[i]);
    }
    this.unit = resistance[0] * sizes[0];
    let shares = 0;
    for (let i = 0; i < sizes.length; i++) shares += noise[i] / sizes[i];
    this.sensitivity = (shares / Number.EPSILON) * this.unit;
    return this;
  }

  weighOnly(i: number, { sizes }: Scales): void {
    this.weights.fill(0)[i] = 1;
    this.unit = this.stepper.resistance[i] * sizes[i];
  }

  at(t: number, y: Float64Array): number {
    const { rates, weights } = this;
    this.stepper.rightSide(t, y, rates);
    let sum = 0;
    for (let i = 0; i < rates.length; i++) sum += weights[i] * rates[i];
    return sum;
  }

  /** Whether it jumps on a short line through y. */
  jumpsNear(t: number, y: Float64Array, { sizes, peaks }: Scales): boolean {
    const point = y.slice();
    const along = (s: number): number => {
      for (let i = 0; i < y.length; i++)
        point[i] =
          y[i] + (s - Math.SQRT2) * WIDE_DIFFERENCE * Math.max(sizes[i], peaks[i]) * this.mix[i];
      return this.at(t, point);
    };
    // Each step of round-off is a far smaller part of the change along the line.
    return discontinuityOf(along, 1, 2) > 1e-2 * Math.abs(along(2) - along(1));
  }

  /** The size of its terms, which may cancel. The difference is wide, so that a jump in y does not pass for a huge slope. */
  termsAt(t: number, y: Float64Array): number {
    const value = this.at(t, y);
    const moved = y.map((own, i) => own * (1 - WIDE_DIFFERENCE * this.mix[i]));
    return Math.abs(value) + (Math.abs(this.at(t, moved) - value) / WIDE_DIFFERENCE || 0);
  }
}
