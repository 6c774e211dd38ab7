// Each step solves y = known + gain · rhs(t, y), which may have several roots. The right one is
// reached from the last value without passing a singular derivative. So Newton's method starts
// there, and shortens each move until the equation is nearly linear along it.
import { maxAbs } from '../../base/arrays.js';
import { noted, raise } from '../../base/cures.js';
import { FastModes } from './fast-modes.js';
import { NewtonMatrix } from './newton-matrix.js';
import type { Equations } from '../../problems/nonlinear.js';
import { TRAPEZOID } from './rules.js';
import { BLOW_UP, checkValues, StepFailure, type Stepper } from './stepper.js';

const MAX_TRIALS = 400;
/** `start` walks along the residual in probes that double in length from this share of it. */
const FIRST_PROBE = 2 ** -52;
const MAX_PROBES = 104;
/**
 * If the residual has the same slope at these two short probes, 2^10 apart, the derivative of rhs
 * is finite. Then the walk is not leaving a singular point such as √y at 0, but skipping real
 * growth.
 */
const [NEAR_PROBE, FAR_PROBE] = [30, 40];
/** Newton's method stops at a move this small, relative to each component's size so far. */
const TOLERANCE = 1e-13;
/** A move this small that does not lower the residual is round-off in rhs, and ends the step. */
const ROUNDOFF_MOVE = 1e-10;
/** A move this small is made even if the equation bends along it, so that a kink can be crossed. */
const KINK_CROSSING_MOVE = 1e-6;
/**
 * Nonlinearity is how far the next move is from what a linear equation would leave, relative to
 * this move. Below 1/2, a quadratic's derivative keeps its sign along the move, so no other root is
 * reached.
 */
const MAX_NONLINEARITY = 0.4;
/** In judging a move, no component counts as smaller than this share of the largest. */
const SMALLEST_SHARE = 1e-3;

/** The implicit product-trapezoid rule. */
export class TrapezoidStepper implements Stepper {
  readonly rules = [TRAPEZOID];
  readonly doubtfulSteps = 0;
  readonly y: Float64Array;
  rates: Float64Array;
  skippedGrowthAt?: number;
  /** y - known. Kept apart from y, since either may be far smaller than the other. */
  private readonly offset: Float64Array;
  private move: Float64Array;
  private readonly trialY: Float64Array;
  private trialRates: Float64Array;
  private trialMove: Float64Array;
  private readonly peaks: Float64Array;
  private readonly matrix: NewtonMatrix;
  private readonly fastModes: FastModes;
  private matrixChecked = true;
  /**
   * The matrix is kept from step to step while the nonlinearity is below this. Large ones cost more
   * to renew, and are kept longer.
   */
  private readonly nonlinearityForReuse: number;
  private matrixState: 'none' | 'old' | 'fresh' = 'none';
  private t = 0;
  /** The share of the move that the next trial takes. */
  private share = 1;
  private trials = 0;
  private nearSlope = 0;

  /** `gains` holds each component's weight of the newest value, h^α / Γ(α + 2). */
  constructor(
    private readonly equations: Equations,
    private readonly gains: Float64Array,
  ) {
    const vector = (): Float64Array => new Float64Array(gains.length);
    this.y = equations.y0.slice();
    this.peaks = this.y.map(Math.abs);
    this.rates = vector();
    this.offset = vector();
    this.move = vector();
    this.trialY = vector();
    this.trialRates = vector();
    this.trialMove = vector();
    this.matrix = new NewtonMatrix(equations, gains);
    this.fastModes = new FastModes(equations, gains);
    this.nonlinearityForReuse = Math.min(0.1, 1e-3 * gains.length);
  }

  /** Goes on from a value that another rule found. */
  restart(y: Float64Array, peaks: Float64Array): void {
    this.y.set(y);
    this.peaks.set(peaks);
    this.matrixState = 'none';
  }

  /** Turns a change of `known` into the change of y that it would cause, which stiffness makes smaller. */
  respondTo(change: Float64Array): void {
    if (this.matrixState !== 'none') this.matrix.solve(change);
  }

  begin(t: number, known: readonly Float64Array[]): void {
    checkValues('y', known[0], t);
    this.t = t;
    this.share = 1;
    this.trials = 0;
    for (let i = 0; i < this.y.length; i++) this.offset[i] = this.y[i] - known[0][i];
    this.equations.rhs(t, this.y, this.rates);
    checkValues('rhs', this.rates, t);
    if (this.matrixState === 'none') return;
    this.matrixState = 'old';
    this.findMove(this.rates, 0, this.move);
  }

  advance(): boolean {
    if (this.matrixState === 'none') return this.start();
    const fresh = this.matrixState === 'fresh';
    // An old matrix may be far too large and hide a residual, until a trial has confirmed it.
    if (this.isNegligible(this.move) && (fresh || this.trials > 0)) return this.finish();
    if (this.trials++ === MAX_TRIALS) throw this.failure();

    const { y, move, trialY, trialMove, share } = this;
    for (let i = 0; i < y.length; i++) trialY[i] = y[i] + share * move[i];
    this.equations.rhs(this.t, trialY, this.trialRates);
    this.findMove(this.trialRates, share, trialMove);
    // In a linear equation, the next move would be exactly the untaken share of this one.
    const length = share * this.distance(move, 0);
    const nonlinearity = length === 0 ? 0 : this.distance(trialMove, 1 - share) / length;

    if (
      share === 1 &&
      (nonlinearity <= this.nonlinearityForReuse ||
        (nonlinearity <= MAX_NONLINEARITY && this.isNegligible(trialMove)))
    ) {
      this.acceptTrial();
    } else if (!fresh) {
      this.renewMatrix();
    } else if (share === 1 && length <= ROUNDOFF_MOVE && nonlinearity > MAX_NONLINEARITY) {
      return this.finish();
    } else if (
      nonlinearity <= MAX_NONLINEARITY ||
      (length <= KINK_CROSSING_MOVE && nonlinearity < Infinity)
    ) {
      this.acceptTrial();
      this.share = Math.min(1, 4 * share);
      this.renewMatrix();
    } else {
      this.share /= 2;
    }
    return false;
  }

  /**
   * Makes the first matrix. The derivative may be too steep near the last value alone, as that of a
   * square root is at 0, so this walks on along the residual until it is mild enough, and passes no root or pole.
   */
  private start(): boolean {
    const { move, offset, gains, rates } = this;
    if (this.trials === 0) {
      for (let i = 0; i < move.length; i++) move[i] = gains[i] * rates[i] - offset[i];
      if (maxAbs(move) === 0) return this.finish();
    } else {
      this.shiftBy(FIRST_PROBE * 2 ** this.trials);
      this.equations.rhs(this.t, this.y, rates);
      const largest = move.map(Math.abs).indexOf(maxAbs(move));
      const residualLeft = (gains[largest] * rates[largest] - offset[largest]) / move[largest];
      if (!(residualLeft > 0) || this.trials > MAX_PROBES) throw this.failure();
      const slope = (residualLeft - 1) / 2 ** this.trials;
      if (this.trials === NEAR_PROBE) this.nearSlope = slope;
      if (this.trials === FAR_PROBE && slope / this.nearSlope > 0.5)
        this.skippedGrowthAt ??= this.t;
    }
    this.trials++;
    this.tryMatrix();
    return false;
  }

  private tryMatrix(): boolean {
    if (!this.matrix.update(this.t, this.y, this.rates, this.peaks)) return false;
    this.matrixState = 'fresh';
    this.matrixChecked = this.y.length === 1;
    this.findMove(this.rates, 0, this.move);
    return true;
  }

  private renewMatrix(): void {
    if (!this.tryMatrix()) throw this.failure();
  }

  /** Newton's move from the point `share` of the way along the present move, where rhs is `rates`. */
  private findMove(rates: Float64Array, share: number, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) {
      const offset = share === 0 ? this.offset[i] : this.offset[i] + share * this.move[i];
      out[i] = this.gains[i] * rates[i] - offset;
    }
    this.matrix.solve(out);
  }

  private shiftBy(share: number): void {
    for (let i = 0; i < this.y.length; i++) {
      this.y[i] += share * this.move[i];
      this.offset[i] += share * this.move[i];
    }
  }

  private acceptTrial(): void {
    this.shiftBy(this.share);
    const { move, rates } = this;
    this.move = this.trialMove;
    this.trialMove = move;
    this.rates = this.trialRates;
    this.trialRates = rates;
    this.matrixState = 'old';
  }

  private sizeOf(i: number): number {
    return Math.max(this.peaks[i], Math.abs(this.y[i]));
  }

  private isNegligible(move: Float64Array): boolean {
    for (let i = 0; i < move.length; i++) {
      if (!(Math.abs(move[i]) <= TOLERANCE * this.sizeOf(i))) return false;
    }
    return true;
  }

  /** The relative size of x - share · move. NaN if any entry is. */
  private distance(x: Float64Array, share: number): number {
    const largest = Math.max(maxAbs(this.peaks), maxAbs(this.y)) || maxAbs(this.move) || 1;
    let distance = 0;
    for (let i = 0; i < x.length; i++) {
      const size = Math.max(this.sizeOf(i), SMALLEST_SHARE * largest);
      distance = Math.max(distance, Math.abs(x[i] - share * this.move[i]) / size);
    }
    return distance;
  }

  private finish(): true {
    this.shiftBy(1);
    checkValues('y', this.y, this.t);
    for (let i = 0; i < this.y.length; i++) {
      // Another call of rhs would multiply the error of y by the stiffness.
      this.rates[i] = this.offset[i] / this.gains[i];
      this.peaks[i] = this.sizeOf(i);
    }
    if (!this.matrixChecked && this.fastModes.foundIn(this.matrix.jacobian, this.t, this.peaks)) {
      const message = `the equation grows too fast for the step at t = ${this.t}`;
      throw new StepFailure('NOT_CONVERGED', message, BLOW_UP);
    }
    this.matrixChecked = true;
    return true;
  }

  private failure(): StepFailure {
    const cures = this.equations.band
      ? [...BLOW_UP.cures, noted(raise('band'), ' if it is too narrow for the right side')]
      : BLOW_UP.cures;
    return new StepFailure(
      'NOT_CONVERGED',
      `Newton's method finds no value at t = ${this.t} that continues the solution`,
      { ...BLOW_UP, cures },
    );
  }
}
