// An interval sees its equation only at the nodes. These checks look between them.
import { maxAbs } from '../../base/arrays.js';
import { legendreValues } from '../../math/legendre.js';
import { addProducts, dot } from '../../math/matrices.js';
import type { Basis } from '../../math/radau-basis.js';
import type { Scan } from '../../math/scan.js';
import type { Interval, Scheme } from './stepper.js';

/** A polynomial is trusted to this many times its last coefficients. */
const TRUSTED_TAILS = 8;

export class PulseWatch {
  private readonly basis: Basis;
  private readonly values: Float64Array;
  private readonly coefficients: Float64Array;
  private readonly polynomials: Float64Array;

  constructor(private readonly scheme: Scheme) {
    this.basis = scheme.basis;
    this.values = new Float64Array(scheme.basis.size);
    this.coefficients = this.values.slice();
    this.polynomials = this.values.slice();
  }

  /** Whether a sample of the scan is off the polynomial through the function's values at the nodes. */
  missedIn(scan: Scan, { origin, offset, width, times }: Interval): boolean {
    const { basis, values, coefficients, polynomials } = this;
    // The nodes of so short an interval are closer than the samples.
    if (width < 2 * scan.spacing) return false;
    const start = origin + offset;
    let allowed: number | undefined;
    const misses = (t: number, value: number): boolean => {
      if (allowed === undefined) {
        for (let j = 0; j < times.length; j++) values[j] = scan.f(times[j]);
        addProducts(coefficients.fill(0), 1, basis.toCoefficients, values, basis.size);
        const share = Math.max(this.scheme.tolerance / 16, 16 * Number.EPSILON);
        allowed = TRUSTED_TAILS * basis.tail(values, 0) + share * maxAbs(values);
      }
      legendreValues((t - start) / width, polynomials);
      return Math.abs(value - dot(polynomials, 0, coefficients, 0, basis.size)) > allowed;
    };
    return scan.find(start, times[times.length - 1], misses) !== undefined;
  }
}
