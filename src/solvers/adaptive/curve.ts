import { timesExp } from '../../base/arrays.js';
import { packDoubles } from '../../base/stored.js';
import type { Curve } from '../../base/curve.js';
import { exponentialMoments, legendreValues } from '../../math/legendre.js';
import { dot } from '../../math/matrices.js';

/**
 * Interval j holds the doubles above times[j] up to times[j + 1]. Just after a breakpoint, intervals
 * are too short for their ends to be doubles: it really starts at times[j] + shifts[j].
 */
export interface Mesh {
  readonly times: Float64Array;
  readonly shifts: Float64Array;
  readonly widths: Float64Array;
}

/** Where t lies in interval j, from 0 to 1. */
export function placeIn({ times, shifts, widths }: Mesh, j: number, t: number): number {
  return Math.max(0, Math.min(1, (t - times[j] - shifts[j]) / widths[j]));
}

export interface PiecewiseJson {
  readonly kind: 'adaptive';
  readonly first: string;
  readonly times: string;
  readonly shifts: string;
  readonly widths: string;
  /** Legendre coefficients: as many for each interval. */
  readonly coefficients: string;
}

/** A polynomial on each interval, as a Legendre series. */
export class Piecewise implements Curve {
  readonly steps: number;
  readonly tEnd: number;
  readonly bytes: number;
  /** The coefficients of one interval. */
  readonly terms: number;
  private readonly scratch: Float64Array;

  constructor(
    readonly mesh: Mesh,
    readonly first: number,
    readonly coefficients: Float64Array,
  ) {
    this.steps = mesh.widths.length;
    this.tEnd = mesh.times[this.steps];
    this.bytes = 8 * (coefficients.length + 3 * this.steps + 2);
    this.terms = this.steps > 0 ? coefficients.length / this.steps : 0;
    this.scratch = new Float64Array(this.terms);
  }

  time(j: number): number {
    return this.mesh.times[j];
  }

  get(j: number): number {
    return j === 0 ? this.first : this.valueIn(j - 1, this.mesh.times[j]);
  }

  at(t: number): number {
    if (t === 0) return this.first;
    let [low, high] = [0, this.steps - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (t > this.mesh.times[middle + 1]) low = middle + 1;
      else high = middle;
    }
    return this.valueIn(low, t);
  }

  private valueIn(j: number, t: number): number {
    const polynomials = legendreValues(placeIn(this.mesh, j, t), this.scratch);
    return dot(polynomials, 0, this.coefficients, j * this.terms, this.terms);
  }

  toArray(): Float64Array {
    return this.mesh.times.map((_, j) => this.get(j));
  }

  laplace(s: number): number {
    const { terms, scratch: moments, coefficients } = this;
    const { times, shifts, widths } = this.mesh;
    let sum = 0;
    for (let j = 0; j < this.steps; j++) {
      // The moments are those of an exponential that is 1 at the right end; mirrored, at the left.
      exponentialMoments(Math.abs(s) * widths[j], terms, moments);
      for (let n = 1; s > 0 && n < terms; n += 2) moments[n] = -moments[n];
      const end = times[j] + shifts[j] + (s > 0 ? 0 : widths[j]);
      sum += timesExp(widths[j] * dot(moments, 0, coefficients, j * terms, terms), -s * end);
    }
    return sum;
  }

  toJSON(): PiecewiseJson {
    const { times, shifts, widths } = this.mesh;
    return {
      kind: 'adaptive',
      first: packDoubles([this.first]),
      times: packDoubles(times),
      shifts: packDoubles(shifts),
      widths: packDoubles(widths),
      coefficients: packDoubles(this.coefficients),
    };
  }
}
