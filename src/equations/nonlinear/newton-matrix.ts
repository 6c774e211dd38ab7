import { allFinite, maxAbs } from '../../base/arrays.js';
import { Lu } from './lu.js';
import type { Equations } from './problem.js';

const DIFFERENCE = Math.sqrt(Number.EPSILON);

/** The factored derivative I - gains · J of an implicit step. */
export class NewtonMatrix {
  private readonly lu: Lu;
  private readonly shiftedRates: Float64Array;

  constructor(
    private readonly equations: Equations,
    private readonly gains: Float64Array,
  ) {
    this.lu = new Lu(gains.length);
    this.shiftedRates = new Float64Array(gains.length);
  }

  /**
   * Says whether y can lie on the solution's branch. There, as for a tiny step, the eigenvalues are
   * in the right half plane, so determinant and trace are positive. `sizes` are typical for y.
   */
  update(t: number, y: Float64Array, rates: Float64Array, sizes: Float64Array): boolean {
    const { matrix } = this.lu;
    const size = y.length;
    if (this.equations.jacobian) this.equations.jacobian(t, y, matrix);
    else this.takeDifferences(t, y, rates, sizes);
    let trace = 0;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) matrix[i * size + j] *= -this.gains[i];
      trace += matrix[i * size + i] += 1;
    }
    return trace > 0 && allFinite(matrix) && this.lu.factor() > 0;
  }

  solve(x: Float64Array): void {
    this.lu.solve(x);
  }

  private takeDifferences(
    t: number,
    y: Float64Array,
    rates: Float64Array,
    sizes: Float64Array,
  ): void {
    const { shiftedRates } = this;
    const size = y.length;
    for (let j = 0; j < size; j++) {
      const centre = y[j];
      const drift = Math.abs(this.gains[j] * rates[j]);
      const typical = Math.max(Math.abs(centre), 1e-3 * sizes[j]) || drift || maxAbs(sizes) || 1;
      // However small y is, the shift must show above the round-off of rhs.
      const length = Math.max(DIFFERENCE * typical, 1e3 * Number.EPSILON * drift, 1e-300);
      // Away from zero first, where the domain of rhs often ends; then the other way.
      const shift = centre < 0 ? -length : length;
      for (let side = 1; side >= -1; side -= 2) {
        y[j] = centre + side * shift;
        this.equations.rhs(t, y, shiftedRates);
        if (allFinite(shiftedRates)) break;
      }
      for (let i = 0; i < size; i++) {
        this.lu.matrix[i * size + j] = (shiftedRates[i] - rates[i]) / (y[j] - centre);
      }
      y[j] = centre;
    }
  }
}
