import { VolterraError } from 'volterra-qtt';
import { dataError, usageError } from '../errors.js';
import { gridTimes } from '../job.js';
import { findGrid } from './grid.js';
import { repairRows, type Stretch } from './repairs.js';
import { readBytes } from './source.js';
import { readTable, type Column, type Table, type TableOptions } from './table.js';

export interface RecordFlags extends TableOptions, Stretch {
  /** The time at which the history starts. */
  origin?: number;
}

/** The usable rows of a table, on its own clock. */
export interface MeasuredRecord {
  /** They never fall; a repeated time is a jump. */
  readonly t: Float64Array;
  readonly y: Float64Array;
  /** The column that `input` names. */
  readonly input?: Float64Array;
  /** Set if the times are even. */
  readonly step?: number;
  /** `--origin`, or else the first time. */
  readonly origin: number;
  readonly timeName: string;
  readonly valueName: string;
  /** For the summary: what was read, and what was done to which lines. */
  readonly description: string;
}

export function recordOf(table: Table, flags: RecordFlags): MeasuredRecord {
  const { time, value, input } = table;
  const times = time?.values ?? Array.from(gridTimes(0, flags.step ?? 1, table.lines.length));
  const { rows, notes } = repairRows(table, times, flags);
  const taken = ({ values }: Pick<Column, 'values'>): Float64Array =>
    new Float64Array(rows.map((row) => values[row]));
  const written = taken({ values: times });
  const span = written[rows.length - 1] - written[0];
  if (span === 0) throw dataError(`every row has the time ${written[0]}; choose another --time`);
  if (!Number.isFinite(2 * span)) {
    throw dataError('the span of the times passes the range of doubles; use another unit');
  }
  const grid = time ? findGrid(written, time) : { step: flags.step ?? 1, rounded: false };
  const { origin = written[0] } = flags;
  if (origin > written[0]) {
    throw usageError(
      `--origin ${origin} is after the first row, at ${written[0]}; add --from ${origin} to leave out the rows before it`,
    );
  }
  if (origin < written[0]) notes.push(`the history starts at ${origin}`);
  const spacing = grid
    ? `${grid.rounded ? 'rounded times, ' : ''}step ${grid.step}`
    : `uneven times from ${written[0]} to ${written[rows.length - 1]}`;
  const read = `${rows.length} rows of ${value.name}${time ? ` against ${time.name}` : ''}`;
  return {
    t: grid?.rounded ? gridTimes(written[0], grid.step, rows.length) : written,
    y: taken(value),
    input: input && taken(input),
    step: grid?.step,
    origin,
    timeName: time?.name ?? 't',
    valueName: value.name,
    description: [`${read}, ${spacing}`, ...notes].join('; '),
  };
}

/** `-` is standard input. */
export async function readRecord(path: string, flags: RecordFlags): Promise<MeasuredRecord> {
  const bytes = await readBytes(path);
  try {
    return recordOf(readTable(bytes, flags), flags);
  } catch (cause) {
    if (!(cause instanceof VolterraError)) throw cause;
    const source = path === '-' ? 'standard input' : path;
    throw new VolterraError(cause.code, `${source}: ${cause.message}`, { cause });
  }
}

/** A column against the time since `origin`. Up to the first row, it holds that row's value. */
export function sinceOrigin(
  { t, step }: MeasuredRecord,
  values: Float64Array,
  origin: number,
): { t: Float64Array; y: Float64Array } {
  // Even times far from 0 have lost digits that their step still has.
  const elapsed =
    step === undefined ? t.map((time) => time - origin) : gridTimes(t[0] - origin, step, t.length);
  if (origin === t[0]) return { t: elapsed, y: values };
  const after = (first: number, rest: Float64Array): Float64Array => {
    const all = new Float64Array(rest.length + 1).fill(first, 0, 1);
    all.set(rest, 1);
    return all;
  };
  return { t: after(0, elapsed), y: after(values[0], values) };
}
