import type { SweepRequest } from '../../problems/sweep.js';

/** The results of all members, which either device fills in. */
export class SweepTable {
  /** For each unknown, its values at the kept times, member after member. */
  readonly values: readonly Float64Array[];
  readonly peaks: Float64Array;
  readonly errors: Float64Array;

  constructor(
    members: number,
    readonly request: SweepRequest,
  ) {
    const blank = (each: number): Float64Array => new Float64Array(members * each).fill(NaN);
    this.values = Array.from({ length: request.unknowns }, () => blank(request.times.length));
    this.peaks = blank(request.peaks?.count ?? 0);
    this.errors = blank(1);
  }

  /** `valueAt` takes the number of the unknown and that of the time. */
  set(
    member: number,
    error: number,
    valueAt: (unknown: number, time: number) => number,
    peaks: readonly number[],
  ): void {
    const { length } = this.request.times;
    this.values.forEach((values, unknown) => {
      for (let k = 0; k < length; k++) values[member * length + k] = valueAt(unknown, k);
    });
    const count = this.request.peaks?.count ?? 0;
    const first = Math.max(0, peaks.length - count);
    for (let k = 0; k < count; k++) this.peaks[member * count + k] = peaks[first + k] ?? NaN;
    this.errors[member] = error;
  }
}
