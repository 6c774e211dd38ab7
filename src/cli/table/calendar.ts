// A column of dates or clock times as numbers: the time since the earliest of them.
import { dataError, quoted, usageError } from '../errors.js';
import { DATE_ORDERS, DAY, readStamp, type DateOrder, type Stamp } from './dates.js';
import { isMissing } from './number.js';

/** In seconds. */
export const TIME_UNITS = {
  millisecond: 1e-3,
  second: 1,
  minute: 60,
  hour: 3600,
  day: DAY,
  week: 7 * DAY,
  year: 365.25 * DAY,
};

export interface CalendarOptions {
  timeUnit?: keyof typeof TIME_UNITS;
  dateOrder?: DateOrder;
}

export interface DatedColumn {
  readonly name: string;
  readonly cells: readonly string[];
  readonly lines: readonly number[];
}

export interface Calendar {
  /** NaN for an empty cell. */
  readonly values: number[];
  /** As in "days since 2020-01-01". */
  readonly scale: string;
  readonly warnings: readonly string[];
  /** The time of a date that a flag gives. */
  timeOf(flag: string, text: string): number;
}

type Stamps = readonly (Stamp | undefined)[];

/** A clock without dates that leaps by this much against its direction has passed midnight. */
const MIDNIGHT_LEAP = 18 * 3600;
const ORDER_NAMES = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

/** Whether two stamps can be compared: both or neither have a date, and likewise a zone. */
const isSameKind = (a: Stamp, b: Stamp): boolean =>
  !a.days === !b.days && (a.clock?.zone === undefined) === (b.clock?.zone === undefined);

function stampsOf({ name, cells, lines }: DatedColumn): Stamps {
  let first: { stamp: Stamp; cell: string } | undefined;
  return cells.map((cell, row) => {
    if (cell === '' || isMissing(cell)) return undefined;
    const stamp = readStamp(cell);
    const fail = (fault: string): Error =>
      dataError(`${quoted(name)} holds ${quoted(cell)}, ${fault}`, lines[row]);
    if (!stamp || (stamp.days && (stamp.clock?.seconds ?? 0) > DAY)) {
      throw fail(
        `which is no date or clock time; mend or remove the row, or end the table before it with --lines :${lines[row] - 1}`,
      );
    }
    first ??= { stamp, cell };
    if (isSameKind(stamp, first.stamp)) return stamp;
    const part = !stamp.days === !first.stamp.days ? 'time zone' : 'date';
    throw fail(`and above it ${quoted(first.cell)}; give a ${part} in every row or in none`);
  });
}

/** The orders of day, month and year that the cells allow, and that give different intervals. */
function possibleOrders(column: DatedColumn, stamps: Stamps, given?: DateOrder): DateOrder[] {
  let orders: DateOrder[] = given ? [given] : [...DATE_ORDERS];
  const dates = stamps.flatMap((stamp, row) => {
    const days = stamp?.days;
    if (!days) return [];
    const allowed = orders.filter((order) => !Number.isNaN(days[order]));
    if (allowed.length > 0) {
      orders = allowed;
      return days;
    }
    const fault = Object.values(days).every(Number.isNaN)
      ? 'is not in the calendar; mend it'
      : given
        ? `is no date with the ${ORDER_NAMES[given]}; change --date-order`
        : `does not have the ${ORDER_NAMES[orders[0]]}, as the dates above it do; mend it`;
    throw dataError(`${quoted(column.cells[row])} ${fault}`, column.lines[row]);
  });
  const spanOf = (order: DateOrder): number =>
    dates.reduce((most, days) => Math.max(most, Math.abs(days[order] - dates[0][order])), 0);
  // 24/01/05 seldom has the year first: that counts only where it brings the dates closer together.
  if (orders.length > 1 && orders.slice(0, -1).some((order) => spanOf(order) <= spanOf('ymd')))
    orders = orders.filter((order) => order !== 'ymd');
  // No country writes 01.02.2024 with the month first.
  if (orders.includes('dmy') && column.cells.some((cell) => /^\d\d?\.\d\d?\./.test(cell)))
    orders = orders.filter((order) => order !== 'mdy');
  const agrees = (order: DateOrder): boolean =>
    dates.every((days) => days[order] - dates[0][order] === days[orders[0]] - dates[0][orders[0]]);
  return orders.every(agrees) ? [orders[0]] : orders;
}

function wholeSeconds({ days, clock }: Stamp, order: DateOrder): number {
  return DAY * (days?.[order] ?? 0) + (clock?.seconds ?? 0) - (clock?.zone ?? 0);
}

/** Adds a day to `seconds` at each midnight, and gives the rows that follow one. */
function passMidnights(seconds: number[]): number[] {
  const rows = [...seconds.keys()].filter((row) => !Number.isNaN(seconds[row]));
  if (rows.some((row) => seconds[row] >= DAY)) return [];
  const changes = rows.map((row, k) => seconds[row] - seconds[rows[Math.max(0, k - 1)]]);
  const isLeap = (change: number): boolean => Math.abs(change) >= MIDNIGHT_LEAP;
  const trend = changes.reduce((sum, change) => sum + (isLeap(change) ? 0 : Math.sign(change)), 0);
  const direction = trend < 0 ? -1 : 1;
  const passed: number[] = [];
  for (const [k, row] of rows.entries()) {
    if (direction * changes[k] <= -MIDNIGHT_LEAP) passed.push(row);
    seconds[row] += direction * DAY * passed.length;
  }
  return passed;
}

function calendarOf(
  { name, cells, lines }: DatedColumn,
  stamps: Stamps,
  order: DateOrder,
  timeUnit?: keyof typeof TIME_UNITS,
): Calendar {
  const unit = timeUnit ?? (stamps.some((stamp) => stamp?.clock) ? 'second' : 'day');
  const seconds = stamps.map((stamp) => (stamp ? wholeSeconds(stamp, order) : NaN));
  const isDated = stamps.some((stamp) => stamp?.days);
  const midnights = isDated ? [] : passMidnights(seconds);
  const nanoseconds = (row: number): number => stamps[row]?.clock?.nanoseconds ?? 0;
  // Whole numbers, so that 0.3 s after the start is 0.3 whatever the year.
  const since = (start: number, whole: number, part: number): number =>
    1e9 * (whole - seconds[start]) + (part - nanoseconds(start));
  const earliest = seconds.reduce(
    (best, whole, row) => (since(best, whole, nanoseconds(row)) < 0 ? row : best),
    stamps.findIndex(Boolean),
  );
  const inUnits = (whole: number, part: number): number =>
    since(earliest, whole, part) / (1e9 * TIME_UNITS[unit]);

  const warnings: string[] = [];
  if (midnights.length > 0) {
    warnings.push(
      `${quoted(name)} has no dates, and is taken to pass midnight before line ${lines[midnights[0]]}`,
    );
  }
  if (!isDated && !timeUnit && stamps.every((stamp) => stamp?.clock?.mayBeMinutes ?? true)) {
    warnings.push(
      `${quoted(cells.findLast(Boolean) ?? '')} is read as hours and minutes; if it is minutes and seconds, --time-unit minute gives the times in seconds`,
    );
  }
  const example = stamps[earliest];
  const isOrdered = example?.days && new Set(Object.values(example.days)).size > 1;
  return {
    values: seconds.map((whole, row) => inUnits(whole, nanoseconds(row))),
    scale: `${unit}s since ${cells[earliest]}${isOrdered ? ` (${ORDER_NAMES[order]})` : ''}`,
    warnings,
    timeOf(flag, text) {
      const stamp = readStamp(text) as Stamp;
      const isComparable = example && isSameKind(stamp, example) && midnights.length === 0;
      const time = inUnits(wholeSeconds(stamp, order), stamp.clock?.nanoseconds ?? 0);
      if (isComparable && !Number.isNaN(time)) return time;
      const cure = midnights.length > 0 ? '' : `write it like ${quoted(cells[earliest])}, or `;
      throw usageError(
        `${flag} ${quoted(text)} names no one time of this table; ${cure}give the ${unit}s since its start`,
      );
    },
  };
}

/** One calendar, or one for each order of day and month if the cells leave that open. */
export function readCalendars(
  column: DatedColumn,
  { timeUnit, dateOrder }: CalendarOptions,
): Map<DateOrder, Calendar> {
  const stamps = stampsOf(column);
  const orders = possibleOrders(column, stamps, dateOrder);
  return new Map(orders.map((order) => [order, calendarOf(column, stamps, order, timeUnit)]));
}

export function readCalendar(column: DatedColumn, options: CalendarOptions): Calendar {
  const calendars = readCalendars(column, options);
  const orders = [...calendars.keys()];
  if (orders.length === 1) return calendars.get(orders[0]) as Calendar;
  const row = column.cells.findLastIndex((cell) => readStamp(cell));
  throw dataError(
    `${quoted(column.cells[row])} may have the ${orders.map((order) => ORDER_NAMES[order]).join(' or the ')}; set ${orders.map((order) => `--date-order ${order}`).join(' or ')}`,
    column.lines[row],
  );
}
