import { MAX_FULL_LENGTH } from '../base/bits.js';
import { VolterraError } from '../base/errors.js';
import { checkChoice, checkFinite, checkInteger, invalid } from '../base/validate.js';
import type { Warning } from '../base/warnings.js';
import type { Curve } from '../engine/curve.js';
import type { AdapterInfo, GpuStats } from '../engine/info.js';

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
  readonly format: 'full' | 'qtt' | 'adaptive';
  readonly device: 'cpu' | 'gpu';
  readonly method:
    | 'substitution'
    | 'divide-conquer'
    | 'bini'
    | 'modified-bini'
    | 'newton'
    | 'contour'
    | 'trapezoid'
    | 'adams'
    | 'collocation';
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
  /** The estimated error against the true solution, relative to its largest value, where one was made. */
  readonly error?: number;
  /** Reasons to doubt the values; mostly none. */
  readonly warnings: readonly Warning[];
}

/** What a solver knows of its work. The rest of `SolutionInfo` follows from the curve. */
export type Provenance = Omit<SolutionInfo, 'bytes' | 'warnings'> &
  Partial<Pick<SolutionInfo, 'warnings'>>;

const MAX_SAMPLES = 2 ** 24;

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
  readonly #curve: Curve;

  /** @internal */
  constructor(curve: Curve, info: Provenance) {
    const { steps, tEnd, bytes, ranks } = curve;
    this.steps = steps;
    this.tEnd = tEnd;
    this.info = Object.freeze({
      ...info,
      warnings: info.warnings ?? [],
      bytes,
      ...(ranks && { ranks, maxRank: Math.max(...ranks) }),
    });
    this.#curve = curve;
  }

  /** The time of grid point j. */
  time(j: number): number {
    return this.#curve.time(checkInteger('j', j, 0, this.steps));
  }

  /** The value at grid point j. */
  get(j: number): number {
    return this.#curve.get(checkInteger('j', j, 0, this.steps));
  }

  /** The value at time t, linear between grid points. */
  at(t: number): number {
    // A caller's own k · tEnd / count may pass tEnd by a rounding error.
    if (checkFinite('t', t) < 0 || t > this.tEnd * (1 + 4 * Number.EPSILON)) {
      throw invalid('t', `between 0 and tEnd = ${this.tEnd}`, t);
    }
    return this.#curve.at(Math.min(t, this.tEnd));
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
    return this.#curve.toArray();
  }

  /** The integral of e^(-s t) y(t) over [0, tEnd], exact for the piecewise linear solution. */
  laplace(s: number): number {
    const value = this.#curve.laplace(checkFinite('s', s));
    if (Number.isFinite(value)) return value;
    throw new VolterraError(
      'OVERFLOW',
      `laplace(${s}) passes the range of doubles; use a larger s`,
    );
  }
}
