import { dataError, usageError } from '../errors.js';
import { readCalendar, type Calendar, type CalendarOptions } from './calendar.js';
import { CellReader } from './cells.js';
import { chooseColumns, nameOf, namesClock, withLooseNames, type ColumnChoice } from './columns.js';
import { scanData } from './data-rows.js';
import { findLayout, type Layout } from './layout.js';
import { listLines } from './line-list.js';
import { judgeOwnClock } from './own-clock.js';
import { findDelimiter, prepare, unquoteRows, type Delimiter, type Row } from './rows.js';

export interface TableOptions extends ColumnChoice, CalendarOptions {
  delimiter?: Delimiter;
  decimal?: 'point' | 'comma';
  skip?: number;
  /** The first and last line whose rows are read. */
  lines?: readonly [number, number];
}

/** The finest place and the most digits that any of the times is written with. */
export interface Digits {
  lastPlace: number;
  significantDigits: number;
}

/** A missing value is NaN. */
export interface Column {
  readonly name: string;
  /** Counted from 1, as the flags take it. */
  readonly number: number;
  readonly values: number[];
}

export interface TimeColumn extends Column {
  /** Whether its name or its dates show that it holds times. */
  readonly isClock: boolean;
  /** For numbers. */
  readonly digits?: Digits;
  /** For dates and clock times. */
  readonly calendar?: Calendar;
}

/** Rows that were saved newest first are already turned round. */
export interface Table {
  /** The line of each row. */
  readonly lines: number[];
  readonly time?: TimeColumn;
  readonly value: Column;
  readonly input?: Column;
  readonly sigma?: Column;
  /** For the summary. */
  readonly notes: string[];
  readonly warnings: string[];
}

function layoutOf(text: string, options: TableOptions): Layout {
  const partedBy = (delimiter: Delimiter): Layout =>
    findLayout(text, delimiter, options.lines?.[0]);
  const layout = partedBy(options.delimiter ?? findDelimiter(text));
  // Then the delimiter was found only in a heading or a damaged row.
  if (layout.width === 1 && !options.delimiter) return partedBy('tab');
  // Where times are asked for, 0,5 can only be two columns.
  if (!layout.mayBeOneColumn || options.delimiter || options.step === undefined) return layout;
  if (options.decimal === 'point') return layout;
  const single = partedBy('tab');
  if (options.decimal === 'comma' || (single.headers.length > 0 && options.column !== '2'))
    return single;
  throw dataError(
    'the comma may part two columns or be a decimal mark; set --delimiter comma or --decimal comma',
    layout.firstLine,
  );
}

/** A date and a clock time may have a cell each, and between spaces so has AM or PM. */
function stampIn({ cells }: Row, [first, second]: readonly number[]): string {
  if (!cells[first] || (second !== undefined && !cells[second])) return '';
  const stamp = second === undefined ? cells[first] : `${cells[first]} ${cells[second]}`;
  const next = cells[(second ?? first) + 1] ?? '';
  return /^[ap]m$/i.test(next) ? `${stamp} ${next}` : stamp;
}

/** A few rows out of order do not hide the direction. */
function mostlyFalls(times: readonly number[]): boolean {
  let [rises, falls, last] = [0, 0, NaN];
  for (const time of times) {
    if (time > last) rises++;
    if (time < last) falls++;
    if (!Number.isNaN(time)) last = time;
  }
  return falls > 3 * rises;
}

function turnRound({ lines, time, value, input, sigma, notes, warnings }: Table): void {
  lines.reverse();
  for (const column of [time, value, input, sigma]) column?.values.reverse();
  notes.push('rows turned round (newest first)');
  if (!time || time.isClock) return;
  warnings.push(
    `'${time.name}' falls, and is taken for times saved newest first; if it is no clock, give the time between rows with --step and the values with --column ${value.number}`,
  );
}

/** The chosen columns of a table of measurements. */
export function readTable(source: string, options: TableOptions = {}): Table {
  const text = unquoteRows(prepare(source, options.skip ?? 0), options.step !== undefined);
  const { layout, warnings } = withLooseNames(layoutOf(text, options), options);
  const { clock, ...chosen } = chooseColumns(layout, options);
  const isDated = clock.length > 0 && layout.dated.has(clock[0]);
  const timeIndex = options.step === undefined && !isDated ? clock[0] : undefined;
  const indices = [timeIndex, chosen.value, chosen.input, chosen.sigma];
  const columns = indices.map((index): Column | undefined =>
    index === undefined ? index : { name: nameOf(layout, index), number: index + 1, values: [] },
  );
  const [times, value, input, sigma] = columns;
  const stray = (['timeUnit', 'dateOrder'] as const).find((key) => options[key] !== undefined);
  if (times && stray) {
    throw usageError(
      `--${stray === 'timeUnit' ? 'time-unit' : 'date-order'} is for dates and clock times, and '${times.name}' holds plain numbers; leave it out`,
    );
  }

  const used = indices.filter((index): index is number => index !== undefined);
  const decimal = options.decimal && (options.decimal === 'comma' ? ',' : '.');
  const reader = new CellReader(layout, used, decimal);
  const others = columns.slice(1).filter((column): column is Column => column !== undefined);
  const digits = { lastPlace: Infinity, significantDigits: 0 };
  const cells: string[] = [];
  const { lines, headerLines } = scanData(
    text,
    layout,
    options.step === undefined ? [...used, ...clock] : used,
    options.lines ?? [1, Infinity],
    (row) => {
      if (times) {
        const number = reader.read(row, times.number - 1);
        times.values.push(number?.value ?? NaN);
        if (number && number.lastPlace < digits.lastPlace) digits.lastPlace = number.lastPlace;
        if (number && number.significantDigits > digits.significantDigits)
          digits.significantDigits = number.significantDigits;
      } else if (clock.length > 0) cells.push(stampIn(row, clock));
      for (const { number, values } of others)
        values.push(reader.read(row, number - 1)?.value ?? NaN);
    },
  );
  reader.finish();

  const notes = headerLines.length > 0 ? [`${listLines(headerLines)} left out (header)`] : [];
  const written = { name: clock.map((k) => nameOf(layout, k)).join(' and '), cells, lines };
  let time: TimeColumn | undefined = times && { ...times, isClock: namesClock(times.name), digits };
  if (isDated && options.step === undefined) {
    const calendar = readCalendar(written, options);
    const { values } = calendar;
    time = { name: written.name, number: clock[0] + 1, values, isClock: true, calendar };
    warnings.push(...calendar.warnings);
  }
  const table = { lines, time, value: value as Column, input, sigma, notes, warnings };
  const own = time || clock.length === 0 ? undefined : judgeOwnClock(written, isDated, options);
  if (own?.warning) warnings.push(own.warning);
  if (time ? mostlyFalls(time.values) : own?.runsBackwards) turnRound(table);
  return table;
}
