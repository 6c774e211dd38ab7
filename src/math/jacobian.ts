import { allFinite } from '../base/arrays.js';
import type { Bandwidths } from './lu.js';

/** Writes f(t, y), which need not be finite. */
type VectorField = (t: number, y: Float64Array, out: Float64Array) => void;

/** A vector field, with the derivatives that its author supplied, if any, laid out like `Jacobian.values`. */
interface Differentiable {
  readonly rhs: VectorField;
  readonly jacobian?: VectorField;
}

/** A supplied Jacobian may mispredict a change of rhs by this share, and Newton's method still converges quickly. */
const MAX_MISMATCH = 0.1;
/** Where the terms of a row cancel, this share of their sizes is allowed besides, for curvature and round-off. */
const CANCELLATION_SLACK = 1e-4;
const GOLDEN_RATIO = 1.618033988749895;

/** The derivatives of a vector field by y, dense or banded. */
export class Jacobian {
  /** Row after row. With a band, row i holds the columns from i - lower to i + upper. */
  readonly values: Float64Array;
  readonly lower: number;
  readonly upper: number;
  private readonly stride: number;
  private readonly origin: number;
  private readonly shifted: Float64Array;
  private readonly shiftedRates: Float64Array;

  constructor(
    readonly size: number,
    band?: Bandwidths,
  ) {
    [this.lower, this.upper] = band ?? [size - 1, size - 1];
    this.stride = band ? this.lower + this.upper : size;
    this.origin = band ? this.lower : 0;
    this.values = new Float64Array(size * (band ? this.stride + 1 : size));
    this.shifted = new Float64Array(size);
    this.shiftedRates = new Float64Array(size);
  }

  index(i: number, j: number): number {
    return this.origin + i * this.stride + j;
  }

  /** The first column of row i. */
  first(i: number): number {
    return Math.max(0, i - this.lower);
  }

  /** The last column of row i. */
  last(i: number): number {
    return Math.min(this.size - 1, i + this.upper);
  }

  /**
   * Takes the supplied Jacobian at (t, y), where rhs is `rates`, if it passes a test, and otherwise
   * differences over `shifts`. One that is far too large would make Newton's moves so short that they
   * pass for convergence, and that of a square root is infinite at 0.
   */
  take(
    { rhs, jacobian }: Differentiable,
    t: number,
    y: Float64Array,
    rates: Float64Array,
    shifts: Float64Array,
  ): void {
    jacobian?.(t, y, this.values);
    if (!jacobian || !this.predicts(rhs, t, y, rates, shifts))
      this.differences(rhs, t, y, rates, shifts);
  }

  /** Whether `values` predict the change of f along one small move of all components. */
  private predicts(
    f: VectorField,
    t: number,
    y: Float64Array,
    rates: Float64Array,
    shifts: Float64Array,
  ): boolean {
    const { size, shifted, shiftedRates, values } = this;
    // Equal moves would hide any multiple of a row such as (1, -2, 1), so they are made unequal.
    for (let j = 0; j < size; j++)
      shifted[j] = y[j] + shifts[j] * (1 - ((j * GOLDEN_RATIO) % 1) / 2);
    f(t, shifted, shiftedRates);
    for (let i = 0; i < size; i++) {
      let [predicted, termSizes] = [0, 0];
      for (let j = this.first(i), last = this.last(i); j <= last; j++) {
        const term = values[this.index(i, j)] * (shifted[j] - y[j]);
        predicted += term;
        termSizes += Math.abs(term);
      }
      const allowed =
        MAX_MISMATCH * Math.abs(predicted) +
        CANCELLATION_SLACK * termSizes +
        16 * Number.EPSILON * Math.abs(rates[i]);
      const mismatch = Math.abs(shiftedRates[i] - rates[i] - predicted);
      if (!(mismatch <= allowed && termSizes < Infinity)) return false;
    }
    return true;
  }

  /**
   * Takes one-sided differences from `rates` = f(t, y), moving y_j by `shifts[j]`, or the other way
   * where f is not finite there. Columns that share no row move together (Curtis, Powell and Reid),
   * so a band takes lower + upper + 1 calls.
   */
  differences(
    f: VectorField,
    t: number,
    y: Float64Array,
    rates: Float64Array,
    shifts: Float64Array,
  ): void {
    const { size, shifted, shiftedRates, lower, upper } = this;
    const groups = Math.min(size, lower + upper + 1);
    for (let j = 0; j < size; j++) shifted[j] = y[j];
    for (let group = 0; group < groups; group++) {
      for (let side = 1; side >= -1; side -= 2) {
        for (let j = group; j < size; j += groups) shifted[j] = y[j] + side * shifts[j];
        f(t, shifted, shiftedRates);
        if (allFinite(shiftedRates)) break;
      }
      for (let j = group; j < size; j += groups) {
        const lastRow = Math.min(size - 1, j + lower);
        for (let i = Math.max(0, j - upper); i <= lastRow; i++) {
          this.values[this.index(i, j)] = (shiftedRates[i] - rates[i]) / (shifted[j] - y[j]);
        }
        shifted[j] = y[j];
      }
    }
  }
}
