// Newton's linear system for the change x in the highest derivatives at all nodes:
//   left_i · x_i - Σ_j J_ij · y_j · x_j = residual_i,   with the matrices of each unknown's `Response`.
import type { Jacobian } from '../../math/jacobian.js';
import { Lu, type Bandwidths } from '../../math/lu.js';
import type { Response } from './left-side.js';
import { addProducts, inverse, product } from '../../math/matrices.js';
import { schur, type ComplexMatrix } from '../../math/schur.js';

export interface NewtonMatrix {
  /** Overwrites the residual with the change. */
  solve(x: Float64Array): void;
}

export interface JacobianMatrix extends NewtonMatrix {
  /** One response an unknown; one Jacobian a node, or one for all. False if the matrix is singular. */
  factor(responses: readonly Response[], jacobians: readonly Jacobian[]): boolean;
}

/** The largest share of an unknown that magnified round-off may excuse. */
export const MAX_AMPLIFIED = 1e-7;

/** Overwrites the sizes of the residual's rounding errors with the change that they cause if their signs are irregular. */
export function amplified(matrix: NewtonMatrix, errors: Float64Array): Float64Array {
  for (let k = 0; k < errors.length; k++) if (k % 3 === 1) errors[k] = -errors[k];
  matrix.solve(errors);
  return errors;
}

/** Leaves out the Jacobian, which is a fixed-point iteration. */
export class UncoupledMatrix implements NewtonMatrix {
  private responses: readonly Response[] = [];
  private readonly column: Float64Array;

  constructor(nodes: number) {
    this.column = new Float64Array(nodes);
  }

  factor(responses: readonly Response[]): boolean {
    this.responses = responses;
    return true;
  }

  solve(x: Float64Array): void {
    const { column, responses } = this;
    for (let i = 0, at = 0; i < responses.length; i++, at += column.length) {
      for (let j = 0; j < column.length; j++) column[j] = x[at + j];
      responses[i].lu().solve(column);
      for (let j = 0; j < column.length; j++) x[at + j] = column[j];
    }
  }
}

/** The whole matrix, in blocks of the nodes. It takes any mix of orders, and a Jacobian for each node. */
export class BlockMatrix implements JacobianMatrix {
  private readonly lu: Lu;

  constructor(
    size: number,
    private readonly nodes: number,
    private readonly band: Bandwidths,
  ) {
    this.lu = new Lu(size * nodes, [(band[0] + 1) * nodes - 1, (band[1] + 1) * nodes - 1]);
  }

  factor(responses: readonly Response[], jacobians: readonly Jacobian[]): boolean {
    const { lu, nodes, band } = this;
    const { re } = lu;
    lu.clear();
    for (let i = 0; i < responses.length; i++) {
      const last = Math.min(responses.length - 1, i + band[1]);
      for (let j = Math.max(0, i - band[0]); j <= last; j++) {
        const { left, y } = responses[j];
        for (let a = 0; a < nodes; a++) {
          const jacobian = jacobians[jacobians.length > 1 ? a : 0];
          const slope = jacobian.values[jacobian.index(i, j)];
          const at = lu.index(i * nodes + a, j * nodes);
          const row = a * nodes;
          if (i === j)
            for (let b = 0; b < nodes; b++) re[at + b] = left[row + b] - slope * y[row + b];
          else if (slope !== 0) for (let b = 0; b < nodes; b++) re[at + b] = -slope * y[row + b];
        }
      }
    }
    return Math.abs(lu.factor()) === 1;
  }

  solve(x: Float64Array): void {
    this.lu.solve(x);
  }
}

/** A response below this may have lost digits to underflow, and is not scaled up. */
const MIN_SCALE = 1e-100;

function transposed(matrix: Float64Array, size: number): Float64Array {
  return matrix.map((_, k) => matrix[(k % size) * size + Math.floor(k / size)]);
}

/**
 * For many unknowns with the same left side. In the Schur basis of y · left⁻¹ the matrix is block
 * triangular, so only one matrix of the Jacobian's size and band is factored for each node (Hairer
 * and Wanner, section IV.8). Eigenvectors would be too ill-conditioned for this many nodes.
 */
export class SchurMatrix implements JacobianMatrix {
  private readonly factors: Lu[];
  /** The band of the Jacobian, times the factor by which y has grown since the Schur form was taken. */
  private readonly jacobian: Float64Array;
  private form?: { of: Response; t: ComplexMatrix; into: ComplexMatrix; back: ComplexMatrix };
  /** Unknown after unknown: the transformed vector. For one node: its entries, and what later nodes add. */
  private readonly all: ComplexMatrix;
  private readonly own: ComplexMatrix;
  private readonly later: ComplexMatrix;

  constructor(
    private readonly size: number,
    private readonly nodes: number,
    private readonly band: Bandwidths,
  ) {
    const vector = (length: number): ComplexMatrix => ({
      re: new Float64Array(length),
      im: new Float64Array(length),
    });
    this.factors = Array.from({ length: nodes }, () => new Lu(size, band, true));
    this.jacobian = new Float64Array(size * Math.min(size, band[0] + band[1] + 1));
    [this.all, this.own, this.later] = [vector(size * nodes), vector(size), vector(size)];
  }

  /** `factor` always comes first, and sets it. */
  private get schur(): NonNullable<typeof this.form> {
    return this.form as NonNullable<typeof this.form>;
  }

  factor([response]: readonly Response[], [jacobian]: readonly Jacobian[]): boolean {
    const { size, nodes, band } = this;
    // With one term on the left, one Schur form serves every width.
    const known = this.form?.of;
    if (known !== response && !(known?.left === response.left && known.yScale > MIN_SCALE))
      this.decompose(response);
    const { t, of } = this.schur;
    const scale = response.yScale / of.yScale;
    return this.factors.every((lu, k) => {
      lu.clear();
      for (let i = 0, kept = 0; i < size; i++) {
        const last = Math.min(size - 1, i + band[1]);
        for (let j = Math.max(0, i - band[0]); j <= last; j++) {
          const slope = (this.jacobian[kept++] = scale * jacobian.values[jacobian.index(i, j)]);
          lu.re[lu.index(i, j)] = (i === j ? 1 : 0) - t.re[k * (nodes + 1)] * slope;
          lu.im[lu.index(i, j)] = -t.im[k * (nodes + 1)] * slope;
        }
      }
      return lu.factor() === 1;
    });
  }

  private decompose(response: Response): void {
    const { nodes } = this;
    const undo = inverse(response.left, nodes);
    const { q, t } = schur(product(response.y, undo, nodes), nodes);
    this.form = {
      of: response,
      t,
      into: { re: transposed(q.re, nodes), im: transposed(q.im, nodes) },
      back: { re: product(undo, q.re, nodes), im: product(undo, q.im, nodes) },
    };
  }

  solve(x: Float64Array): void {
    const { size, nodes, all, own } = this;
    const { into, back } = this.schur;
    addProducts(all.re.fill(0), 1, into.re, x, nodes);
    addProducts(all.im.fill(0), -1, into.im, x, nodes);
    for (let k = nodes - 1; k >= 0; k--) {
      this.gather(k);
      this.factors[k].solve(own.re, own.im);
      for (let i = 0; i < size; i++) {
        all.re[i * nodes + k] = own.re[i];
        all.im[i * nodes + k] = own.im[i];
      }
    }
    addProducts(x.fill(0), 1, back.re, all.re, nodes);
    addProducts(x, -1, back.im, all.im, nodes);
  }

  /** The right side for node k, once the later nodes are solved. */
  private gather(k: number): void {
    const { size, nodes, band, jacobian, all, own, later } = this;
    const { re: tRe, im: tIm } = this.schur.t;
    for (let i = 0; i < size; i++) {
      let sumRe = 0;
      let sumIm = 0;
      for (let p = k * nodes + k + 1, q = i * nodes + k + 1; p < (k + 1) * nodes; p++, q++) {
        sumRe += tRe[p] * all.re[q] - tIm[p] * all.im[q];
        sumIm += tRe[p] * all.im[q] + tIm[p] * all.re[q];
      }
      later.re[i] = sumRe;
      later.im[i] = sumIm;
    }
    for (let i = 0, kept = 0; i < size; i++) {
      let sumRe = all.re[i * nodes + k];
      let sumIm = all.im[i * nodes + k];
      const last = Math.min(size - 1, i + band[1]);
      for (let j = Math.max(0, i - band[0]); j <= last; j++, kept++) {
        sumRe += jacobian[kept] * later.re[j];
        sumIm += jacobian[kept] * later.im[j];
      }
      own.re[i] = sumRe;
      own.im[i] = sumIm;
    }
  }
}
