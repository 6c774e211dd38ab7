// Two passes can make the same rounding error. Near a fixed point at 1, both round 1 - 9e-14 to the same
// double, and they still agree after the equation has magnified that error to 1e-3. So every second
// pass moves its unknowns by a rounding error or two after each interval.
import type { Path } from './path.js';
import { TINY } from './scales.js';
import type { Stepper } from './stepper.js';

export class Nudge {
  /** Relative to each unknown. It is 0 until that first moves, since an exact equilibrium has no round-off. */
  private readonly shares: Float64Array;
  private readonly shifts: Float64Array;
  private sign = 1;

  constructor(private readonly stepper: Stepper) {
    this.shares = new Float64Array(stepper.initial.length);
    this.shifts = this.shares.slice();
  }

  apply({ reached }: Path): void {
    const { stepper, shares, shifts } = this;
    if (!stepper.nudge) return;
    // The sign alternates, so that the shifts do not add up to a drift.
    this.sign = -this.sign;
    for (let i = 0; i < shares.length; i++) {
      const move = Math.abs(reached[i] - stepper.initial[i]);
      // Unknowns that move alike get the same share, which keeps a symmetry such as x = y exact.
      if (shares[i] === 0 && move > 0)
        shares[i] = (1.5 + Math.sin(Math.log(move))) * Number.EPSILON;
      // Underflow is a rounding error too.
      const underflowed = shares[i] > 0 && Math.abs(reached[i]) < TINY;
      shifts[i] = underflowed ? TINY : this.sign * shares[i] * reached[i];
      reached[i] += shifts[i];
    }
    stepper.nudge(shifts);
  }
}
