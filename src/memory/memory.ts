// The interface that fractional integrals, kernels and delays share.

export interface Interval {
  /** It starts `offset` after `origin`, which is 0 or the latest breakpoint. The sum need not be a double. */
  readonly origin: number;
  readonly offset: number;
  readonly width: number;
  /** The times of the nodes, kept strictly between the breakpoints. */
  readonly times: Float64Array;
}

/**
 * Something that depends on all earlier values of some signals, on one interval after another.
 * Signals and results are values at the interval's nodes, one function after another.
 */
export interface Memory {
  /** Sums up the accepted intervals for the one that follows them, which is then on trial. */
  begin(interval: Interval): void;
  /** Writes the results, if the signals take these values on trial. */
  apply(signals: Float64Array, out: Float64Array): void;
  /** Makes the interval on trial part of the past. */
  accept(signals: Float64Array): void;
}

/** A short interval of the past that is repeated between two nodes, where no node sees it. */
export interface Skipped {
  /** Where it is repeated, from 0 to 1 along the interval on trial. */
  readonly place: number;
  readonly width: number;
}

/** A memory that can repeat a narrow pulse much later, as a delay does. */
export interface EchoingMemory extends Memory {
  skipped(): Skipped[];
  /** Like `apply`, for one place between the nodes. */
  applyAt(place: number, signals: Float64Array, out: Float64Array): void;
}
