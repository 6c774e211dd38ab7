// D^α y = mass · y + f for a record f, exact for the straight lines through its rows, with no grid.
import { maxAbs, powerOfTwoNear } from '../../base/arrays.js';
import { advise, lower } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import type { Work } from '../../base/work.js';
import { dampedMean, ModeState } from './mode-state.js';
import { shortestInterval } from './pieces.js';
import { rowFrom, type CheckedRecord } from '../../problems/record.js';
import { Modes, SHORTEST_TIME, type UnitRelaxation } from './relaxation-modes.js';

export interface RecordEquation {
  readonly alpha: number;
  readonly mass: number;
  /** y(0), and y'(0) for an order above 1. */
  readonly initial: readonly number[];
  /** From t = 0 to the end of the solution. */
  readonly forcing: CheckedRecord;
}

const ROWS_A_CHECKPOINT = 64;
/** The modes reach times this much shorter than any interval, which serves nearly every call of `at`. */
const REACH = 2 ** -20;
/** Where a transform meets a real pole, which cancels, it is interpolated from this far on either side. */
const POLE_DISTANCE = 2e-3;

function overflow(time: number): VolterraError {
  return new VolterraError('OVERFLOW', `the solution passes the range of doubles by t = ${time}`, {
    cures: [lower('mass'), lower('tEnd'), advise('use other units')],
  });
}

/** Works in units in which the end is 1 and the data are near 1. */
export class RecordResponse {
  /** The solution at each row. */
  readonly values: Float64Array;
  private readonly t: Float64Array;
  private readonly tEnd: number;
  private readonly unit: number;
  private readonly base: number;
  private readonly forcing: Float64Array;
  private readonly equation: UnitRelaxation;
  private readonly modes: Modes;
  private readonly checkpoints: ModeState[] = [];
  private cursor = { row: 0, state: new ModeState() };

  /** Two values of `scale`, from 1 to 3, give results with independent errors. */
  constructor(
    { alpha, mass, initial, forcing }: RecordEquation,
    private readonly scale: number,
  ) {
    const { t } = forcing;
    const tEnd = t[t.length - 1];
    const scaled = (value: number): number => value * tEnd ** (alpha / 2) * tEnd ** (alpha / 2);
    // For a growing equation, solve for y - y(0): an equilibrium then becomes exactly zero, and no
    // round-off can grow away from it.
    const base = mass > 0 ? initial[0] : 0;
    const shifted = forcing.y.map((value) => scaled(value + mass * base));
    const [y0, y1] = [initial[0] - base, (initial[1] ?? 0) * tEnd];
    const size = Math.max(maxAbs(shifted), Math.abs(y0), Math.abs(y1));
    const unit = powerOfTwoNear(size);
    const unitMass = size === 0 ? 0 : scaled(mass);
    const pole = unitMass > 0 || alpha > 1 ? Math.abs(unitMass) ** (1 / alpha) : unitMass;
    if (!Number.isFinite(size) || !Number.isFinite(pole)) throw overflow(tEnd);
    [this.t, this.tEnd, this.unit, this.base] = [t, tEnd, unit, base];
    this.forcing = shifted.map((value) => value / unit);
    this.equation = { alpha, mass: unitMass, initial: [y0 / unit, y1 / unit] };
    this.modes = new Modes(this.equation, scale, (REACH * shortestInterval(t)) / tEnd);
    this.values = new Float64Array(t.length).fill(initial[0]);
  }

  get bytes(): number {
    return this.checkpoints.reduce((sum, { bytes }) => sum + bytes, 32 * this.t.length);
  }

  /**
   * The error from rounding the pole's rate, which builds up while its mode lasts. A second solve
   * rounds it alike, and cannot show it.
   */
  get drift(): number {
    const { re, im } = this.modes.rates;
    return (Number.EPSILON * Math.hypot(re[0], im[0])) / Math.max(1, -re[0]);
  }

  /** Must run before anything is read. */
  *march(onProgress?: (fraction: number) => void): Work {
    const { t, values } = this;
    const state = new ModeState();
    for (let row = 0; row < t.length; row++) {
      if (row % ROWS_A_CHECKPOINT === 0) {
        this.checkpoints.push(state.copy());
        onProgress?.(row / t.length);
        yield;
      }
      if (row + 1 < t.length) values[row + 1] = this.cross(state, row) ?? values[row];
    }
  }

  at(time: number): number {
    const { t, forcing } = this;
    const next = rowFrom(t, time);
    if (t[next] === time) return this.values[next];
    const row = next - 1;
    const share = (time - t[row]) / (t[next] - t[row]);
    const end = forcing[row] + share * (forcing[next] - forcing[row]);
    const length = Math.max(SHORTEST_TIME, (time - t[row]) / this.tEnd);
    const state = this.stateAt(row).copy();
    return this.inOwnUnits(state.advance(this.modesFor(length), length, forcing[row], end), time);
  }

  /** The integral of e^(-s t) y(t) up to the end. */
  laplace(s: number): number {
    const x = s * this.tEnd;
    const { mass } = this.equation;
    const beside = (steps: number): number =>
      this.transform(x - steps * POLE_DISTANCE) + this.transform(x + steps * POLE_DISTANCE);
    const atPole = mass > 0 && Math.abs(x - this.modes.rates.re[0]) < POLE_DISTANCE / 2;
    const varying = atPole ? (4 * beside(1) - beside(2)) / 6 : this.transform(x);
    return this.tEnd * (this.base * dampedMean(x, 1, 1) + this.unit * varying);
  }

  /** By S' = rate · S + f, a mode's transform is (S(0) + that of f - e^-x · S(1)) / (x - rate). */
  private transform(x: number): number {
    const { t, tEnd, forcing } = this;
    let ofForcing = 0;
    for (let row = 0; row + 1 < t.length; row++) {
      const length = (t[row + 1] - t[row]) / tEnd;
      const mean = dampedMean(x * length, forcing[row], forcing[row + 1]);
      ofForcing += Math.exp((-x * t[row]) / tEnd) * length * mean;
    }
    const modes = this.modesFor(Math.max(SHORTEST_TIME, 1 / Math.abs(x)));
    const { count, starts, overRate } = modes;
    const ends = this.stateAt(t.length - 1)
      .copy()
      .valuesOf(modes, count);
    const decay = Math.exp(-x);
    const tabulated = modes.resolvent(x, (m) => [
      starts.re[m] + ofForcing - decay * ends.re[m],
      starts.im[m] - decay * ends.im[m],
    ]);
    return tabulated - ofForcing * overRate[count];
  }

  private modesFor(length: number): Modes {
    return length >= this.modes.shortest
      ? this.modes
      : new Modes(this.equation, this.scale, length);
  }

  private inOwnUnits(value: number, time: number): number {
    const result = this.base + this.unit * value;
    if (Number.isFinite(result)) return result;
    throw overflow(time);
  }

  /** Moves a state from a row to the next, and gives the solution there unless they are a jump. */
  private cross(state: ModeState, row: number): number | undefined {
    const { t, forcing } = this;
    if (t[row + 1] === t[row]) return undefined;
    const length = (t[row + 1] - t[row]) / this.tEnd;
    const value = state.advance(this.modes, length, forcing[row], forcing[row + 1]);
    return this.inOwnUnits(value, t[row + 1]);
  }

  /** Goes on from the last call where it can, so that rising times cost one pass in all. */
  private stateAt(row: number): ModeState {
    const checkpoint = Math.floor(row / ROWS_A_CHECKPOINT);
    const first = checkpoint * ROWS_A_CHECKPOINT;
    if (this.cursor.row > row || this.cursor.row < first)
      this.cursor = { row: first, state: this.checkpoints[checkpoint].copy() };
    const { cursor } = this;
    for (; cursor.row < row; cursor.row++) this.cross(cursor.state, cursor.row);
    return cursor.state;
  }
}
