// The times at which solutions are written.
import type { Solution } from 'volterra-qtt';
import { usageError } from '../errors.js';
import { gridTimes } from '../job.js';
import type { ForcingFile } from '../table/forcing-file.js';
import { DEFAULT_SAMPLES, SMALL_GRID, type SolveFlags } from './flags.js';

export interface Rows {
  /** On the table's clock, if there is a table. */
  readonly t: Float64Array;
  /** For `Solution.at`. */
  readonly elapsed: Float64Array;
  valuesOf(solution: Solution): Float64Array;
}

const MAX_ROWS = 2 ** 24;
/** 512 MiB of doubles. */
const MAX_CELLS = 2 ** 26;

/** As in `Solution.sample`. */
const LOG_TIME_FROM = 1e-6;

export function endOf({ tEnd, at }: SolveFlags): number | undefined {
  return tEnd ?? (at?.reduce((a, b) => Math.max(a, b), 0) || undefined);
}

export function checkRowCount(count: number, columns: number): void {
  const most = Math.min(MAX_ROWS, Math.floor(MAX_CELLS / columns));
  if (count - 1 > most) throw usageError(`at most ${most} rows fit; ask for fewer --samples`);
}

function rowsAt(t: Float64Array, elapsed: Float64Array): Rows {
  return { t, elapsed, valuesOf: (solution) => elapsed.map((time) => solution.at(time)) };
}

export function sampledRows(
  solution: Solution,
  count: number,
  spacing: SolveFlags['spacing'],
  origin = 0,
  window?: [from: number, to: number],
): Rows {
  const { t } = solution.sample(count, spacing, window);
  return rowsAt(
    t.map((time) => origin + time),
    t,
  );
}

function elapsedAt(times: readonly number[], origin: number, tEnd: number): Float64Array {
  const end = origin + tEnd;
  const slack = 4 * Number.EPSILON * (Math.abs(origin) + tEnd);
  const outside = times.find((time) => time < origin || time > end + slack);
  if (outside !== undefined)
    throw usageError(
      `--at ${outside} is outside the solution, which runs from ${origin} to ${end}`,
    );
  return Float64Array.from(times, (time) => Math.min(time - origin, tEnd));
}

/** The times since `origin` for a solver that must know them beforehand; by default `count` of them. */
export function keptTimes(
  flags: SolveFlags,
  tEnd: number,
  count: number,
  origin = 0,
): Float64Array {
  const { at, samples = count, spacing } = flags;
  if (at) return elapsedAt(at, origin, tEnd);
  if (samples === 'all')
    throw usageError('--samples must be a number here, since only the times asked for are kept');
  checkRowCount(samples, 1);
  const last = samples - 1;
  return Float64Array.from({ length: samples }, (_, k) => {
    if (k === last) return tEnd;
    const time = spacing === 'log' ? tEnd * LOG_TIME_FROM ** (1 - k / last) : (k * tEnd) / last;
    return Number(time.toPrecision(15));
  });
}

/** Checks the flags now; the rows may depend on the grid of the first solution. */
export function planRows(
  flags: SolveFlags,
  tEnd: number,
  columns: number,
  file?: ForcingFile,
): (first: Solution) => Rows {
  const { at, samples, spacing, steps } = flags;
  const checkCount = (count: number): void => checkRowCount(count, columns);
  const fixed = (rows: Rows): (() => Rows) => {
    checkCount(rows.t.length);
    return () => rows;
  };
  if (at) return fixed(rowsAt(Float64Array.from(at), elapsedAt(at, file?.origin ?? 0, tEnd)));

  const whole = spacing !== 'log' && (file !== undefined || (steps ?? Infinity) <= SMALL_GRID);
  const count = samples ?? (whole ? 'all' : DEFAULT_SAMPLES);
  if (count !== 'all') {
    checkCount(count + 1);
    return (first) => sampledRows(first, count, spacing, file?.origin);
  }
  if (spacing === 'log') throw usageError('--spacing log needs a number of --samples');
  if (file) return fixed(rowsAt(file.t, file.elapsed));
  if (steps !== undefined) {
    checkCount(steps + 1);
    const t = gridTimes(0, tEnd / steps, steps + 1);
    t[steps] = tEnd;
    return () => ({ t, elapsed: t, valuesOf: (solution) => solution.toArray() });
  }
  return (first) => {
    checkCount(first.steps + 1);
    const t = Float64Array.from({ length: first.steps + 1 }, (_, j) => first.time(j));
    return rowsAt(t, t);
  };
}
