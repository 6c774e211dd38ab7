// A mode is too fast for the step where Z = gains · J has an eigenvalue z beyond 1, near the real
// axis: the rule turns its growth into decay. The determinant of I - Z shows only an odd number.
//
// Gershgorin's discs mostly rule such modes out. Otherwise the power method looks for them with the
// Cayley transform (σ + Z) / (σ - Z), which needs only a dense or banded LU. Its modulus is at most 1
// for Re z ≤ 0, and above cot(φ/2) just in the disc round σ that is seen from 0 under the angle ±φ.
import { maxAbs } from '../../base/arrays.js';
import { seededRandom } from '../../base/random.js';
import type { Jacobian } from '../../math/jacobian.js';
import { Lu } from '../../math/lu.js';
import { fillShifted } from './newton-matrix.js';
import type { Equations } from '../../problems/nonlinear.js';

/** Modes grow for |arg z| < απ/2. Wider discs would slow the power method, and narrower ones be too many. */
const WIDEST_ANGLE = Math.PI / 4;
const NARROWEST_ANGLE = Math.PI / 12;
/** Iterations of the power method in a round. Over them a fast mode gains at least 2.4^12 = 4e4 on the stable ones. */
const ITERATIONS_A_ROUND = 12;

/** Gershgorin's bound on Re z, by rows or by columns. */
function gershgorinBound(jacobian: Jacobian, gains: Float64Array, columns: Float64Array): number {
  let byRows = -Infinity;
  let byColumns = -Infinity;
  columns.fill(0);
  for (let i = 0; i < gains.length; i++) {
    let row = 0;
    for (let j = jacobian.first(i), last = jacobian.last(i); j <= last; j++) {
      const entry = gains[i] * jacobian.values[jacobian.index(i, j)];
      const part = i === j ? entry : Math.abs(entry);
      row += part;
      columns[j] += part;
    }
    byRows = Math.max(byRows, row);
  }
  for (const column of columns) byColumns = Math.max(byColumns, column);
  return Math.min(byRows, byColumns);
}

/** Looks for modes that grow too fast for the step, at a cost that stays small beside Newton's. */
export class FastModes {
  private readonly columns: Float64Array;
  private readonly angle: number;
  /** Gershgorin's bound and the time at the last search that found nothing. */
  private clearedBound = 0;
  private clearedTime = 0;

  constructor(
    private readonly equations: Equations,
    private readonly gains: Float64Array,
  ) {
    this.columns = new Float64Array(gains.length);
    const growing = (Math.PI / 2) * equations.alphas.reduce((a, b) => Math.min(a, b));
    this.angle = Math.max(NARROWEST_ANGLE, Math.min(WIDEST_ANGLE, growing));
  }

  /** Components whose `peaks` are zero have stayed at rest, and excite nothing. */
  foundIn(jacobian: Jacobian, t: number, peaks: Float64Array): boolean {
    const bound = gershgorinBound(jacobian, this.gains, this.columns);
    // Stiff oscillators pass the bound at every step, so look again only when it or the time has doubled.
    if (bound <= 1 || (bound < 2 * this.clearedBound && t < 2 * this.clearedTime)) return false;
    const threshold = 1 / Math.tan(this.angle / 2);
    // The disc round σ reaches from σ / ratio to σ · ratio.
    const ratio = (threshold + 1) / (threshold - 1);
    const lu = new Lu(peaks.length, this.equations.band);
    for (let shift = ratio; shift / ratio < bound; shift *= ratio) {
      fillShifted(lu, shift, this.gains, jacobian);
      if (lu.factor() === 0 || cayleyRadius(lu, shift, peaks) > threshold) return true;
    }
    this.clearedBound = Math.max(this.clearedBound, bound);
    this.clearedTime = t;
    return false;
  }
}

/**
 * The spectral radius of the Cayley transform, by three rounds of the power method. The first only
 * turns the vector towards the fastest mode. Of the other two the smaller growth counts, since a
 * badly scaled rotation can seem to grow for one round.
 */
function cayleyRadius(lu: Lu, shift: number, peaks: Float64Array): number {
  const random = seededRandom(1);
  const x = peaks.map((peak) => (peak === 0 ? 0 : random() - 0.5));
  const solved = new Float64Array(x.length);
  const growths = [1, 1, 1];
  for (let k = 0; k < growths.length * ITERATIONS_A_ROUND; k++) {
    solved.set(x);
    lu.solve(solved);
    for (let i = 0; i < x.length; i++) x[i] = peaks[i] === 0 ? 0 : 2 * shift * solved[i] - x[i];
    const norm = maxAbs(x);
    if (norm === 0) return 0;
    for (let i = 0; i < x.length; i++) x[i] /= norm;
    growths[Math.floor(k / ITERATIONS_A_ROUND)] *= norm;
  }
  return Math.min(growths[1], growths[2]) ** (1 / ITERATIONS_A_ROUND);
}
