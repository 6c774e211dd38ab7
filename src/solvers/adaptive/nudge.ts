// Two passes can make the same rounding error. Near a fixed point at 1, both round 1 - 9e-14 to the same
// double, and they still agree after the equation has magnified that error to 1e-3. So every second
// pass moves its unknowns by a few rounding errors after each interval.
import type { Path } from './path.js';
import { TINY } from './scales.js';
import type { Interval, Stepper } from './stepper.js';

/** An unknown that moves by less than this share within an interval is at rest. */
const AT_REST = 1e-4;
/** At rest, the shifts keep their sign for so many intervals, or they could cancel just where it matters. */
const RUN = 64;

export class Nudge {
  /** Relative to each unknown. It is 0 until that has left its start, since an exact equilibrium has no round-off. */
  private readonly shares: Float64Array;
  private readonly shifts: Float64Array;
  private count = 0;

  constructor(private readonly stepper: Stepper) {
    this.shares = new Float64Array(stepper.initial.length);
    this.shifts = this.shares.slice();
  }

  apply({ reached, trial, terms }: Path, { origin, offset, width }: Interval): void {
    const { stepper, shares, shifts } = this;
    // Just after a breakpoint the intervals are too short for anything to move.
    if (!stepper.nudge || (width < AT_REST * origin && offset < AT_REST * origin)) return;
    const count = this.count++;
    for (let i = 0; i < shares.length; i++) {
      const size = Math.abs(reached[i]);
      const move = shares[i] === 0 ? Math.abs(reached[i] - stepper.initial[i]) : 0;
      // Unknowns that move alike get the same share, which keeps a symmetry such as x = y exact.
      if (move > AT_REST * size) shares[i] = (2.5 + Math.sin(Math.log(move))) * Number.EPSILON;
      // In motion the sign alternates, so that the shifts do not add up to a drift.
      const rests = Math.abs(trial[i * terms + 1]) < AT_REST * size;
      const sign = (rests ? Math.floor(count / RUN) : count) % 2 === 0 ? -1 : 1;
      // Underflow is a rounding error too.
      shifts[i] = sign * shares[i] * (size > TINY ? reached[i] : TINY);
      reached[i] += shifts[i];
    }
    stepper.nudge(shifts);
  }
}
