import { allFinite, maxAbs } from '../../base/arrays.js';
import { Jacobian } from '../../math/jacobian.js';
import { Lu } from '../../math/lu.js';
import type { Equations } from '../../problems/nonlinear.js';

const DIFFERENCE = Math.sqrt(Number.EPSILON);

/** Fills `lu` with shift · I - gains · J. */
export function fillShifted(lu: Lu, shift: number, gains: Float64Array, jacobian: Jacobian): void {
  lu.clear();
  for (let i = 0; i < gains.length; i++) {
    const to = lu.index(i, 0);
    const from = jacobian.index(i, 0);
    for (let j = jacobian.first(i), last = jacobian.last(i); j <= last; j++) {
      lu.re[to + j] = -gains[i] * jacobian.values[from + j];
    }
    lu.re[to + i] += shift;
  }
}

/** The factored derivative I - gains · J of an implicit step, dense or banded. */
export class NewtonMatrix {
  /** J where the matrix was last made. */
  readonly jacobian: Jacobian;
  private readonly lu: Lu;
  private readonly shifts: Float64Array;

  constructor(
    private readonly equations: Equations,
    private readonly gains: Float64Array,
  ) {
    this.jacobian = new Jacobian(gains.length, equations.band);
    this.lu = new Lu(gains.length, equations.band);
    this.shifts = new Float64Array(gains.length);
  }

  /**
   * Says whether y can lie on the solution's branch. There, as for a tiny step, the eigenvalues are
   * in the right half plane, so determinant and trace are positive. `sizes` are typical for y.
   */
  update(t: number, y: Float64Array, rates: Float64Array, sizes: Float64Array): boolean {
    const { equations, jacobian, lu } = this;
    jacobian.take(equations, t, y, rates, this.chooseShifts(y, rates, sizes));
    fillShifted(lu, 1, this.gains, jacobian);
    let trace = 0;
    for (let i = 0; i < y.length; i++) trace += lu.re[lu.index(i, i)];
    return trace > 0 && allFinite(lu.re) && lu.factor() > 0;
  }

  solve(x: Float64Array): void {
    this.lu.solve(x);
  }

  private chooseShifts(y: Float64Array, rates: Float64Array, sizes: Float64Array): Float64Array {
    const largest = maxAbs(sizes) || 1;
    for (let j = 0; j < y.length; j++) {
      const drift = Math.abs(this.gains[j] * rates[j]);
      const typical = Math.max(Math.abs(y[j]), 1e-3 * sizes[j]) || drift || largest;
      // However small y is, the shift must show above the round-off of rhs.
      const length = Math.max(DIFFERENCE * typical, 1e3 * Number.EPSILON * drift, 1e-300);
      // Away from zero first, where the domain of rhs often ends.
      this.shifts[j] = y[j] < 0 ? -length : length;
    }
    return this.shifts;
  }
}
