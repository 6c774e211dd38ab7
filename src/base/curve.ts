/** A solution as a function of time, however it is stored. `Solution` checks every argument first. */
export interface Curve {
  /** The number of intervals; the grid has one point more. */
  readonly steps: number;
  readonly tEnd: number;
  readonly bytes: number;
  /** QTT: the rank of every bond. */
  readonly ranks?: readonly number[];
  /** Grid point j, from 0 to `steps`. */
  time(j: number): number;
  get(j: number): number;
  /** For 0 ≤ t ≤ tEnd. */
  at(t: number): number;
  /** The values at all grid points, in a new array. */
  toArray(): Float64Array;
  /** The integral of e^(-s t) y(t) over [0, tEnd]. Not finite where it passes the range of doubles. */
  laplace(s: number): number;
  /** Plain data from which every value comes back bit for bit. `kind` picks the reader. */
  toJSON(): { readonly kind: string };
}
