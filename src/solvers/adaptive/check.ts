import { legendreValues } from '../../math/legendre.js';
import { dot } from '../../math/matrices.js';
import { Piecewise, placeIn } from './curve.js';
import { EARLIEST } from './growth.js';
import type { Pass } from './march.js';
import { TINY } from './scales.js';

/** Where to compare on each stretch between the ends of either pass's intervals. Errors peak between nodes. */
const PLACES = [0.04, 0.37, 0.71, 1];
/** Passes that agree at the end, and elsewhere except on stretches that add up to this share of their own times, differ only in the timing of fronts. */
const FRONTS_SHARE = 1e-3;

export interface Agreement {
  /** The largest difference as far as both passes go, relative to each unknown's largest value. */
  readonly error: number;
  /** The most intervals of the finer pass over which that is within the tolerance, and its size there. */
  readonly held: number;
  readonly heldError: number;
  /** Where the passes differ beyond the tolerance, if only at steep fronts: the first such time, and how long in all. */
  readonly fronts?: { readonly first: number; readonly duration: number };
}

/** All the curves of a pass at rising times. */
class Reader {
  interval = 0;
  readonly values: Float64Array;
  private readonly polynomials: Float64Array;

  constructor(private readonly curves: readonly Piecewise[]) {
    this.values = new Float64Array(curves.length);
    this.polynomials = new Float64Array(curves[0].terms);
  }

  get end(): number {
    return this.curves[0].mesh.times[this.interval + 1];
  }

  read(t: number): void {
    const { curves, interval, polynomials, values } = this;
    const terms = polynomials.length;
    legendreValues(placeIn(curves[0].mesh, interval, t), polynomials);
    for (let i = 0; i < curves.length; i++) {
      values[i] = dot(polynomials, 0, curves[i].coefficients, interval * terms, terms);
    }
  }
}

export function compare(coarse: Pass, fine: Pass, tolerance: number, tEnd: number): Agreement {
  const [a, b] = [new Reader(coarse.curves), new Reader(fine.curves)];
  const peaks = Float64Array.from(fine.curves, ({ first }) => Math.abs(first));
  const differences = new Float64Array(peaks.length);
  const until = Math.min(coarse.curves[0].tEnd, fine.curves[0].tEnd);
  let [error, held, heldError] = [0, 0, 0];
  let [first, duration, share, apart] = [0, 0, 0, false];
  for (let from = 0; from < until;) {
    const to = Math.min(a.end, b.end);
    apart = false;
    for (const place of PLACES) {
      const t = place === 1 ? to : from + place * (to - from);
      if (t <= from || t < EARLIEST * tEnd) continue;
      a.read(t);
      b.read(t);
      for (let i = 0; i < peaks.length; i++) {
        const difference = Math.abs(a.values[i] - b.values[i]);
        peaks[i] = Math.max(peaks[i], Math.abs(b.values[i]));
        differences[i] = Math.max(differences[i], difference);
        if (difference > tolerance * Math.max(fine.peaks[i], TINY)) apart = true;
      }
    }
    if (apart && duration === 0) first = to;
    if (apart) {
      duration += to - from;
      share += (to - from) / to;
    }
    error = 0;
    for (let i = 0; i < peaks.length; i++) {
      if (fine.peaks[i] === Infinity || differences[i] === 0) continue;
      error = Math.max(error, differences[i] / Math.max(peaks[i], differences[i], TINY));
    }
    if (a.end === to) a.interval++;
    if (b.end === to) {
      b.interval++;
      if (error <= tolerance) {
        held = b.interval;
        heldError = error;
      }
    }
    from = to;
  }
  const atFronts = !apart && duration > 0 && share <= FRONTS_SHARE;
  return { error, held, heldError, fronts: atFronts ? { first, duration } : undefined };
}

/** The curves on their first intervals only. */
export function shortened(curves: readonly Piecewise[], steps: number): Piecewise[] {
  const { times, shifts, widths } = curves[0].mesh;
  const mesh = {
    times: times.slice(0, steps + 1),
    shifts: shifts.slice(0, steps),
    widths: widths.slice(0, steps),
  };
  return curves.map(
    ({ first, coefficients, terms }) =>
      new Piecewise(mesh, first, coefficients.slice(0, steps * terms)),
  );
}
