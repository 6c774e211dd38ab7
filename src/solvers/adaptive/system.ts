// The adaptive solver's settings and outcomes. Its callers check their arguments first.
import { VolterraError } from '../../base/errors.js';
import type { Warning } from '../../base/warnings.js';
import type { Curve } from '../../base/curve.js';

export interface Settings {
  /** Relative to each unknown's largest value. */
  readonly tolerance: number;
  /** Where the caller stated none: an error that is still returned, with a warning. */
  readonly fallbackTolerance?: number;
  /** Whether to verify the result by a second solve. */
  readonly estimate: boolean;
  readonly maxStep?: number;
  /** The most intervals of one solve, if fewer than the solver's own limit. Beyond it comes `SIZE_LIMIT`. */
  readonly maxIntervals?: number;
}

export interface Result {
  /** One an unknown. */
  readonly curves: readonly Curve[];
  /** With `estimate`: the largest over the unknowns. */
  readonly error?: number;
  readonly warnings?: readonly Warning[];
}

/** A solve that did not reach tEnd within its tolerance. `partial` is the solution on [0, time], which did. */
export class StoppedShort extends VolterraError {
  constructor(
    failure: VolterraError,
    readonly time: number,
    readonly partial: Result,
  ) {
    super(failure.code, failure.reason, failure);
  }
}
