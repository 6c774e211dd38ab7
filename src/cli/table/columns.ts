import { dataError, quoted } from '../errors.js';
import { isTimeName, type Layout } from './layout.js';
import { readNumber } from './number.js';

export interface ColumnChoice {
  time?: string;
  column?: string;
  /** A second column of values, such as the input that caused the first. */
  input?: string;
  /** The standard deviations of the values. */
  sigma?: string;
  /** The time between rows, which takes the place of a time column. */
  step?: number;
  /** Names that settle the column of values, if several could be meant and one has such a name. */
  likelyNames?: readonly string[];
}

export interface ChosenColumns {
  /** The times, or a date and a clock time. With `step` it is the table's own clock, if it has one. */
  readonly clock: readonly number[];
  readonly value: number;
  readonly input?: number;
  readonly sigma?: number;
}

const LISTED_COLUMNS = 12;

const loose = (name: string): string => name.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ');
const withoutUnit = (name: string): string => loose(name).split(/[([/]/)[0].trim();

/** From the strictest to the loosest. */
const NAME_TESTS: readonly ((name: string, wanted: string) => boolean)[] = [
  (name, wanted) => name === wanted,
  (name, wanted) => loose(name) === loose(wanted),
  (name, wanted) => withoutUnit(name) === loose(wanted),
];

export const isCalled = (name: string, wanted: string): boolean =>
  NAME_TESTS.some((test) => test(name, wanted));

/** A unit of time, which names the times less surely than "time" does. */
const isUnitName = (name: string): boolean =>
  /^(elapsed.*|(sec|second|minute|hour|day|week|month|year|date)s?)$/.test(withoutUnit(name));

export const namesClock = (name: string): boolean =>
  isTimeName(name) || isUnitName(name) || withoutUnit(name) === 't';

export function nameOf(layout: Layout, column: number): string {
  return layout.headers[0]?.[column] || `column ${column + 1}`;
}

function listed(layout: Layout): string {
  const { headers } = layout;
  const columns = [...layout.dated.keys(), ...layout.columns].sort((a, b) => a - b);
  const entries = columns
    .slice(0, LISTED_COLUMNS)
    .map(
      (column) => `${column + 1}${headers[0]?.[column] ? ` ${quoted(headers[0][column])}` : ''}`,
    );
  return `the columns are ${entries.join(', ')}${columns.length > LISTED_COLUMNS ? ', ...' : ''}`;
}

function columnsCalled({ headers }: Layout, wanted: string): number[] {
  for (const test of NAME_TESTS) {
    for (const header of headers) {
      const found = header.flatMap((name, column) => (name && test(name, wanted) ? column : []));
      if (found.length > 0) return found;
    }
  }
  return [];
}

function find(layout: Layout, flag: string, wanted: string): number {
  if (/^\d+$/.test(wanted) && Number(wanted) >= 1 && Number(wanted) <= layout.width) {
    return Number(wanted) - 1;
  }
  const found = columnsCalled(layout, wanted);
  if (found.length === 1) return found[0];
  const fault = found.length > 1 ? 'fits several columns, so give its number' : 'is not a column';
  throw dataError(`${flag} ${quoted(wanted)} ${fault}; ${listed(layout)}`);
}

/** More words than columns may be a title, or names of two words. They count only if a flag asks for one. */
export function withLooseNames(
  layout: Layout,
  { time, column, input, sigma }: ColumnChoice,
): { layout: Layout; warnings: string[] } {
  const { looseNames, width } = layout;
  const named = { ...layout, headers: [looseNames.slice(0, width)] };
  const wanted = [time, column, input, sigma].find(
    (name) => name && !/^\d+$/.test(name) && columnsCalled(named, name).length === 1,
  );
  if (wanted === undefined) return { layout, warnings: [] };
  const warning = `the header has ${looseNames.length} words for ${width} columns; counted from the left, ${quoted(wanted)} is column ${columnsCalled(named, wanted)[0] + 1}; if that is wrong, give the column's number`;
  return { layout: named, warnings: [warning] };
}

/** A column of dates, with the clock times beside it if they have a column of their own. */
function withPartner({ dated }: Layout, column: number): number[] {
  const kind = dated.get(column);
  const beside = (other: string): number | undefined =>
    [column + 1, column - 1].find((near) => dated.get(near) === other);
  const pair =
    kind === 'date' ? [column, beside('clock')] : kind === 'clock' ? [beside('date'), column] : [];
  return pair.length > 0 && !pair.includes(undefined) ? (pair as number[]) : [column];
}

/** The columns that could be the table's clock: by the name "time", else by dates, else by a unit. */
function clocksOf(layout: Layout, columns: readonly number[]): number[][] {
  const called = (test: (name: string) => boolean): number[][] =>
    columns.filter((column) => test(nameOf(layout, column))).map((column) => [column]);
  const cellsOf = (column: number): string[] =>
    layout.sample.map(({ cells }) => cells[column]).filter(Boolean);
  // The one date of an experiment is a note.
  const dated = [...layout.dated.keys()]
    .map((column) => withPartner(layout, column))
    .filter((clock, k, all) => all.findIndex((other) => other[0] === clock[0]) === k)
    .filter((clock) => clock.some((column) => new Set(cellsOf(column)).size > 1));
  // In "age,hours", the hours are what was measured unless they run one way.
  const runsOneWay = ([column]: number[]): boolean => {
    const values = cellsOf(column).map((cell) => readNumber(cell)?.value ?? NaN);
    return [1, -1].some((sign) => !values.some((value, j) => sign * (value - values[j - 1]) < 0));
  };
  const units = called(isUnitName).filter(
    (clock) =>
      columns.length > 2 ||
      (columns.length === 2 && (clock[0] === columns[0] || runsOneWay(clock))),
  );
  return [called(isTimeName), dated, units].find(({ length }) => length > 0) ?? [];
}

function chooseClock(layout: Layout, columns: readonly number[], choice: ColumnChoice): number[] {
  if (choice.time !== undefined) return withPartner(layout, find(layout, '--time', choice.time));
  const value = choice.column === undefined ? undefined : find(layout, '--column', choice.column);
  const clocks = clocksOf(layout, columns).filter(
    ([column]) => column !== value || isTimeName(nameOf(layout, column)),
  );
  if (choice.step !== undefined)
    return columns.length === 1 && clocks[0]?.[0] === columns[0] ? [] : (clocks[0] ?? []);
  if (clocks.length === 1) return clocks[0];
  if (clocks.length === 0 && columns.length === 2) return [columns[0]];
  if (clocks.length === 0 && columns.length === 1) {
    if ((value ?? columns[0]) !== columns[0]) return [columns[0]];
    throw dataError(
      'only one column holds numbers; if they are values at even times, give the time between rows with --step',
    );
  }
  throw dataError(
    `choose the times with --time, or give --step if the rows are evenly spaced in time; ${listed(layout)}`,
  );
}

function chooseValue(layout: Layout, others: readonly number[], choice: ColumnChoice): number {
  if (choice.column !== undefined) return find(layout, '--column', choice.column);
  const likely = (choice.likelyNames ?? []).flatMap((name) => columnsCalled(layout, name));
  const lists = [
    others,
    others.filter((column) => likely.includes(column)),
    others.filter((column) => choice.step === undefined || !isTimeName(nameOf(layout, column))),
  ];
  const found = lists.find(({ length }) => length === 1);
  if (found) return found[0];
  throw dataError(
    others.length > 0
      ? `choose the values with --column; ${listed(layout)}`
      : 'no column but the times holds numbers; the table needs a column of values',
  );
}

/** A column is taken without being named only where there is no other that it could be. */
export function chooseColumns(layout: Layout, choice: ColumnChoice): ChosenColumns {
  const [input, sigma] = (['input', 'sigma'] as const).map((key) =>
    choice[key] === undefined ? undefined : find(layout, `--${key}`, choice[key]),
  );
  const columns = layout.columns.filter((column) => column !== input && column !== sigma);
  const clock = chooseClock(layout, columns, choice);
  const others = columns.filter((column) => !clock.includes(column));
  // Beside timestamps, a logger may also write the seconds since its start.
  const measured = others.filter((column) => !isUnitName(nameOf(layout, column)));
  const skipsUnits = layout.dated.has(clock[0]) && measured.length > 0;
  const value = chooseValue(layout, skipsUnits ? measured : others, choice);
  const times = choice.step === undefined ? clock : [];
  if (times.includes(value)) {
    throw dataError(
      `column ${value + 1} is both times and values; choose other columns with --time and --column`,
    );
  }
  for (const [flag, column, other] of [
    ['--input', input, undefined],
    ['--sigma', sigma, input],
  ] as const) {
    if (column !== undefined && [...times, value, other].includes(column))
      throw dataError(`${flag} needs a column of its own; ${listed(layout)}`);
  }
  return { clock: clock.includes(value) ? [] : clock, value, input, sigma };
}
