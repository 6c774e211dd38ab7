// A linear equation, checked and in its normal form.
import type { Warning } from '../base/warnings.js';
import type { CheckedForcing } from './forcing.js';
import type { CheckedRecord } from './record.js';

/**
 * One term, coefficient · D^order y, of a multi-term equation.
 *
 * @example
 * ```ts
 * import type { Term } from 'volterra-qtt';
 * const damping: Term = { order: 1.5, coefficient: 0.5 };
 * ```
 */
export interface Term {
  /** From -3 to 3. Order 0 is y itself, and a negative order an integral from t = 0. */
  readonly order: number;
  /** The constant that multiplies the derivative. */
  readonly coefficient: number;
}

interface CommonParts {
  readonly forcing: CheckedForcing;
  /** Ascending and distinct. */
  readonly breakpoints: readonly number[];
  readonly tEnd: number;
  readonly warnings: readonly Warning[];
}

/** The sum of the terms equals the forcing. */
export interface FractionalEquation extends CommonParts {
  readonly kind: 'fractional';
  /** Distinct orders, highest first. The equation is divided so that the first coefficient is 1. */
  readonly terms: readonly Term[];
  /** y(0), y'(0), ...: as many as the highest order, rounded up. */
  readonly initial: readonly number[];
  /** Set where the equation is D^alpha y = mass · y + forcing, with 0 < alpha < 2. */
  readonly relaxation?: { readonly alpha: number; readonly mass: number };
}

/** y = forcing + (t^-singularity · kernel) ∗ y. */
export interface VolterraEquation extends CommonParts {
  readonly kind: 'volterra';
  readonly kernel: (t: number) => number;
  readonly singularity: number;
  /** Set if `kernel` is the straight lines through these. */
  readonly rows?: CheckedRecord;
  /** Instead, the convolution equals the forcing. */
  readonly firstKind?: boolean;
}

/** A checked linear problem, free of any grid. A copy with a smaller `tEnd` is the start of the same problem. */
export type LinearEquation = FractionalEquation | VolterraEquation;
