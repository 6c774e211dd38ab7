import { usageError } from '../errors.js';
import { gridTimes } from '../job.js';
import type { MeasuredRecord } from './record.js';
import { MAX_LINES } from './source.js';

export interface ReportFlags {
  resample?: boolean;
  steps?: number;
}

/** Where results are reported: on the table's clock, and as times since the history's start. */
export interface Report {
  readonly t: Float64Array;
  readonly elapsed: Float64Array;
  /** Whether these are other times than the rows'. */
  readonly resampled: boolean;
}

/** `history` has the rows' times since the origin, after one for the origin if that is earlier. */
export function reportOf(
  record: MeasuredRecord,
  history: Float64Array,
  flags: ReportFlags,
): Report {
  const last = record.t.length - 1;
  const rows = history.subarray(-record.t.length);
  const { steps = last } = flags;
  const asked = flags.resample || flags.steps !== undefined;
  if (!asked || (record.step !== undefined && steps === last)) {
    return { t: record.t, elapsed: rows, resampled: false };
  }
  if (steps > MAX_LINES) throw usageError(`--steps is at most ${MAX_LINES} for a table`);
  const step = (rows[last] - rows[0]) / steps;
  const t = gridTimes(record.t[0], step, steps + 1);
  const elapsed = gridTimes(rows[0], step, steps + 1);
  // A derivative is huge just after a jump, so round-off must not put a time there.
  const slack = Math.min(step / 4, 4 * Number.EPSILON * (Math.abs(record.origin) + rows[last]));
  for (let j = 1, row = 0; j <= steps; j++) {
    while (row < last && (j === steps || rows[row] < elapsed[j] - slack)) row++;
    if (j < steps && rows[row] > elapsed[j] + slack) continue;
    [t[j], elapsed[j]] = [record.t[row], rows[row]];
  }
  return { t, elapsed, resampled: true };
}
