import { Jacobian } from '../../math/jacobian.js';
import { Lu } from '../../math/lu.js';
import type { Basis } from '../../math/radau-basis.js';
import type { Response } from './left-side.js';
import { MANY, shiftFor } from './linearization.js';
import type { NewtonMatrix } from './newton-matrices.js';

/** The most rows. A larger system iterates on its memory, on intervals short enough for that to converge. */
const MAX_ROWS = 1024;

/**
 * Newton's matrix where integrals or short delays make the right side at each node depend on y at
 * the others. It is dense, and taken by differences of the right sides at all nodes together.
 */
export class CoupledMatrix implements NewtonMatrix {
  private readonly count: number;
  /** Column after column: the derivatives of all right sides by one value of y. */
  private slopes = new Float64Array(0);
  private lu?: Lu;
  private isCurrent = false;
  private readonly rates: Float64Array;

  /** `evaluate` writes the right sides for the present `values`, and says whether they are finite. */
  constructor(
    private readonly values: Float64Array,
    private readonly basis: Basis,
    private readonly evaluate: (times: Float64Array, out: Float64Array) => boolean,
  ) {
    this.count = values.length / basis.size;
    this.rates = values.slice();
  }

  /** For a larger system, only once a cheaper matrix has failed. */
  isWorthwhile(othersFailed: boolean): boolean {
    return this.count < MANY || (othersFailed && this.values.length <= MAX_ROWS);
  }

  /** A new interval is on trial. */
  forget(): void {
    this.isCurrent = false;
  }

  /** Undefined if the matrix is singular or not finite. */
  factorAt(
    times: Float64Array,
    responses: readonly Response[],
    sizes: Float64Array,
  ): this | undefined {
    const { length } = this.values;
    const { size } = this.basis;
    if (!this.lu) this.slopes = new Float64Array(length * length);
    const lu = (this.lu ??= new Lu(length));
    if (!this.differentiate(times, sizes)) return undefined;
    const { slopes } = this;
    const { re } = lu;
    lu.clear();
    responses.forEach(({ left, y }, j) => {
      for (let a = 0, first = j * size; a < size; a++) {
        for (let b = 0; b < size; b++) re[(first + a) * length + first + b] += left[a * size + b];
        for (let row = 0; row < length; row++) {
          const slope = slopes[(first + a) * length + row];
          for (let b = 0; slope !== 0 && b < size; b++)
            re[row * length + first + b] -= slope * y[a * size + b];
        }
      }
    });
    this.isCurrent = true;
    return Math.abs(lu.factor()) === 1 ? this : undefined;
  }

  solve(x: Float64Array): void {
    this.lu?.solve(x);
  }

  /** The Jacobian, memory included, for a mode that grows by the factor e^growth over the interval on trial. */
  jacobianAt(growth: number): Jacobian | undefined {
    if (!this.isCurrent) return undefined;
    const { count, slopes, values } = this;
    const { size, nodes } = this.basis;
    const jacobian = new Jacobian(count);
    for (let column = 0; column < values.length; column++) {
      const mode = Math.exp(growth * (nodes[column % size] - 1));
      for (let i = 0; i < count; i++) {
        const atEnd = slopes[column * values.length + (i + 1) * size - 1];
        jacobian.values[jacobian.index(i, Math.floor(column / size))] += mode * atEnd;
      }
    }
    return jacobian;
  }

  private differentiate(times: Float64Array, sizes: Float64Array): boolean {
    const { values, rates, slopes } = this;
    const { length } = values;
    if (!this.evaluate(times, rates)) return false;
    for (let k = 0; k < length; k++) {
      const [value, column] = [values[k], slopes.subarray(k * length, (k + 1) * length)];
      const shift = shiftFor(value, sizes[Math.floor(k / times.length)]);
      const isFinite = [shift, -shift].some((move) => {
        values[k] = value + move;
        return this.evaluate(times, column);
      });
      const moved = values[k] - value;
      values[k] = value;
      if (!isFinite) return false;
      for (let row = 0; row < length; row++) column[row] = (column[row] - rates[row]) / moved;
    }
    return true;
  }
}
