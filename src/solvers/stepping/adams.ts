import { set } from '../../base/cures.js';
import { maxAbs } from '../../base/arrays.js';
import type { Equations } from '../../problems/nonlinear.js';
import { RECTANGLE, TRAPEZOID } from './rules.js';
import { BLOW_UP, checkValues, StepFailure, type Stepper, SUSPECT_ERROR } from './stepper.js';

/** The corrector may diverge for this many steps in a row: it does so harmlessly at a start from rest. */
const MAX_DOUBTFUL_STEPS = 2;

/** The fractional Adams method: the rectangle rule predicts, the trapezoid rule corrects once. */
export class AdamsStepper implements Stepper {
  readonly rules = [RECTANGLE, TRAPEZOID];
  readonly y: Float64Array;
  readonly rates: Float64Array;
  doubtfulSteps = 0;
  private readonly predictedRates: Float64Array;
  private peak: number;
  /**
   * A second correction is never applied, so it measures the local error. These are the largest
   * one, and the last time that one passed `SUSPECT_ERROR`.
   */
  private largestError = 0;
  private lastErrorTime = 0;
  /** The sum of what the second corrections would have added to later steps, through rhs. */
  private carriedError = 0;
  private steps = 0;
  private t = 0;
  private known: readonly Float64Array[] = [];

  /** `gains` holds each component's weight of the newest value, h^α / Γ(α + 2). */
  constructor(
    private readonly equations: Equations,
    private readonly gains: Float64Array,
  ) {
    this.y = equations.y0.slice();
    this.rates = new Float64Array(gains.length);
    this.predictedRates = new Float64Array(gains.length);
    this.peak = maxAbs(this.y);
  }

  begin(t: number, known: readonly Float64Array[]): void {
    this.t = t;
    this.known = known;
  }

  advance(): boolean {
    const { t, y, rates, predictedRates, gains } = this;
    const predicted = this.known[0];
    this.evaluate(predicted, predictedRates);
    for (let i = 0; i < y.length; i++) y[i] = this.known[1][i] + gains[i] * predictedRates[i];
    this.evaluate(y, rates);

    // Past the limit of stability a second correction would be larger than the first. That alone
    // also happens at a kink of rhs, so the first must also outgrow the whole solution so far.
    let correction = 0;
    let nextCorrection = 0;
    for (let i = 0; i < y.length; i++) {
      correction = Math.max(correction, Math.abs(y[i] - predicted[i]));
      nextCorrection = Math.max(nextCorrection, gains[i] * Math.abs(rates[i] - predictedRates[i]));
    }
    const diverges = nextCorrection > correction && correction > this.peak;
    if (diverges && (this.doubtfulSteps === MAX_DOUBTFUL_STEPS || t === this.equations.tEnd)) {
      throw new StepFailure(
        'NOT_CONVERGED',
        `the Adams corrector diverges at t = ${t}, as it does on a stiff problem`,
        BLOW_UP,
        [set('method', 'trapezoid')],
      );
    }
    this.doubtfulSteps = diverges ? this.doubtfulSteps + 1 : 0;
    if (!diverges) this.peak = Math.max(this.peak, maxAbs(y));
    this.largestError = Math.max(this.largestError, nextCorrection);
    this.steps++;
    if (correction > 0)
      this.carriedError += nextCorrection * Math.min(1, nextCorrection / correction);
    if (nextCorrection > SUSPECT_ERROR * this.peak) this.lastErrorTime = t;
    return true;
  }

  get suspectUntil(): number {
    // An integral of order α over n steps weighs each by about n^(α-1).
    const weight = this.steps ** (maxAbs(this.equations.alphas) - 1);
    if (weight * this.carriedError > SUSPECT_ERROR * this.peak) return this.t;
    return this.largestError > SUSPECT_ERROR * this.peak ? this.lastErrorTime : 0;
  }

  private evaluate(y: Float64Array, out: Float64Array): void {
    checkValues('y', y, this.t);
    this.equations.rhs(this.t, y, out);
    checkValues('rhs', out, this.t);
  }
}
