import { dataError, quoted } from '../errors.js';
import { isTimeName, type Layout } from './layout.js';

export interface ColumnChoice {
  time?: string;
  column?: string;
  /** A second column of values, such as the input that caused the first. */
  input?: string;
  /** The time between rows, which takes the place of a time column. */
  step?: number;
}

const LISTED_COLUMNS = 12;

const loose = (name: string): string => name.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ');
const withoutUnit = (name: string): string => loose(name).split(/[([/]/)[0].trim();

export function nameOf(layout: Layout, column: number): string {
  return layout.headers[0]?.[column] || `column ${column + 1}`;
}

function listed(layout: Layout): string {
  const { columns, headers } = layout;
  const entries = columns
    .slice(0, LISTED_COLUMNS)
    .map(
      (column) => `${column + 1}${headers[0]?.[column] ? ` ${quoted(headers[0][column])}` : ''}`,
    );
  return `the columns are ${entries.join(', ')}${columns.length > LISTED_COLUMNS ? ', ...' : ''}`;
}

function find(layout: Layout, flag: string, wanted: string): number {
  if (/^\d+$/.test(wanted) && Number(wanted) >= 1 && Number(wanted) <= layout.width) {
    return Number(wanted) - 1;
  }
  const tests = [
    (name: string) => name === wanted,
    (name: string) => loose(name) === loose(wanted),
    (name: string) => withoutUnit(name) === loose(wanted),
  ];
  for (const test of tests) {
    for (const header of layout.headers) {
      const found = header.flatMap((name, column) => (name && test(name) ? column : []));
      if (found.length === 1) return found[0];
      if (found.length > 1) {
        throw dataError(
          `${flag} ${quoted(wanted)} fits several columns, so give its number; ${listed(layout)}`,
        );
      }
    }
  }
  throw dataError(`${flag} ${quoted(wanted)} is not a column; ${listed(layout)}`);
}

/** A column is taken without being named only where there is no other that it could be. */
export function chooseColumns(
  layout: Layout,
  choice: ColumnChoice,
): { time?: number; value: number; input?: number } {
  const input = choice.input === undefined ? undefined : find(layout, '--input', choice.input);
  const chosen = chooseAmong(
    layout.columns.filter((column) => column !== input),
    layout,
    choice,
  );
  if (input !== undefined && (input === chosen.time || input === chosen.value)) {
    throw dataError(`--input needs a column of its own; ${listed(layout)}`);
  }
  return { ...chosen, input };
}

function chooseAmong(
  columns: readonly number[],
  layout: Layout,
  choice: ColumnChoice,
): { time?: number; value: number } {
  const only = (candidates: readonly number[], request: string): number => {
    if (candidates.length === 1) return candidates[0];
    throw dataError(`${request}; ${listed(layout)}`);
  };
  const valueRequest = 'choose the values with --column';
  const value = choice.column === undefined ? undefined : find(layout, '--column', choice.column);
  const timed = columns.filter((column) => isTimeName(nameOf(layout, column)));
  if (choice.step !== undefined) {
    const untimed = columns.filter((column) => columns.length === 1 || !timed.includes(column));
    return { value: value ?? only(untimed, valueRequest) };
  }
  if (columns.length === 1 && (value ?? columns[0]) === columns[0] && choice.time === undefined) {
    throw dataError(
      timed.length > 0
        ? `only the times, ${quoted(nameOf(layout, timed[0]))}, are numbers; the table needs a column of values`
        : 'only one column holds numbers; if they are values at even times, give the time between rows with --step',
    );
  }

  let time: number;
  if (choice.time !== undefined) time = find(layout, '--time', choice.time);
  else if (timed.length === 0 && columns.length <= 2) time = columns[0];
  else
    time = only(
      timed,
      'choose the times with --time, or give --step if the rows are evenly spaced in time',
    );
  if (value === time) {
    throw dataError(
      `column ${time + 1} is both times and values; choose other columns with --time and --column`,
    );
  }
  const others = columns.filter((column) => column !== time);
  return { time, value: value ?? only(others, valueRequest) };
}
