import { seededRandom } from '../../base/random.js';
import type { Scales } from './scales.js';
import type { Stepper } from './stepper.js';

/**
 * The right sides of all equations as one number, in which to look for jumps, pulses and noise.
 * Each counts by the share of its size that it moves its unknown within the interval on trial.
 */
export class RightSide {
  /** The value that stands for a move of one whole size. */
  unit = 1;
  /** The size of the terms that depend on the unknowns. They may cancel, but their errors remain. */
  terms = 0;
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
    for (let i = 1; i < sizes.length; i++) {
      this.weights[i] = this.mix[i] * (resistance[0] / resistance[i]) * (sizes[0] / sizes[i]);
    }
    this.unit = resistance[0] * sizes[0];
    let shares = 0;
    for (let i = 0; i < sizes.length; i++) shares += noise[i] / sizes[i];
    this.terms = (shares / Number.EPSILON) * this.unit;
    return this;
  }

  at(t: number, y: Float64Array): number {
    const { rates, weights } = this;
    this.stepper.rightSide(t, y, rates);
    let sum = 0;
    for (let i = 0; i < rates.length; i++) sum += weights[i] * rates[i];
    return sum;
  }
}
