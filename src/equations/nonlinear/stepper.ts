import { VolterraError } from '../../base/errors.js';
import type { Rule } from './rules.js';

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
}

/** Throws unless all values of the solution, or of the right-hand side, are finite. */
export function checkValues(name: 'y' | 'rhs', values: Float64Array, t: number): void {
  for (let i = 0; i < values.length; i++) {
    if (Number.isFinite(values[i])) continue;
    const subject = values.length > 1 ? `component ${i} of ${name}` : name;
    if (name === 'rhs' && (t === 0 || Number.isNaN(values[i]))) {
      const message = `${subject} is ${values[i]} at t = ${t}; it must be finite on and near the solution`;
      throw new VolterraError('INVALID_ARGUMENT', message);
    }
    const message = `${subject} passes the range of doubles at t = ${t}; the solution blows up, so use a smaller tEnd`;
    throw new VolterraError('OVERFLOW', message);
  }
}
