import { MAX_FULL_LENGTH } from '../base/bits.js';
import { VolterraError } from '../base/errors.js';
import {
  checkChoice,
  checkFinite,
  checkInteger,
  invalid,
  isArrayOfAnyKind,
  type Numbers,
} from '../base/validate.js';
import type { Curve } from '../base/curve.js';
import type { Provenance, SolutionInfo } from './solution-info.js';
import { readSolution, storeSolution, type SolutionJson } from './solution-json.js';

export type { Provenance, SolutionInfo };

const MAX_SAMPLES = 2 ** 24;
/** Where log time starts by default, in units of tEnd, if the first step says nothing of the time scale. */
const LOG_TIME_FROM = 1e-6;

/**
 * A solution on [0, tEnd]. Its grid is t_j = j · tEnd / steps, or the adaptive solver's intervals.
 *
 * @example
 * ```ts
 * import { Solution, solve } from 'volterra-qtt';
 * const y = await solve({ alpha: 0.5, mass: -1, y0: 1, tEnd: 10 }, { steps: 1000 });
 * console.log(y.get(0), y.at(2.5), y.at([1, 2, 3]), y.sample(5, 'log'));
 * const copy = Solution.fromJSON(JSON.stringify(y));
 * ```
 */
export class Solution {
  /** The number of steps or intervals; the grid has one point more. */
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
    // structuredClone and postMessage copy only own properties, and would drop the values. The getter
    // is one level down, where they reach it and `{ ...solution }` does not.
    const stored = Object.defineProperty({}, 'json', {
      enumerable: true,
      get: () => this.toJSON(),
    });
    Object.defineProperty(this, 'stored', { enumerable: true, value: stored });
  }

  /** Opens what `toJSON` gave, its JSON text, or a solution that went through `postMessage`. */
  static fromJSON(json: unknown): Solution {
    return new Solution(...readSolution(json));
  }

  /** Plain data from which `fromJSON` gives back every value, bit for bit. */
  toJSON(): SolutionJson {
    return storeSolution(this.#curve, this.info);
  }

  /** @internal The same values, with an estimate of their error and any doubts about it. */
  withError(error: number, doubts: SolutionInfo['warnings']): Solution {
    const warnings = [...this.info.warnings, ...doubts];
    return new Solution(this.#curve, { ...this.info, error, warnings });
  }

  /** The time of grid point j. */
  time(j: number): number {
    return this.#curve.time(checkInteger('j', j, 0, this.steps));
  }

  /** The value at grid point j. */
  get(j: number): number {
    return this.#curve.get(checkInteger('j', j, 0, this.steps));
  }

  #checkTime(name: string, t: unknown): number {
    const time = checkFinite(name, t);
    // A caller's own k · tEnd / count may pass tEnd by a rounding error.
    if (time < 0 || time > this.tEnd * (1 + 4 * Number.EPSILON))
      throw invalid(name, `between 0 and tEnd = ${this.tEnd}`, t);
    return Math.min(time, this.tEnd);
  }

  /** The values at many times. */
  at(times: Numbers): Float64Array;
  /** The value at time t. With `steps` given, it is linear between grid points. */
  at(t: number): number;
  at(t: number | Numbers): number | Float64Array {
    if (!isArrayOfAnyKind(t)) return this.#curve.at(this.#checkTime('t', t));
    return Float64Array.from(t, (time, k) => this.#curve.at(this.#checkTime(`t[${k}]`, time)));
  }

  #checkWindow(window: unknown, linear: boolean): [number, number] {
    if (window === undefined) {
      const uniform = this.info.format !== 'adaptive';
      return [linear ? 0 : uniform ? this.tEnd / this.steps : LOG_TIME_FROM * this.tEnd, this.tEnd];
    }
    if (!isArrayOfAnyKind(window) || window.length !== 2)
      throw invalid('window', '[from, to]', window);
    const [from, to] = [0, 1].map((k) => this.#checkTime(`window[${k}]`, window[k]));
    if (to < from) throw invalid('window[1]', `at least window[0] = ${from}`, to);
    if (!linear && from === 0) throw invalid('window[0]', 'greater than 0 in log time', from);
    return [from, to];
  }

  /**
   * Values at `count` times, evenly spaced or in log time, over `window` = [from, to]. By default they
   * end at tEnd, and start at 0, or in log time at the first step of a uniform grid and else at tEnd / 1e6.
   */
  sample(
    count: number,
    spacing?: 'linear' | 'log',
    window?: readonly [from: number, to: number],
  ): { t: Float64Array; y: Float64Array } {
    checkInteger('count', count, 1, MAX_SAMPLES);
    const linear = checkChoice('spacing', spacing, ['linear', 'log']) === 'linear';
    const [from, to] = this.#checkWindow(window, linear);
    const t = Float64Array.from({ length: count }, (_, k) => {
      if (k === count - 1) return to;
      const share = k / (count - 1);
      const time = linear
        ? from + (k * (to - from)) / (count - 1)
        : from ** (1 - share) * to ** share;
      return Math.max(from, Math.min(to, time));
    });
    return { t, y: t.map((time) => this.#curve.at(time)) };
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

  /** The integral of e^(-s t) y(t) over [0, tEnd], exact for the function that `at` gives. */
  laplace(s: number): number {
    const value = this.#curve.laplace(checkFinite('s', s));
    if (Number.isFinite(value)) return value;
    throw new VolterraError(
      'OVERFLOW',
      `laplace(${s}) passes the range of doubles; use a larger s`,
    );
  }

  /** One line on the grid, the end values and the error. */
  toString(): string {
    const { format, error, warnings } = this.info;
    const unit = `${format === 'adaptive' ? 'interval' : 'step'}${this.steps === 1 ? '' : 's'}`;
    const parts = [
      `y(0) = ${this.get(0)}`,
      `y(${this.tEnd}) = ${this.get(this.steps)}`,
      `${this.steps} ${unit} in format '${format}'`,
      ...(error === undefined ? [] : [`error about ${error.toExponential(0)}`]),
      ...warnings.map(({ code }) => `warning ${code}`),
    ];
    return `Solution: ${parts.join(', ')}`;
  }

  /** @internal What `console.log` prints in Node, Deno and Bun. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return [this.toString(), ...this.info.warnings.map(({ message }) => `  ${message}`)].join('\n');
  }
}
