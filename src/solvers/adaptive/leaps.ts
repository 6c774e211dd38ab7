import { maxAbs } from '../../base/arrays.js';
import type { Basis } from '../../math/radau-basis.js';
import { findBarrier, VANISHED } from './find-barrier.js';
import { dot } from '../../math/matrices.js';
import type { System } from '../../problems/system.js';

/** Each search calls the whole rhs many times, so an interval searches at most this many unknowns with rough rates. */
const MAX_SEARCHES = 4;
/** A rate is rough if its last coefficients are above round-off, and hardly below the middle ones. */
const [ROUNDOFF, FLAT] = [256 * Number.EPSILON, 30];

/** What an interval did, unknown after unknown. */
export interface Move {
  readonly times: Float64Array;
  /** Each unknown before the interval. */
  readonly from: Float64Array;
  readonly values: Float64Array;
  readonly rates: Float64Array;
  readonly sizes: Float64Array;
  /** The rate that would move each unknown by 1 within the interval. */
  readonly inertia: Float64Array;
}

/** Looks for barriers (see `findBarrier`) where an unknown changes sign, or its rate is faintly rough. */
export class LeapWatch {
  /** Which equations are of first order and no more. */
  private readonly ordinary: readonly boolean[];
  private readonly point: Float64Array;
  private readonly pointRates: Float64Array;

  constructor(
    private readonly system: System,
    private readonly basis: Basis,
    private readonly orders: readonly number[],
  ) {
    this.ordinary = system.equations.map(({ terms }) => terms.every(({ order }) => order === 1));
    this.point = new Float64Array(orders.length);
    this.pointRates = new Float64Array(orders.length);
  }

  leaps(move: Move): boolean {
    const { from, values } = move;
    const { size } = this.basis;
    for (let i = 0, searches = 0; i < from.length; i++) {
      // Above order 1, momentum carries an unknown through; at order 0 it has no rate.
      if (this.orders[i] > 1 || this.orders[i] === 0) continue;
      for (let j = 0, before = from[i]; j < size; before = values[i * size + j++]) {
        const crosses = before < 0 !== values[i * size + j] < 0;
        if (crosses && this.isBarred(move, i, before, j)) return true;
      }
      if (searches === MAX_SEARCHES || !this.isRough(move, i)) continue;
      searches++;
      if (this.isBarred(move, i, from[i], size - 1)) return true;
    }
    return false;
  }

  private isRough({ rates, inertia, sizes }: Move, i: number): boolean {
    const { size, toCoefficients } = this.basis;
    const at = i * size;
    const tail = this.basis.tail(rates, at);
    if (tail <= ROUNDOFF * Math.max(maxAbs(rates, at, at + size), inertia[i] * sizes[i]))
      return false;
    const middle = (size >> 1) * size;
    const even = Math.abs(dot(toCoefficients, middle, rates, at, size));
    return even + Math.abs(dot(toCoefficients, middle + size, rates, at, size)) < FLAT * tail;
  }

  /** Whether unknown i meets a barrier on its way from `start` to the node, with all else as it is there. */
  private isBarred(
    { times, values, rates, inertia }: Move,
    i: number,
    start: number,
    node: number,
  ): boolean {
    const { point, pointRates } = this;
    const { size } = this.basis;
    const end = values[i * size + node];
    if (start === end) return false;
    // With memory, the past can carry an unknown through a zero of its rate, unless that rate is what moves it.
    const drives = Math.abs(rates[i * size + node] / inertia[i] / (end - start)) >= VANISHED;
    if (!drives && !this.ordinary[i]) return false;
    for (let k = 0; k < point.length; k++) point[k] = values[k * size + node];
    const rate = (value: number): number => {
      point[i] = value;
      this.system.rhs(times[node], point, pointRates);
      return pointRates[i];
    };
    return findBarrier(rate, start, end) !== undefined;
  }
}
