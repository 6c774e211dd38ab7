import { allFinite } from '../base/arrays.js';
import type { Bandwidths } from './lu.js';

/** Writes f(t, y), which need not be finite. */
type VectorField = (t: number, y: Float64Array, out: Float64Array) => void;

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
