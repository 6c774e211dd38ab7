// The points along one axis, and the smooth function through values at them. Places run from 0 to 1.
import { denseStage, type LineMap } from './sparse.js';

export const LINE_KINDS = ['periodic', 'cosine', 'sine', 'gauss'] as const;
export type LineKind = (typeof LINE_KINDS)[number];

export interface Line {
  readonly kind: LineKind;
  readonly places: Float64Array;
  /** The weight of each point's value in the function at a place. */
  weightsAt(place: number): Float64Array;
  /** To the amplitudes of waves, or of Chebyshev polynomials, slowest first. */
  toSeries(): LineMap;
  /** From `count` such amplitudes. Those that the line cannot hold are dropped. */
  fromSeries(count: number): LineMap;
  derivative(times: 1 | 2, length: number): LineMap;
}

/** The eigenfunctions of the second derivative under a pair of walls with zero data. */
export interface Modes {
  /** From values to amplitudes, whose squares sum to about the mean square. */
  readonly forward: LineMap;
  readonly backward: LineMap;
  /** Of minus the second derivative. */
  readonly eigenvalues: Float64Array;
  /** Sets the values at the walls from the others. Empty where no point lies on a wall. */
  readonly close: LineMap;
  /** What data of 1 at either wall add to that. */
  readonly lifts: readonly Float64Array[];
}

/** From the values on a line to those of its function at any places. */
export function interpolation(line: Line, places: Float64Array): LineMap {
  return [denseStage(places.length, line.places.length, (row) => line.weightsAt(places[row]))];
}

/** Between two lines of one kind. */
export function resampling(from: Line, to: Line): LineMap {
  if (from.places.length === to.places.length) return [];
  if (from.kind === 'gauss') return interpolation(from, to.places);
  return [...from.toSeries(), ...to.fromSeries(from.places.length)];
}
