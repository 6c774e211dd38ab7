// The trapezoid rule gives half a step to the last rate. Where that rate dies within the step, the
// rule overshoots, and its equation may have no root or a wrong one. A damped step holds the new rate
// over the whole step: the implicit rectangle rule, which is backward Euler at order 1, and does not
// overshoot. Rannacher starts the Crank-Nicolson method with such steps for the same reason.
import type { Barrier } from './barriers.js';
import type { Equations } from '../../problems/nonlinear.js';
import { TRAPEZOID } from './rules.js';
import { StepFailure, type Stepper } from './stepper.js';
import { TrapezoidStepper } from './trapezoid.js';

/** Each damped step changes the sums of all later steps, so this many cost about as much as the rest of the solve. */
const MAX_DAMPED_STEPS = 200;
/** A step overshoots if the two rules differ by this share of the component. */
const OVERSHOOT = 0.25;
/** Ringing below this share of a component's peak is left alone. */
const NEGLIGIBLE_RINGING = 1e-6;

/** The trapezoid rule, with a damped step wherever it fails, overshoots or rings. */
export class DampedStepper implements Stepper {
  readonly rules = [TRAPEZOID];
  readonly doubtfulSteps = 0;
  private readonly plain: TrapezoidStepper;
  private readonly damped: TrapezoidStepper;
  private active: TrapezoidStepper;
  private readonly lastY: Float64Array;
  private readonly lastRates: Float64Array;
  private readonly earlierRates: Float64Array;
  private readonly peaks: Float64Array;
  private readonly gaps: Float64Array;
  private readonly start: Float64Array;
  /** The weight of the last rate in a trapezoid step. */
  private readonly lastGains: Float64Array;
  private known: readonly Float64Array[] = [];
  private t = 0;
  private dampedSteps = 0;
  private readonly retakenComponents = new Set<number>();

  constructor(equations: Equations, gains: Float64Array, firstRates: Float64Array) {
    this.lastGains = gains.map((gain, i) => equations.alphas[i] * gain);
    const wholeGains = gains.map((gain, i) => gain + this.lastGains[i]);
    this.active = this.plain = new TrapezoidStepper(equations, gains);
    this.damped = new TrapezoidStepper(equations, wholeGains);
    this.plain.rates.set(firstRates);
    const vector = (): Float64Array => new Float64Array(gains.length);
    this.lastY = vector();
    this.lastRates = vector();
    this.earlierRates = vector();
    this.peaks = vector();
    this.gaps = vector();
    this.start = vector();
  }

  get y(): Float64Array {
    return this.active.y;
  }

  get rates(): Float64Array {
    return this.active.rates;
  }

  get isDamped(): boolean {
    return this.active === this.damped;
  }

  begin(t: number, known: readonly Float64Array[]): void {
    const { y, rates } = this;
    for (let i = 0; i < y.length; i++) {
      this.earlierRates[i] = this.lastRates[i];
      this.lastRates[i] = rates[i];
      this.start[i] = this.lastY[i] = y[i];
      this.peaks[i] = Math.max(this.peaks[i], Math.abs(y[i]));
    }
    if (this.isDamped) {
      this.plain.restart(y, this.peaks);
      this.retakenComponents.clear();
      this.dampedSteps++;
    }
    this.t = t;
    this.known = known;
    this.active = this.plain;
    this.plain.begin(t, known);
  }

  advance(): boolean {
    if (this.isDamped) return this.damped.advance();
    const mayDamp = this.dampedSteps < MAX_DAMPED_STEPS;
    try {
      if (!this.plain.advance()) return false;
      if (!mayDamp || !this.overshoots()) return true;
    } catch (error) {
      if (!(error instanceof StepFailure && mayDamp)) throw error;
    }
    this.beginDamped();
    return false;
  }

  retake({ component, value }: Barrier): boolean {
    if (this.dampedSteps >= MAX_DAMPED_STEPS || this.retakenComponents.has(component)) return false;
    this.retakenComponents.add(component);
    this.start[component] = value;
    this.beginDamped();
    return true;
  }

  private beginDamped(): void {
    const known = this.known[0].map((sum, i) => sum - this.lastGains[i] * this.lastRates[i]);
    this.active = this.damped;
    this.damped.restart(this.start, this.peaks);
    this.damped.begin(this.t, [known]);
  }

  private overshoots(): boolean {
    const { y, rates, lastRates, gaps } = this;
    for (let i = 0; i < y.length; i++) gaps[i] = this.lastGains[i] * (rates[i] - lastRates[i]);
    this.plain.respondTo(gaps);
    for (let i = 0; i < y.length; i++) {
      const ratio = rates[i] / lastRates[i];
      if (!(ratio < 1) || lastRates[i] === 0) continue;
      const gap = Math.abs(gaps[i]);
      if (gap <= NEGLIGIBLE_RINGING * this.peaks[i]) continue;
      const rings = ratio < 0 && lastRates[i] * this.earlierRates[i] < 0;
      if (rings || gap > OVERSHOOT * Math.max(Math.abs(y[i]), Math.abs(this.lastY[i]))) return true;
    }
    return false;
  }
}
