// Two passes can make the same rounding error. Near a fixed point at 1, both round 1 - 9e-14 to the same
// double, and they still agree after the equation has magnified that error to 1e-3. So every second
// pass moves its unknowns by a few rounding errors after each interval.
import type { Path } from './path.js';
import { TINY } from './scales.js';
import type { Interval, Stepper } from './stepper.js';

/** An unknown is at rest if its speed would have moved it by less than this share in all the time so far. */
const AT_REST = 1e-4;
/** At rest, the shifts keep their sign for so many intervals, or they could cancel just where it matters. */
const RUN = 64;

const signOf = (count: number): number => (count % 2 === 0 ? -1 : 1);

export class Nudge {
  /** Sets the sizes of an unknown's shifts. It is NaN until that has left its start, since an exact equilibrium has no round-off. */
  private readonly seeds: Float64Array;
  private readonly shifts: Float64Array;
  private count = 0;

  constructor(private readonly stepper: Stepper) {
    this.shifts = new Float64Array(stepper.initial.length);
    this.seeds = this.shifts.map(() => NaN);
  }

  apply({ reached, trial, terms }: Path, { origin, offset, width }: Interval): void {
    const { stepper, seeds, shifts } = this;
    // Just after a breakpoint the intervals are too short for anything to move.
    if (!stepper.nudge || (width < AT_REST * origin && offset < AT_REST * origin)) return;
    const count = this.count++;
    for (let i = 0; i < seeds.length; i++) {
      const size = Math.abs(reached[i]);
      if (Number.isNaN(seeds[i])) {
        const move = Math.abs(reached[i] - stepper.initial[i]);
        if (!(move > AT_REST * size)) continue;
        // Unknowns that move alike get the same shifts, which keeps a symmetry such as x = y exact.
        seeds[i] = Math.log(move);
      }
      const varied = 1 + Math.sin(seeds[i] * count);
      // In motion, passes round differently anyway. There the shifts are small and alternate, so that they add no drift.
      const rests = Math.abs(trial[i * terms + 1]) * (origin + offset) < AT_REST * size * width;
      const share = rests
        ? signOf(Math.floor(count / RUN)) * (1.5 + varied)
        : (signOf(count) * varied) / 2;
      // Underflow is a rounding error too.
      shifts[i] = share * Number.EPSILON * (size > TINY ? reached[i] : 4 * TINY);
      reached[i] += shifts[i];
    }
    stepper.nudge(shifts);
  }
}
