// One cell as a date, a clock time, or both. JavaScript's own parser guesses at 01/02/2024, and
// reads a time without a zone on the clock of the machine.

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** Days since 1970 under each order of day, month and year; NaN where that gives no date. */
export type Days = Readonly<Record<DateOrder, number>>;

export interface ClockTime {
  /** Whole seconds since midnight. */
  readonly seconds: number;
  readonly nanoseconds: number;
  /** Seconds ahead of UTC, if the cell says. */
  readonly zone?: number;
  /** As in 12:30, which may also be minutes and seconds. */
  readonly mayBeMinutes: boolean;
}

export interface Stamp {
  readonly days?: Days;
  readonly clock?: ClockTime;
}

export const DAY = 86_400;
const LONGEST_STAMP = 64;
const MONTHS =
  'january february march april may june july august september october november december';
const CLOCK =
  /(?:^|T|_|,? +)(\d{1,4}):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d+))? ?(?:([ap])\.?m\.?)? ?(Z|UTC|GMT|(?:UTC|GMT)?([-+])(\d\d?)(?::?(\d\d))?)?$/i;
const YEAR_FIRST = /^(\d{4})(?:([-/.])(\d\d?)\2(\d\d?)|-(\d\d))$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d\d|\d{4})$/;
const DAY_AND_NAME = /^(\d\d?)\.?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d\d|\d{4})$/i;
const NAME_AND_DAY = /^([a-z]{3,9})\.?[-/ ](\d\d?),?[-/ ](\d\d|\d{4})$/i;

/** Years of two digits run from 1969 to 2068, as in POSIX. */
function dayOf(year: string, month: string | number, day: string): number {
  const century = year.length > 2 ? 0 : Number(year) < 69 ? 2000 : 1900;
  const date = new Date(Date.UTC(century + Number(year), Number(month) - 1, Number(day)));
  const exists = year.length > 1 && date.getUTCMonth() === Number(month) - 1;
  return exists ? date.getTime() / (1000 * DAY) : NaN;
}

const inAnyOrder = (day: number): Days => ({ dmy: day, mdy: day, ymd: day });

function namedMonth(year: string, name: string, day: string): Days | undefined {
  const month = MONTHS.split(' ').findIndex((full) => full.startsWith(name.toLowerCase())) + 1;
  return month > 0 ? inAnyOrder(dayOf(year, month, day)) : undefined;
}

function readDays(text: string): Days | undefined {
  let match = YEAR_FIRST.exec(text);
  if (match) return inAnyOrder(dayOf(match[1], match[3] ?? match[5], match[4] ?? '1'));
  if ((match = DAY_AND_NAME.exec(text))) return namedMonth(match[3], match[2], match[1]);
  if ((match = NAME_AND_DAY.exec(text))) return namedMonth(match[3], match[1], match[2]);
  if (!(match = YEAR_LAST.exec(text))) return undefined;
  const [, first, , second, third] = match;
  return {
    dmy: dayOf(third, second, first),
    mdy: dayOf(third, first, second),
    ymd: third.length === 2 ? dayOf(first, second, third) : NaN,
  };
}

function readClock(match: RegExpExecArray): ClockTime {
  const [, first, second, third, fraction, half, zone, sign, zoneHours = 0, zoneMinutes = 0] =
    match;
  // Only seconds have decimals, so 12:30.5 starts with minutes.
  const hasNoHours = third === undefined && fraction !== undefined;
  const [hours, minutes, seconds] = (
    hasNoHours ? [0, first, second] : [first, second, third ?? 0]
  ).map(Number);
  const hour = half ? (hours % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  const ahead = 3600 * Number(zoneHours) + 60 * Number(zoneMinutes);
  return {
    seconds: 3600 * hour + 60 * minutes + seconds,
    nanoseconds: fraction ? Number(fraction.slice(0, 9).padEnd(9, '0')) : 0,
    zone: zone === undefined ? undefined : sign === '-' ? -ahead : ahead,
    mayBeMinutes: !(third ?? fraction ?? half ?? zone),
  };
}

/** Nothing if the cell has the form of neither a date nor a clock time. */
export function readStamp(cell: string): Stamp | undefined {
  if (cell.length > LONGEST_STAMP) return undefined;
  const text = cell.replace(/[\u00a0\u202f]/g, ' ');
  const match = CLOCK.exec(text);
  const clock = match ? readClock(match) : undefined;
  if (match?.index === 0) return { clock };
  const days = readDays(text.slice(0, match?.index));
  return days && { days, clock };
}
