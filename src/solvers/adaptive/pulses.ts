// An interval sees its equation only at the nodes. These checks look between them.
import { maxAbs } from '../../base/arrays.js';
import { legendreValues } from '../../math/legendre.js';
import { addProducts, dot } from '../../math/matrices.js';
import type { Basis } from '../../math/radau-basis.js';
import { PHASE, type Scan } from '../../math/scan.js';
import type { Path } from './path.js';
import type { RightSide } from './right-side.js';
import type { Scales } from './scales.js';
import type { Interval, Scheme } from './stepper.js';

/** A polynomial is trusted to this many times its last coefficients. */
const TRUSTED_TAILS = 8;
/** A whole right side costs more than a forcing. It is sampled at least this often from 0 to tEnd. */
const RIGHT_SIDE_SAMPLES = 2 ** 12;
/** The places that may be sampled in an interval. The longest, tEnd / 8, takes every second, and shorter ones fewer. */
const TABLE_ROWS = RIGHT_SIDE_SAMPLES / 4;

const tables: Float64Array[] = [];

/** Row k holds the Legendre polynomials at (k + PHASE) / TABLE_ROWS. */
function tableOf(terms: number): Float64Array {
  if (!tables[terms]) {
    const table = (tables[terms] = new Float64Array(TABLE_ROWS * terms));
    for (let k = 0; k < TABLE_ROWS; k++)
      legendreValues((k + PHASE) / TABLE_ROWS, table.subarray(k * terms, (k + 1) * terms));
  }
  return tables[terms];
}

export class PulseWatch {
  private readonly basis: Basis;
  private readonly values: Float64Array;
  private readonly coefficients: Float64Array;
  private readonly polynomials: Float64Array;

  constructor(
    private readonly scheme: Scheme,
    private readonly path: Path,
    private readonly tEnd: number,
  ) {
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
        allowed = this.fit();
      }
      legendreValues((t - start) / width, polynomials);
      return Math.abs(value - dot(polynomials, 0, coefficients, 0, basis.size)) > allowed;
    };
    return scan.find(start, times[times.length - 1], misses) !== undefined;
  }

  /** The same for the right side along the polynomials on trial, where a miss would matter to them. */
  missedAlong(interval: Interval, right: RightSide, scales: Scales): boolean {
    const { basis, values, coefficients, path } = this;
    const { origin, offset, width, times } = interval;
    const stride = Math.max(1, Math.floor(((TABLE_ROWS / RIGHT_SIDE_SAMPLES) * this.tEnd) / width));
    // The widest gap between nodes is π / (2 · size) of the interval.
    if (stride >= (1.6 * TABLE_ROWS) / basis.size) return false;
    right.weigh(scales);
    for (let j = 0; j < times.length; j++)
      values[j] = right.at(times[j], path.trialAtPlace(basis.nodes[j]));
    const allowed = this.fit() + this.scheme.tolerance * (right.unit + right.sensitivity);
    const table = tableOf(path.terms);
    for (let k = stride >> 1; k < TABLE_ROWS; k += stride) {
      const t = origin + (offset + ((k + PHASE) / TABLE_ROWS) * width);
      const value = right.at(t, path.trialWith(table, k * path.terms));
      if (Math.abs(value - dot(table, k * path.terms, coefficients, 0, basis.size)) > allowed)
        return true;
    }
    return false;
  }

  /** Sets `coefficients` from `values`, and gives how far off that polynomial may be. */
  private fit(): number {
    const { basis, values } = this;
    addProducts(this.coefficients.fill(0), 1, basis.toCoefficients, values, basis.size);
    const share = Math.max(this.scheme.tolerance / 16, 16 * Number.EPSILON);
    return TRUSTED_TAILS * basis.tail(values, 0) + share * maxAbs(values);
  }
}
