// The sizes against which one unknown's errors are measured.
import type { Range } from './backend.js';

/** An unknown below this share of the largest may be nothing but the others' round-off, and is measured against that share. */
export const NEGLIGIBLE = 1e-9;
/** A ripple is held to the tolerance as if it were this much larger, and to this share of the largest value at least. */
const [RIPPLE_FACTOR, LEAST_RIPPLE] = [30, 1e-4];

const REST = 0.01;

export const sizeOf = ({ least, most }: Range): number => Math.max(Math.abs(least), Math.abs(most));

export class Scale {
  /** The largest value so far. */
  peak = 0;
  /** The largest value in the latest trial, which stands in while `peak` is 0. */
  guess = 0;
  /** The root mean square of the latest error over its largest value: small where the action is local. */
  evenness = 0.25;
  /** The latest two times at which the peak had doubled, the later one last. */
  readonly doublings = [-Infinity, -Infinity];
  /** Whether the range of the values is still about that of the start. */
  isAtRest = true;
  private start?: Range;
  private doubled = 0;
  private variation = 0;
  private atOrigin = 0;

  take(values: Range, time: number): void {
    this.peak = Math.max(this.peak, sizeOf(values));
    this.variation = Math.max(this.variation, values.most - values.least);
    const { least, most } = (this.start ??= values);
    this.isAtRest &&=
      Math.abs(values.least - least) + Math.abs(values.most - most) <= REST * this.peak;
    if (this.peak <= 2 * this.doubled) return;
    this.doubled = this.peak;
    this.doublings.shift();
    this.doublings.push(time);
  }

  /** At the start, and at each breakpoint. */
  restart(): void {
    this.atOrigin = this.peak;
  }

  /** A slight ripple on a uniform state may grow into a pattern, so errors are held against the ripple. */
  size(epsilon: number, trial?: Range): number {
    const peak = Math.max(this.peak, trial ? sizeOf(trial) : this.peak || this.guess);
    const variation = Math.max(this.variation, trial ? trial.most - trial.least : 0);
    if (variation < 1e3 * epsilon * peak) return peak;
    return Math.max(LEAST_RIPPLE * peak, Math.min(peak, RIPPLE_FACTOR * variation));
  }

  /**
   * The share of an error that is left when it matters, from the share of the way there that is done.
   * An error goes on like t^(order - 1), and what rises from nothing will dwarf its early errors.
   */
  lasting(done: number, order: number, peak: number): number {
    return Math.min(1, done) ** (this.atOrigin < 0.01 * peak ? 1 : 1 - order);
  }
}
