import { allFinite } from '../../base/arrays.js';
import { advise, set } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { Jacobian } from '../../math/jacobian.js';
import { Lu, type Bandwidths } from '../../math/lu.js';
import type { Response } from './left-side.js';
import { BlockMatrix, SchurMatrix, UncoupledMatrix, type NewtonMatrix } from './newton-matrices.js';
import { schur } from '../../math/schur.js';
import type { System } from '../../problems/system.js';

const DIFFERENCE = Math.sqrt(Number.EPSILON);
/** From this many unknowns on, the Schur form was the faster in profiles of dense and banded systems. */
const MANY = 8;
/** 160 MB of factors. */
const MAX_ENTRIES = 2e7;

/** The Jacobian of a system, and Newton's matrix made from it. */
export class Linearization {
  /** At the middle node of the latest attempt. */
  readonly jacobian: Jacobian;
  /** Whether the matrix can use a Jacobian for each node. */
  readonly byNode: boolean;
  /** The diagonals on which entries have been seen, so that a band need not be declared. */
  private band: Bandwidths = [0, 0];
  private readonly shifts: Float64Array;
  private readonly atNodes: Jacobian[] = [];
  private readonly uncoupled: UncoupledMatrix;
  private coupled?: NewtonMatrix;
  private growthLu?: Lu;
  /** What `coupled` was last factored for. */
  private factoredWidth = 0;
  private readonly factoredJacobian: Float64Array;

  constructor(
    private readonly system: System,
    private readonly nodes: number,
    sameLeftSides: boolean,
  ) {
    const size = system.equations.length;
    this.jacobian = new Jacobian(size, system.band);
    this.byNode = size < MANY || !sameLeftSides;
    this.shifts = new Float64Array(size);
    this.uncoupled = new UncoupledMatrix(nodes);
    this.factoredJacobian = new Float64Array(this.jacobian.values.length);
  }

  /** Takes the Jacobian at one point, for the given node or as `jacobian`. False if it is not finite. */
  take(t: number, y: Float64Array, rates: Float64Array, sizes: Float64Array, node = -1): boolean {
    const { system, shifts } = this;
    const jacobian =
      node < 0 ? this.jacobian : (this.atNodes[node] ??= new Jacobian(y.length, system.band));
    for (let j = 0; j < y.length; j++) {
      // Away from zero, where the domain of rhs often ends.
      const length = DIFFERENCE * Math.max(Math.abs(y[j]), 1e-3 * sizes[j]);
      shifts[j] = y[j] < 0 ? -length : length;
    }
    jacobian.take(system, t, y, rates, shifts);
    if (!allFinite(jacobian.values)) return false;
    this.widenBand(jacobian);
    return true;
  }

  private widenBand(jacobian: Jacobian): void {
    let [lower, upper] = this.band;
    if (lower >= jacobian.lower && upper >= jacobian.upper) return;
    const { values, size } = jacobian;
    for (let i = 0; i < size; i++) {
      const row = jacobian.index(i, 0);
      for (let j = jacobian.first(i); j < i - lower; j++) if (values[row + j] !== 0) lower = i - j;
      for (let j = jacobian.last(i); j > i + upper; j--) if (values[row + j] !== 0) upper = j - i;
    }
    if (lower === this.band[0] && upper === this.band[1]) return;
    this.band = [lower, upper];
    this.coupled = this.growthLu = undefined;
  }

  /** The size of the derivative of rhs_i by y_i. */
  slope(i: number): number {
    return Math.abs(this.jacobian.values[this.jacobian.index(i, i)]);
  }

  /** Σ_j |J_ij| · sizes_j; with `since`, of the change in J since the matrix was factored. */
  rowSum(i: number, sizes: Float64Array, since = false): number {
    const { jacobian, band, factoredJacobian } = this;
    const row = jacobian.index(i, 0);
    const last = Math.min(sizes.length - 1, i + band[1]);
    let sum = 0;
    for (let j = Math.max(0, i - band[0]); j <= last; j++) {
      sum +=
        Math.abs(jacobian.values[row + j] - (since ? factoredJacobian[row + j] : 0)) * sizes[j];
    }
    return sum;
  }

  /**
   * Whether some mode grows faster than the rate at which the left sides have these symbols. Without
   * one, signs · (symbols - J) has a positive determinant and trace. Unknowns of size 0 are at rest.
   */
  outgrows(symbols: Float64Array, signs: Float64Array, sizes: Float64Array): boolean {
    const { jacobian, band } = this;
    const lu = (this.growthLu ??= new Lu(jacobian.size, band));
    lu.clear();
    let trace = 0;
    for (let i = 0; i < jacobian.size; i++) {
      const factor = sizes[i] > 0 ? -signs[i] / symbols[i] : 0;
      const last = Math.min(jacobian.size - 1, i + band[1]);
      for (let j = Math.max(0, i - band[0]); j <= last; j++) {
        lu.re[lu.index(i, j)] = factor * jacobian.values[jacobian.index(i, j)];
      }
      trace += lu.re[lu.index(i, i)] += 1;
    }
    return trace <= 0 || lu.factor() < 0;
  }

  /** Those of J, as real and imaginary parts. `sizes` balance the matrix. */
  eigenvalues(sizes: Float64Array): [number, number][] {
    const { jacobian } = this;
    const { size } = jacobian;
    const balanced = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = jacobian.first(i); j <= jacobian.last(i); j++) {
        balanced[i * size + j] = (jacobian.values[jacobian.index(i, j)] * sizes[j]) / sizes[i];
      }
    }
    const { re, im } = schur(balanced, size).t;
    return Array.from(sizes, (_, i) => [re[i * (size + 1)], im[i * (size + 1)]]);
  }

  withoutJacobian(responses: readonly Response[]): NewtonMatrix {
    this.uncoupled.factor(responses);
    return this.uncoupled;
  }

  /** The matrix as it was last factored, if that was for this width. */
  kept(width: number): NewtonMatrix | undefined {
    return width === this.factoredWidth ? this.coupled : undefined;
  }

  /** From `jacobian`, or with `byNode` from those taken at the nodes. Undefined if singular. */
  factor(width: number, responses: readonly Response[], byNode: boolean): NewtonMatrix | undefined {
    const matrix = (this.coupled ??= this.allocate());
    const regular = matrix.factor(responses, byNode ? this.atNodes : [this.jacobian]);
    this.factoredWidth = regular ? width : 0;
    this.factoredJacobian.set(this.jacobian.values);
    return regular ? matrix : undefined;
  }

  private allocate(): NewtonMatrix {
    const { nodes, band, byNode } = this;
    const { size } = this.jacobian;
    const row = Math.min(size, 2 * band[0] + band[1] + 3);
    if (size * row * nodes * (byNode ? nodes : 2) > MAX_ENTRIES) {
      throw new VolterraError(
        'SIZE_LIMIT',
        `Newton's matrix for ${size} unknowns with the band [${band.join(', ')}] is too large`,
        {
          cures: [
            advise('number the unknowns so that those which depend on each other are close'),
            set('steps'),
          ],
        },
      );
    }
    return new (byNode ? BlockMatrix : SchurMatrix)(size, nodes, band);
  }
}
