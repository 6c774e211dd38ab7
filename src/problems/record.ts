// A record is a function of time given by rows: the straight lines through them.
import { advise, lower } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import {
  checkKeys,
  checkNumbers,
  invalid,
  isArrayOfAnyKind,
  optionOf,
  type Numbers,
} from '../base/validate.js';

/**
 * Values `y` at the times `t`, read as the straight lines through these rows. The times must not
 * fall, and a repeated time is a jump.
 *
 * @example
 * ```ts
 * import type { TimeRecord } from 'volterra-qtt';
 * const rampThenOff: TimeRecord = { t: [0, 0.1, 2, 2, 10], y: [0, 8, 8, 0, 0] };
 * ```
 */
export interface TimeRecord {
  /** The time of each row. Times must not fall, and a repeated one is a jump. */
  readonly t: Numbers;
  /** The value of each row. */
  readonly y: Numbers;
}

export interface CheckedRecord {
  readonly t: Float64Array;
  readonly y: Float64Array;
}

/** Times summed from up to a million steps miss their end by about this share of it. */
const END_SLACK = 1e-10;

/** Whether a forcing is meant as a record; `checkForcingRecord` tells if it is a good one. */
export function isRecord(value: unknown): value is TimeRecord {
  if (typeof value !== 'object' || value === null || isArrayOfAnyKind(value)) return false;
  return 't' in value || 'y' in value;
}

/** A copy of `count` times that never fall and span some time. */
export function checkTimes(name: string, value: unknown, count: number): Float64Array {
  const t = checkNumbers(name, value);
  if (t.length !== count) throw invalid(name, `${count} times, one for each value`, value);
  for (let j = 1; j < count; j++) {
    if (t[j] >= t[j - 1]) continue;
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `${name} must not fall, but ${name}[${j}] = ${t[j]} follows ${t[j - 1]}; sort the rows by time, or split them where the clock restarts`,
    );
  }
  const span = t[count - 1] - t[0];
  if (span >= 1e-250 && span <= 1e250) return t;
  throw invalid(`the span of ${name}`, 'between 1e-250 and 1e250', span);
}

export function checkRecord(name: string, value: unknown): CheckedRecord {
  checkKeys(name, value, ['t', 'y']);
  const y = checkNumbers(`${name}.y`, (value as TimeRecord).y);
  return { t: checkTimes(`${name}.t`, (value as TimeRecord).t, y.length), y };
}

/** The first row at or after a time, or the number of rows if there is none. */
export function rowFrom(t: Float64Array, time: number): number {
  let [low, high] = [0, t.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (t[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** At a jump, the value before it. Outside the record, the value of the nearest row. */
export function recordAt({ t, y }: CheckedRecord, time: number): number {
  const j = rowFrom(t, time);
  if (j === t.length) return y[j - 1];
  if (j === 0 || t[j] === time) return y[j];
  const share = (time - t[j - 1]) / (t[j] - t[j - 1]);
  return y[j - 1] === y[j] ? y[j] : (1 - share) * y[j - 1] + share * y[j];
}

/** The part of a record that forces an equation: its first row is at 0, and its last at `tEnd`. */
export function checkForcingRecord(name: string, value: unknown, tEnd: number): CheckedRecord {
  const record = checkRecord(name, value);
  const { t, y } = record;
  const end = t[t.length - 1];
  if (t[0] > 0) {
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `${name} starts at t = ${t[0]}, but the equation starts at 0; add a row for t = 0, or subtract ${t[0]} from the times to start at the first row`,
    );
  }
  if (end < tEnd * (1 - END_SLACK)) {
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `${name} ends at t = ${end}, before the end time ${tEnd}`,
      { option: optionOf(name), cures: [lower('tEnd', end), advise('add a row for that time')] },
    );
  }
  const first = rowFrom(t, Number.MIN_VALUE);
  const last = Math.min(rowFrom(t, tEnd), t.length - 1);
  const cut = { t: t.slice(first - 1, last + 1), y: y.slice(first - 1, last + 1) };
  if (cut.t[0] < 0) cut.y[0] = recordAt(record, 0);
  cut.t[0] = 0;
  cut.t[last - first + 1] = tEnd;
  cut.y[last - first + 1] = recordAt(record, tEnd);
  return cut;
}

/** The part of a record that serves as a kernel: its first row is at the lag 0, and its last at `longest`. */
export function checkKernelRecord(name: string, value: unknown, longest: number): CheckedRecord {
  const { t, y } = checkRecord(name, value);
  const last = t.length - 1;
  // A kernel that has fallen to 0 stays there.
  if (y[last] === 0 && t[last] < longest)
    return checkKernelRecord(name, { t: [...t, longest], y: [...y, 0] }, longest);
  if (t[0] <= 0 && t[last] >= longest * (1 - END_SLACK))
    return checkForcingRecord(name, { t, y }, longest);
  throw new VolterraError(
    'INVALID_ARGUMENT',
    `${name} covers the lags from ${t[0]} to ${t[last]}, but the integral needs those from 0 to ${longest}`,
    {
      option: optionOf(name),
      cures: [
        advise(
          t[0] > 0 ? 'add a row for the lag 0' : 'add rows up to there, or end with a row of 0',
        ),
      ],
    },
  );
}

/** A forcing record for a solver that takes a function, and the times where it is not smooth. */
export function recordAsFunction(record: CheckedRecord): {
  forcing: (time: number) => number;
  breakpoints: number[];
} {
  const { t, y } = record;
  const slope = (j: number): number => (y[j] - y[j - 1]) / (t[j] - t[j - 1]);
  const breakpoints: number[] = [];
  for (let j = 1; j < t.length - 1; j++) {
    if (t[j] > t[j - 1] && slope(j) !== slope(j + 1)) breakpoints.push(t[j]);
  }
  return { forcing: (time) => recordAt(record, time), breakpoints };
}
