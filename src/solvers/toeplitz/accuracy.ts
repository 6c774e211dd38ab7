import { advise } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import type { Engine } from '../../engines/engine.js';

/** Up to this condition number, a first answer in doubles is good to round-off. */
export const TRUSTED_CONDITION = 30;

/** Errors relative to the largest entry. */
export interface Accuracy {
  /** Iterations go on until the correction is this small, or stops shrinking. */
  readonly goal: number;
  /** A larger error is a failure. */
  readonly limit: number;
  /** Up to this condition number, divide and conquer needs no check. */
  readonly trustedCondition: number;
}

export interface InversionBackend<V, K, R> {
  /** Computes residuals, and so decides the accuracy. */
  readonly engine: Engine<V, K, R>;
  /** Inverts and applies the inverse. It shares the engine's vectors, and may be rougher. */
  readonly inverter: Engine<V, K, R>;
  readonly accuracy: Accuracy;
}

export function accuracyLost(error: number, limit: number): VolterraError {
  const size = Number.isFinite(error) ? `about ${error.toExponential(0)}` : 'not bounded';
  return new VolterraError(
    'ACCURACY_LOST',
    `the error is ${size} where ${limit.toExponential(0)} is allowed: the problem is too ill-conditioned for this format, method and precision`,
    { cures: [advise('solve a shorter interval')] },
  );
}
