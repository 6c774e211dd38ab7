import { VolterraError } from 'volterra-qtt';
import { dataError, quoted, usageError } from '../errors.js';
import { gridTimes } from '../job.js';
import { findStep } from './grid.js';
import { curveRows, type Stretch, type UsableRows } from './repairs.js';
import { decodeText, readBytes } from './source.js';
import { readTable, type Table, type TableOptions } from './table.js';
import { isWorkbook, readSheet } from './workbook.js';

/** Each time is a number, or the text of a date. */
export interface RecordFlags extends TableOptions {
  sheet?: string;
  from?: number | string;
  to?: number | string;
  /** The time at which the history starts. */
  origin?: number | string;
}

/** The usable rows of a table, on its own clock. */
export interface MeasuredRecord {
  /** As written. They never fall. */
  readonly t: Float64Array;
  readonly y: Float64Array;
  /** The index in the table of each row. */
  readonly rows: readonly number[];
  /** Set if the times are even. */
  readonly step?: number;
  /** `--origin`, or else the first time. */
  readonly origin: number;
  readonly timeName: string;
  readonly valueName: string;
  /** For the summary: what was read, and what was done to which lines. */
  readonly description: string;
  readonly warnings: readonly { readonly message: string }[];
}

/** --from, --to and --origin as numbers on the table's clock. */
export function flaggedTimes({ time }: Table, flags: RecordFlags): Stretch & { origin?: number } {
  const [from, to, origin] = (['from', 'to', 'origin'] as const).map((key) => {
    const given = flags[key];
    if (typeof given !== 'string') return given;
    if (time?.calendar) return time.calendar.timeOf(`--${key}`, given);
    throw usageError(
      `--${key} ${quoted(given)} is a date, but the times are numbers; give a number`,
    );
  });
  return { from, to, origin };
}

function taken(values: ArrayLike<number>, rows: readonly number[]): Float64Array {
  const result = new Float64Array(rows.length);
  for (let j = 0; j < rows.length; j++) result[j] = values[rows[j]];
  return result;
}

export function recordOf(
  table: Table,
  flags: RecordFlags,
  chooseRows: (table: Table, times: ArrayLike<number>, stretch: Stretch) => UsableRows = curveRows,
): MeasuredRecord {
  const { time, value } = table;
  const times = time?.values ?? gridTimes(0, flags.step ?? 1, table.lines.length);
  const flagged = flaggedTimes(table, flags);
  const { kept: rows, notes } = chooseRows(table, times, flagged);
  const t = taken(times, rows);
  const [first, last] = [t[0], t[rows.length - 1]];
  if (first === last) throw dataError(`every row has the time ${first}; choose another --time`);
  if (!Number.isFinite(2 * (last - first))) {
    throw dataError('the span of the times passes the range of doubles; use another unit');
  }
  const step = time ? findStep(t, time.digits) : (flags.step ?? 1);
  const { origin = first } = flagged;
  if (origin > first) {
    throw usageError(
      `the history starts at ${origin}, after the first row at ${first}; give --origin ${first} or less, or add --from ${origin} to leave out the rows before it`,
    );
  }
  const scale = time?.calendar ? ` in ${time.calendar.scale}` : '';
  const read = `${rows.length} rows of ${value.name}${time ? ` against ${time.name}${scale}` : ''}`;
  const spacing = step === undefined ? `uneven times from ${first} to ${last}` : `step ${step}`;
  const start = origin < first ? [`the history starts at ${origin}`] : [];
  return {
    t,
    y: taken(value.values, rows),
    rows,
    step,
    origin,
    timeName: time?.calendar?.scale ?? time?.name ?? 't',
    valueName: value.name,
    description: [`${read}, ${spacing}`, ...table.notes, ...notes, ...start].join('; '),
    warnings: table.warnings.map((message) => ({ message })),
  };
}

/** The bytes are text, or a workbook. */
export async function tableOf(bytes: Uint8Array, flags: RecordFlags): Promise<Table> {
  if (!isWorkbook(bytes)) {
    if (flags.sheet === undefined) return readTable(decodeText(bytes), flags);
    throw usageError('--sheet is for .xlsx workbooks, and this file is none; leave it out');
  }
  const { name, text, dialect } = await readSheet(bytes, flags);
  const table = readTable(text, { ...flags, ...dialect });
  return { ...table, notes: [`sheet ${quoted(name)}`, ...table.notes] };
}

/** Reads a table and takes what is wanted from it. A refusal names the file. `-` is standard input. */
export async function fromFile<T>(
  path: string,
  flags: RecordFlags,
  take: (table: Table) => T,
): Promise<T> {
  const bytes = await readBytes(path);
  try {
    return take(await tableOf(bytes, flags));
  } catch (cause) {
    if (!(cause instanceof VolterraError)) throw cause;
    const source = path === '-' ? 'standard input' : path;
    throw new VolterraError(cause.code, `${source}: ${cause.message}`, { cause });
  }
}

export function readRecord(path: string, flags: RecordFlags): Promise<MeasuredRecord> {
  return fromFile(path, flags, (table) => recordOf(table, flags));
}

/** The values against the time since the origin. Up to the first row, they hold that row's value. */
export function sinceOrigin({ t, y, step, origin }: MeasuredRecord): {
  t: Float64Array;
  y: Float64Array;
} {
  // Even times far from 0 have lost digits that their step still has.
  const elapsed =
    step === undefined ? t.map((time) => time - origin) : gridTimes(t[0] - origin, step, t.length);
  if (origin === t[0]) return { t: elapsed, y };
  const after = (first: number, rest: Float64Array): Float64Array => {
    const all = new Float64Array(rest.length + 1).fill(first, 0, 1);
    all.set(rest, 1);
    return all;
  };
  return { t: after(0, elapsed), y: after(y[0], y) };
}
