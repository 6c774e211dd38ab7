import { allFinite } from '../../base/arrays.js';
import { advise, set } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { Jacobian } from '../../math/jacobian.js';
import { Lu, type Bandwidths } from '../../math/lu.js';
import type { Response } from './left-side.js';
import {
  BlockMatrix,
  SchurMatrix,
  UncoupledMatrix,
  type JacobianMatrix,
  type NewtonMatrix,
} from './newton-matrices.js';
import { schur } from '../../math/schur.js';
import type { System } from '../../problems/system.js';

const DIFFERENCE = Math.sqrt(Number.EPSILON);
/** From this many unknowns on, the Schur form was the faster in profiles of dense and banded systems. */
export const MANY = 8;
/** 160 MB of factors. */
const MAX_ENTRIES = 2e7;

/** How far to move a value for a finite difference: away from zero, where the domain of rhs often ends. */
export function shiftFor(value: number, size: number): number {
  const length = DIFFERENCE * Math.max(Math.abs(value), 1e-3 * size);
  return value < 0 ? -length : length;
}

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
  private coupled?: JacobianMatrix;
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
      shifts[j] = shiftFor(y[j], sizes[j]);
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
   * The matrix 1 - signs · J / symbols, with this Jacobian or another: the sign of its determinant,
   * and its trace. Unknowns of size 0 are at rest, and their rows are left out.
   */
  characteristic(
    symbols: Float64Array,
    signs: Float64Array,
    sizes: Float64Array,
    dense?: Jacobian,
  ): { sign: number; trace: number } {
    const jacobian = dense ?? this.jacobian;
    const band = dense ? [dense.lower, dense.upper] : this.band;
    const lu = dense ? new Lu(dense.size) : (this.growthLu ??= new Lu(jacobian.size, this.band));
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
    return { sign: lu.factor(), trace };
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
    this.noteFactored(regular ? width : 0);
    return regular ? matrix : undefined;
  }

  /** Notes that a matrix has been made from the present Jacobian. With a width, `kept` may give it again. */
  noteFactored(width = 0): void {
    this.factoredWidth = width;
    this.factoredJacobian.set(this.jacobian.values);
  }

  private allocate(): JacobianMatrix {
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
