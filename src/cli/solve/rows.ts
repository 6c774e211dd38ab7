// The times at which solutions are written.
import type { Solution } from 'volterra-qtt';
import { usageError } from '../errors.js';
import { gridTimes } from '../job.js';
import type { ForcingFile } from '../table/forcing-file.js';
import { DEFAULT_SAMPLES, SMALL_GRID, type SolveFlags } from './flags.js';

export interface Rows {
  /** On the table's clock, if there is a table. */
  readonly t: Float64Array;
  valuesOf(solution: Solution): Float64Array;
}

const MAX_ROWS = 2 ** 24;
/** 512 MiB of doubles. */
const MAX_CELLS = 2 ** 26;

function rowsAt(t: Float64Array, elapsed: Float64Array): Rows {
  return { t, valuesOf: (solution) => elapsed.map((time) => solution.at(time)) };
}

export function sampledRows(
  solution: Solution,
  count: number,
  flags: SolveFlags,
  origin = 0,
): Rows {
  const { t } = solution.sample(count, flags.spacing);
  return rowsAt(
    t.map((time) => origin + time),
    t,
  );
}

function chosenRows(times: readonly number[], origin: number, tEnd: number): Rows {
  const end = origin + tEnd;
  const slack = 4 * Number.EPSILON * (Math.abs(origin) + tEnd);
  const outside = times.find((time) => time < origin || time > end + slack);
  if (outside !== undefined)
    throw usageError(
      `--at ${outside} is outside the solution, which runs from ${origin} to ${end}`,
    );
  const t = Float64Array.from(times);
  return rowsAt(
    t,
    t.map((time) => Math.min(time - origin, tEnd)),
  );
}

/** Checks the flags now; the rows may depend on the grid of the first solution. */
export function planRows(
  flags: SolveFlags,
  tEnd: number,
  columns: number,
  file?: ForcingFile,
): (first: Solution) => Rows {
  const { at, samples, spacing, steps } = flags;
  const checkCount = (count: number): void => {
    const most = Math.min(MAX_ROWS, Math.floor(MAX_CELLS / columns));
    if (count - 1 > most) throw usageError(`at most ${most} rows fit; ask for fewer --samples`);
  };
  const fixed = (rows: Rows): (() => Rows) => {
    checkCount(rows.t.length);
    return () => rows;
  };
  if (at) return fixed(chosenRows(at, file?.origin ?? 0, tEnd));

  const whole = spacing !== 'log' && (file !== undefined || (steps ?? Infinity) <= SMALL_GRID);
  const count = samples ?? (whole ? 'all' : DEFAULT_SAMPLES);
  if (count !== 'all') {
    checkCount(count + 1);
    return (first) => sampledRows(first, count, flags, file?.origin);
  }
  if (spacing === 'log') throw usageError('--spacing log needs a number of --samples');
  if (file) return fixed(rowsAt(file.t, file.elapsed));
  if (steps !== undefined) {
    checkCount(steps + 1);
    const t = gridTimes(0, tEnd / steps, steps + 1);
    t[steps] = tEnd;
    return () => ({ t, valuesOf: (solution) => solution.toArray() });
  }
  return (first) => {
    checkCount(first.steps + 1);
    const t = Float64Array.from({ length: first.steps + 1 }, (_, j) => first.time(j));
    return rowsAt(t, t);
  };
}
