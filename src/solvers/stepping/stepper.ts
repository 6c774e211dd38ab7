import { lower, type Cure } from '../../base/cures.js';
import { type ErrorCode, VolterraError } from '../../base/errors.js';
import type { Barrier } from './barriers.js';
import type { Rule } from './rules.js';

/**
 * Local errors of this share of the solution call for a second solve. It is a thirtieth of the error
 * that gets a warning, since the equation may amplify them.
 */
export const SUSPECT_ERROR = 1e-3;

/** A way to take one step. Its work comes in short turns, so that a long step can be stopped. */
export interface Stepper {
  /** The integrals over the past that a step needs. */
  readonly rules: readonly Rule[];
  /** The solution and the right-hand side after the last step. */
  readonly y: Float64Array;
  readonly rates: Float64Array;
  /** How many of the last steps must be thrown away if the solve ends here. */
  readonly doubtfulSteps: number;
  /** `known` holds, for each rule, y0 plus the integral over earlier steps. */
  begin(t: number, known: readonly Float64Array[]): void;
  /** Says whether the step is complete. */
  advance(): boolean;
  /** Begins the step again, from just before a barrier that it crossed. Says whether it can. */
  retake?(barrier: Barrier): boolean;
  /** Whether the last step held its rate from the step's start on. */
  readonly isDamped?: boolean;
  /** The last time at which the stepper itself saw an error above `SUSPECT_ERROR`. */
  readonly suspectUntil?: number;
  /**
   * The first time at which the equation grew too fast for the step at its start, so that Newton's
   * method found a root only further on.
   */
  readonly skippedGrowthAt?: number;
}

/** What finer grids showed of a failure, and what to do about it. */
export interface Diagnosis {
  readonly finding?: string;
  readonly cures: readonly Cure[];
}

/** A failure that may be the grid's fault. */
export class StepFailure extends VolterraError {
  /** `otherwise` holds if finer grids fail at the same time, and `cures` in any case. */
  constructor(
    code: ErrorCode,
    reason: string,
    readonly otherwise: Required<Diagnosis>,
    cures?: readonly Cure[],
  ) {
    super(code, reason, { cures });
  }
}

export const BLOW_UP = { finding: 'the solution blows up there', cures: [lower('tEnd')] };

/** Throws unless all values of the solution, or of the right-hand side, are finite. */
export function checkValues(name: 'y' | 'rhs', values: Float64Array, t: number): void {
  for (let i = 0; i < values.length; i++) {
    if (Number.isFinite(values[i])) continue;
    const whole = name === 'rhs' ? 'the right side' : name;
    const subject = values.length > 1 ? `component ${i} of ${whole}` : whole;
    if (name === 'rhs' && (t === 0 || Number.isNaN(values[i]))) {
      const message = `${subject} is ${values[i]} at t = ${t}`;
      const finding = 'it must be finite on and near the solution';
      if (t === 0)
        throw new VolterraError('INVALID_ARGUMENT', `${message}; ${finding}`, { option: 'rhs' });
      throw new StepFailure('INVALID_ARGUMENT', message, { finding, cures: [] });
    }
    throw new StepFailure(
      'OVERFLOW',
      `${subject} passes the range of doubles at t = ${t}`,
      BLOW_UP,
    );
  }
}
