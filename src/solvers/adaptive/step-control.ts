import type { Interval } from './stepper.js';

/** A new width aims at this share of the allowed error: width · (SAFETY / error)^(1 / order). */
const SAFETY = 0.15;
/** No interval is longer than this many times its distance from the latest breakpoint. */
const MAX_REACH = 3;
const MAX_GROWTH = 4;
/** The most that a width shrinks at once: at a breakpoint, where it may have far to go, and elsewhere. */
const [OPENING_CUT, CUT] = [2 ** -14, 2 ** -3];

/** Proposes widths from errors, which are given as multiples of what is allowed. */
export class StepControl {
  /** The width that would have suited the previous interval, if that was accepted. */
  private suited = 0;
  private rejected?: { width: number; error: number };

  /** `order` is the power of the width with which a smooth solution's error falls. */
  constructor(private readonly order: number) {}

  afterAccepting({ offset, width }: Interval, error: number): number {
    const suited = width * Math.min(MAX_GROWTH, (SAFETY / error) ** (1 / this.order));
    // Gustafsson's predictive control. Near a singular start, widths keep growing in step with the offset.
    const trend = this.suited > 0 ? suited / this.suited : 1;
    const next = suited * Math.max(0.5, Math.min(trend, 1 + width / offset));
    const most = this.rejected && offset > 0 ? width : MAX_GROWTH * width;
    this.suited = offset > 0 ? suited : 0;
    this.rejected = undefined;
    return offset > 0 ? Math.min(next, most, MAX_REACH * (offset + width)) : width;
  }

  /** `error` is Infinity if the interval had no usable values. */
  afterRejecting({ offset, width }: Interval, error: number): number {
    const { rejected } = this;
    this.rejected = { width, error };
    if (error === Infinity) return width * (offset > 0 ? 0.5 : CUT);
    // Where the solution is not smooth, two rejections show the power with which the error really falls.
    const seen =
      rejected && rejected.error < Infinity && rejected.width > width
        ? Math.log(rejected.error / error) / Math.log(rejected.width / width)
        : this.order / (offset > 0 ? 1 : 4);
    const factor = (SAFETY / error) ** (1 / Math.max(0.01, Math.min(seen, this.order)));
    return width * Math.max(offset > 0 ? CUT : OPENING_CUT, Math.min(0.9, factor));
  }

  restart(): void {
    this.suited = 0;
    this.rejected = undefined;
  }
}
