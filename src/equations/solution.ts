import { MAX_FULL_LENGTH } from '../base/bits.js';
import { VolterraError } from '../base/errors.js';
import { checkChoice, checkFinite, checkInteger, invalid } from '../base/validate.js';
import type { AdapterInfo, GpuStats } from '../engine/info.js';
import type { GridValues } from './grid-values.js';

/**
 * How a solution was really computed.
 *
 * @example
 * ```ts
 * import { solve } from 'volterra-qtt';
 * const { info } = await solve({ alpha: 0.5, mass: -1, y0: 1, tEnd: 1 }, { steps: 2 ** 30 });
 * console.log(info.format, info.device); // qtt cpu
 * ```
 */
export interface SolutionInfo {
  readonly format: 'full' | 'qtt';
  readonly device: 'cpu' | 'gpu';
  readonly method:
    'substitution' | 'divide-conquer' | 'bini' | 'modified-bini' | 'newton' | 'trapezoid' | 'adams';
  /** Bytes that the solution holds. */
  readonly bytes: number;
  /** QTT: the largest rank of the solution. */
  readonly maxRank?: number;
  /** QTT: the rank of every bond, lowest bit first. */
  readonly ranks?: readonly number[];
  readonly adapter?: AdapterInfo;
  readonly stats?: Readonly<GpuStats>;
  /** Why `'auto'` gave up its first choice of format or device. */
  readonly fallback?: string;
}

const MAX_SAMPLES = 2 ** 24;

/** The integral of e^(-x u) (1 - u) over [0, 1]. */
function rampTransform(x: number): number {
  if (Math.abs(x) > 0.5) return (x + Math.expm1(-x)) / x / x;
  let sum = 0;
  for (let k = 18; k >= 2; k--) sum = (1 - x * sum) / k;
  return sum;
}

/**
 * A solution on the grid t_j = j · tEnd / steps, for j = 0 to steps.
 *
 * @example
 * ```ts
 * import { solve } from 'volterra-qtt';
 * const y = await solve({ alpha: 0.5, mass: -1, y0: 1, tEnd: 10 }, { steps: 1000 });
 * console.log(y.get(0), y.at(2.5), y.sample(5, 'log'));
 * ```
 */
export class Solution {
  /** The number of steps; the grid has one point more. */
  readonly steps: number;
  /** The last time of the grid. */
  readonly tEnd: number;
  /** How the solution was really computed. */
  readonly info: SolutionInfo;
  readonly #first: number;
  readonly #later: GridValues;

  /** @internal `later` holds the values from t_1 on. */
  constructor(first: number, later: GridValues, tEnd: number, info: Omit<SolutionInfo, 'bytes'>) {
    this.steps = later.count;
    this.tEnd = tEnd;
    const { bytes, ranks } = later;
    this.info = Object.freeze({
      ...info,
      bytes: bytes + 8,
      ...(ranks && { ranks, maxRank: Math.max(...ranks) }),
    });
    this.#first = first;
    this.#later = later;
  }

  /** The value at grid point j. */
  get(j: number): number {
    return checkInteger('j', j, 0, this.steps) === 0 ? this.#first : this.#later.get(j - 1);
  }

  /** The value at time t, linear between grid points. */
  at(t: number): number {
    // A caller's own k · tEnd / count may pass tEnd by a rounding error.
    if (checkFinite('t', t) < 0 || t > this.tEnd * (1 + 4 * Number.EPSILON)) {
      throw invalid('t', `between 0 and tEnd = ${this.tEnd}`, t);
    }
    if (t >= this.tEnd) return this.get(this.steps);
    const position = (t / this.tEnd) * this.steps;
    const j = Math.floor(position);
    const share = position - j;
    return share === 0 ? this.get(j) : (1 - share) * this.get(j) + share * this.get(j + 1);
  }

  /** Values at `count` times that end at tEnd: evenly spaced from 0, or in log time from the first step. */
  sample(count: number, spacing?: 'linear' | 'log'): { t: Float64Array; y: Float64Array } {
    checkInteger('count', count, 1, MAX_SAMPLES);
    const linear = checkChoice('spacing', spacing, ['linear', 'log']) === 'linear';
    const t = Float64Array.from({ length: count }, (_, k) => {
      if (k === count - 1) return this.tEnd;
      return linear
        ? (k * this.tEnd) / (count - 1)
        : this.tEnd / this.steps ** (1 - k / (count - 1));
    });
    return { t, y: t.map((time) => this.at(time)) };
  }

  /** All steps + 1 values, in a new array. */
  toArray(): Float64Array {
    if (this.steps > MAX_FULL_LENGTH) {
      throw new VolterraError(
        'SIZE_LIMIT',
        `toArray() holds at most 2^${Math.log2(MAX_FULL_LENGTH)} steps, and this solution has ${this.steps}; use sample(), at() or get()`,
      );
    }
    const values = new Float64Array(this.steps + 1);
    values[0] = this.#first;
    this.#later.copyTo(values.subarray(1));
    return values;
  }

  /** The integral of e^(-s t) y(t) over [0, tEnd], exact for the piecewise linear solution. */
  laplace(s: number): number {
    const step = this.tEnd / this.steps;
    const x = checkFinite('s', s) * step;
    // Interval j adds e^(-x j) (falling · y_j + rising · y_(j+1)).
    const falling = rampTransform(x);
    const rising =
      x > 0.5 ? -Math.expm1(-x) / x / x - Math.exp(-x) / x : Math.exp(-x) * rampTransform(-x);
    const starts = this.#first + Math.exp(-x) * this.#later.weightedSum(-x, 0, this.steps - 1);
    const value = step * (falling * starts + rising * this.#later.weightedSum(-x, 0, this.steps));
    if (Number.isFinite(value)) return value;
    throw new VolterraError(
      'OVERFLOW',
      `laplace(${s}) passes the range of doubles; use a larger s`,
    );
  }
}
