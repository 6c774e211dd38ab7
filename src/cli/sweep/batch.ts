import type { SweepResult } from 'volterra-qtt';
import type { Sweep } from './flags.js';

/** A solved sweep. */
export interface Batch {
  readonly sweeps: readonly Sweep[];
  /** The kept times, on the table's clock if there is a table. */
  readonly t: Float64Array;
  readonly result: SweepResult;
}

/** In order of time. */
export function peaksOf({ peaks, errors }: SweepResult, member: number): Float64Array {
  const count = peaks.length / errors.length;
  return peaks.subarray(member * count, (member + 1) * count).filter((peak) => !Number.isNaN(peak));
}

/** Of all members, at one of the kept times. */
export function valuesAt(
  { values, times, errors }: SweepResult,
  name: string,
  k: number,
): Float64Array {
  return errors.map((_, member) => values[name][member * times.length + k]);
}
