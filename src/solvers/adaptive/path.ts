import { maxAbs } from '../../base/arrays.js';
import type { Basis } from '../../math/radau-basis.js';
import { Piecewise } from './curve.js';
import { nextDown } from '../../math/doubles.js';
import { legendreValues } from '../../math/legendre.js';
import { dot } from '../../math/matrices.js';
import type { Interval, Stepper } from './stepper.js';

/** The numbers in one block of storage: small enough to waste little, and blocks are never copied. */
const BLOCK = 2 ** 12;
/** The coefficients of a resolved function fall by far more than this over half their number. */
const FLAT = 20;

/** The polynomials of the accepted intervals, and those of the interval on trial. */
export class Path {
  /** `terms` Legendre coefficients an unknown. */
  readonly trial: Float64Array;
  readonly terms: number;
  /** The unknowns at the end of the accepted intervals. */
  readonly reached: Float64Array;
  private readonly times = [0];
  private readonly shifts: number[] = [];
  private readonly widths: number[] = [];
  private readonly blocks: Float64Array[] = [];
  private readonly perBlock: number;
  private readonly rises: Float64Array;
  private readonly point: Float64Array;
  private readonly polynomials: Float64Array;

  constructor(
    private readonly stepper: Stepper,
    private readonly basis: Basis,
  ) {
    this.terms = basis.size + 1;
    this.reached = Float64Array.from(stepper.initial);
    this.trial = new Float64Array(this.reached.length * this.terms);
    this.rises = new Float64Array(basis.size);
    this.point = this.reached.slice();
    this.polynomials = new Float64Array(this.terms);
    this.perBlock = Math.ceil(BLOCK / this.trial.length);
  }

  /** The last time reached. */
  get time(): number {
    return this.times[this.times.length - 1];
  }

  /** Sets `trial` to the polynomials through the last point reached and the stepper's values. */
  interpolate({ offset }: Interval): void {
    const { trial, terms, rises, basis } = this;
    const { values, orders } = this.stepper;
    const { size, closedToCoefficients } = basis;
    for (let i = 0; i < orders.length; i++) {
      const start =
        orders[i] === 0 && offset === 0 ? basis.leftEnd(values, i * size) : this.reached[i];
      for (let j = 0; j < size; j++) rises[j] = values[i * size + j] - start;
      for (let n = 0; n < terms; n++) {
        trial[i * terms + n] = dot(closedToCoefficients, n * terms + 1, rises, 0, size);
      }
      trial[i * terms] += start;
    }
  }

  /** The unknowns on trial, where the Legendre polynomials have the values from `at` on. The array is reused. */
  trialWith(polynomials: Float64Array, at: number): Float64Array {
    const { point, trial, terms } = this;
    for (let i = 0; i < point.length; i++) point[i] = dot(polynomials, at, trial, i * terms, terms);
    return point;
  }

  /** `place` runs from 0 to 1. */
  trialAtPlace(place: number): Float64Array {
    return this.trialWith(legendreValues(place, this.polynomials), 0);
  }

  trialAt({ origin, offset, width }: Interval, t: number): Float64Array {
    return this.trialAtPlace(Math.max(0, Math.min(1, (t - origin - offset) / width)));
  }

  /** The size of the last two coefficients of unknown i in `trial`. */
  lastTerms(i: number): number {
    const end = (i + 1) * this.terms;
    return Math.abs(this.trial[end - 1]) + Math.abs(this.trial[end - 2]);
  }

  /**
   * Like `lastTerms`. Where round-off hides them, the
   * earlier ones are continued geometrically, so that the intervals can still grow.
   */
  tail(i: number, roundoff: number, size: number): number {
    const { trial, terms } = this;
    for (let n = terms - 1; n > 1; n--) {
      const pair = Math.abs(trial[i * terms + n]) + Math.abs(trial[i * terms + n - 1]);
      if (pair <= roundoff) continue;
      if (n === terms - 1) return pair;
      return roundoff * Math.min(1, roundoff / size) ** ((terms - 2 - n) / n);
    }
    return 0;
  }

  /** Whether the later half of those coefficients hardly falls, as with noise or a jump. */
  isFlat(i: number): boolean {
    const { trial, terms } = this;
    const [middle, end] = [i * terms + (terms >> 1), (i + 1) * terms];
    return maxAbs(trial, middle, end) < FLAT * maxAbs(trial, end - 3, end);
  }

  /** Keeps `trial`. `breakpoint` is the interval's end, if that is one. */
  extend({ origin, offset, width }: Interval, breakpoint?: number): void {
    const { reached, trial, time, perBlock } = this;
    const { size } = this.basis;
    for (let i = 0; i < reached.length; i++) reached[i] = this.stepper.values[(i + 1) * size - 1];
    const rounded = origin + (offset + width);
    const end = breakpoint ?? (rounded - origin > offset + width ? nextDown(rounded) : rounded);
    // No double lies in the interval, so nobody can ask for it.
    if (end <= time) return;
    const count = this.widths.length;
    if (count % perBlock === 0) this.blocks.push(new Float64Array(perBlock * trial.length));
    this.blocks[this.blocks.length - 1].set(trial, (count % perBlock) * trial.length);
    this.shifts.push(origin - time + offset);
    this.widths.push(width);
    this.times.push(end);
  }

  /** Moves the end, by a rounding error, to a jump that has been found there. */
  endAt(jump: number): void {
    const last = this.times.length - 1;
    if (last > 0 && jump > this.times[last - 1]) this.times[last] = jump;
  }

  curves(): Piecewise[] {
    const { terms, perBlock, trial } = this;
    const mesh = {
      times: Float64Array.from(this.times),
      shifts: Float64Array.from(this.shifts),
      widths: Float64Array.from(this.widths),
    };
    return this.stepper.initial.map((first, i) => {
      const coefficients = new Float64Array(this.widths.length * terms);
      for (let j = 0; j < this.widths.length; j++) {
        const block = this.blocks[Math.floor(j / perBlock)];
        const at = (j % perBlock) * trial.length + i * terms;
        for (let n = 0; n < terms; n++) coefficients[j * terms + n] = block[at + n];
      }
      return new Piecewise(mesh, first, coefficients);
    });
  }
}
