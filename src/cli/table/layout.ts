import { dataError, quoted } from '../errors.js';
import { readStamp } from './dates.js';
import { isMissing, readNumber } from './number.js';
import { headRows, type Delimiter, type Row } from './rows.js';

export interface Layout {
  readonly delimiter: Delimiter;
  readonly firstLine: number;
  /** The rows above the data. */
  readonly above: readonly Row[];
  /** The first rows of data. */
  readonly sample: readonly Row[];
  /** Cells in a row. */
  readonly width: number;
  /** The columns that are neither empty, nor dates, nor just text. */
  readonly columns: readonly number[];
  /** The columns of dates, of clock times, or of both in one cell. */
  readonly dated: ReadonlyMap<number, 'date' | 'clock' | 'both'>;
  /** Rows of names or units, the likeliest names first. */
  readonly headers: readonly (readonly string[])[];
  /** If there are no headers: the words above the data, where they are more than the columns. */
  readonly looseNames: readonly string[];
  /** Whether every row is also one number with a decimal comma. */
  readonly mayBeOneColumn: boolean;
}

/** A capital T alone is more often a temperature. */
export function isTimeName(name: string): boolean {
  return /^t($|[\s_([/])/.test(name) || /^(time(stamp)?|zeit|temps|tiempo)($|[^a-z])/i.test(name);
}

/** A number, a date or a clock time. */
export const isDatum = (cell: string): boolean => Boolean(readNumber(cell) ?? readStamp(cell));

function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex(Boolean) + 1;
}

/** Groups the rows by which of their cells are data, and gives a row of the group with most data. */
function typicalRow(rows: readonly Row[]): { numeric: number[]; row: Row } | undefined {
  const counts = new Map<string, number>();
  let best: { numeric: number[]; row: Row } | undefined;
  let most = 1;
  for (const row of rows) {
    const numeric = row.cells.flatMap((cell, column) => (isDatum(cell) ? column : []));
    const count = (counts.get(String(numeric)) ?? 0) + numeric.length;
    counts.set(String(numeric), count);
    if (count >= most) [best, most] = [{ numeric, row }, count];
  }
  return best;
}

function namesIn({ cells, comment }: Row, delimiter: Delimiter, width: number): string[] {
  const names = comment ? [cells[0].replace(/^#+\s*/, ''), ...cells.slice(1)] : [...cells];
  if (delimiter !== 'space') return names;
  const words = names.filter(Boolean);
  // "time (s) level (m)" names two columns.
  return words.length > width
    ? words
        .join('\n')
        .replace(/\n(?=[([])/g, ' ')
        .split('\n')
    : words;
}

/** The names in a comment such as "# columns: time force", which need not keep to the delimiter. */
function declaredNames(above: readonly Row[], width: number): string[] | undefined {
  const label = /^#+\s*(?:columns?|column names|fields)\s*[:=]\s*/i;
  for (const { cells, comment } of above.toReversed()) {
    const text = cells.join('\n');
    if (!comment || !label.test(text.replaceAll('\n', ' '))) continue;
    const list = text.slice(text.search(/[:=]/) + 1).trim();
    const names = [/\s*[,;|\t]\s*/, /\n(?![([])/, /\s+(?![([])/]
      .map((gap) => list.split(gap).map((name) => name.replaceAll('\n', ' ').trim()))
      .find(({ length }) => length === width);
    if (names) return names;
  }
  return undefined;
}

/** Between spaces, the one name of "2024-01-31 12:00" stands over two cells. */
function widened(names: string[], dated: Layout['dated'], width: number): string[] {
  const clock = [...dated.keys()].find((k) => dated.get(k) === 'clock' && dated.has(k - 1));
  return clock !== undefined && names.length === width - 1 ? names.toSpliced(clock, 0, '') : names;
}

/** Names, then perhaps units, right above the numbers; NumPy and gnuplot keep theirs in a comment. */
function headersIn(
  text: string,
  { above, delimiter, dated }: Pick<Layout, 'above' | 'delimiter' | 'dated'>,
  width: number,
): string[][] {
  const lines = text.split('\n', above.at(-1)?.line ?? 0);
  const names = (row: Row): string[] => {
    const words = namesIn(row, delimiter, width);
    if (delimiter !== 'space') return words;
    if (words.length <= width) return widened(words, dated, width);
    // Tabs or wide gaps show where names end. An instrument may name columns that it never fills.
    const parted = lines[row.line - 1]
      .replace(/^\s*#+|"/g, '')
      .trim()
      .split(/\s*\t\s*| {2,}/);
    return parted.length >= width ? parted.slice(0, width) : words;
  };
  const fits = ({ length }: string[]): boolean =>
    delimiter === 'space' ? length === width : length >= width;
  const titles = above.filter((row) => !row.comment).map(names);
  const headers = titles.slice(titles.findLastIndex((title) => !fits(title)) + 1).slice(-3);
  if (headers.length === 0) {
    const declared = declaredNames(above, width);
    return declared ? [declared] : above.slice(-1).map(names).filter(fits);
  }
  // A spreadsheet pads a title with empty cells.
  const rank = (header: string[]): number =>
    2 * header.filter(Boolean).length + Number(header.some(isTimeName));
  return headers.sort((a, b) => rank(b) - rank(a));
}

/** The words of the last title, or of the one before if the last has as many and so holds units. */
function looseNamesIn(above: readonly Row[], width: number): string[] {
  const [last, before] = above.toReversed().map((row) => namesIn(row, 'space', width));
  const words = before && before.length === last.length ? before : (last ?? []);
  return words.length > width ? words : [];
}

function datedColumns(sample: readonly Row[], width: number): Layout['dated'] {
  const dated = new Map<number, 'date' | 'clock' | 'both'>();
  for (let column = 0; column < width; column++) {
    const filled = sample
      .map(({ cells }) => cells[column])
      .filter((cell) => cell && !isMissing(cell));
    const stamps = filled.flatMap((cell) => readStamp(cell) ?? []);
    if (2 * stamps.length <= filled.length) continue;
    const [hasDays, hasClock] = [
      stamps.some(({ days }) => days),
      stamps.some(({ clock }) => clock),
    ];
    dated.set(column, !hasDays ? 'clock' : hasClock ? 'both' : 'date');
  }
  return dated;
}

/** True of "1.5x", "(3)" and "about -2.5", and not of "sensor 2" or of the units 1/s and 10^3. */
function resemblesNumber(cell = ''): boolean {
  return /^\P{L}*\p{Nd}\P{L}*$|^[-+−]?[.,]?\d(?!\/\D)|\s([-−]\d|\d+[.,]\d)\d*([.,]\d+)?$/u.test(
    cell.slice(0, 80).replace(/^[[(]?10\^/, 'x'),
  );
}

/** Whether most cells of a column are numbers, even damaged or missing ones, and not notes like "20 C; 5 mm". */
function holdsNumbers(cells: readonly string[]): boolean {
  const filled = cells.filter((cell) => cell && !isMissing(cell));
  if (filled.length === 0) return cells.some(isMissing);
  if (2 * filled.filter((cell) => readNumber(cell)).length > filled.length) return true;
  const isPhrase = (cell: string): boolean => /\d.*\p{L}.*\s.*[\p{L}\d]/u.test(cell.slice(0, 80));
  const alike = filled.filter(
    (cell) => readNumber(cell) ?? (resemblesNumber(cell) && !isPhrase(cell)),
  );
  return 2 * alike.length >= cells.length - cells.filter(isMissing).length;
}

/** Dropping a damaged first row as if it were a title would change every result. */
function mayBeDamaged({ cells }: Row, numeric: readonly number[], width: number): boolean {
  if (!numeric.some((column) => resemblesNumber(cells[column])) || isTimeName(cells[0]))
    return false;
  return filledWidth(cells) === width || !/^\p{L}/u.test(cells[0]);
}

/** Finds where the numbers start, and what stands above them. No data are wanted before `fromLine`. */
export function findLayout(text: string, delimiter: Delimiter, fromLine = 1): Layout {
  const all = headRows(text, delimiter);
  const rows = all.filter((row) => !row.comment);
  const typical = typicalRow(rows);
  if (!typical)
    throw dataError(
      text.trim() === ''
        ? 'no rows: the table is empty'
        : 'no rows of numbers found; check the file, --delimiter and --skip',
    );
  const { numeric } = typical;
  const start = rows.findIndex(({ cells }) => {
    const filled = numeric.map((column) => cells[column]).filter(Boolean);
    return filled.length > 0 && filled.every((cell) => isDatum(cell) || isMissing(cell));
  });
  const firstLine = rows[start].line;
  const sample = rows.slice(start);
  const least = filledWidth(typical.row.cells);
  const damaged =
    start > 0 && mayBeDamaged(rows[start - 1], numeric, least) ? rows[start - 1] : undefined;
  if (damaged && damaged.line >= fromLine) {
    throw dataError(
      `${quoted(damaged.cells.join(' '))} may be a heading or a damaged row; mend it, or leave it out with --lines ${damaged.line + 1}:`,
      damaged.line,
    );
  }

  const above = all.filter((row) => row.line < firstLine && row !== damaged);
  const dated = datedColumns(sample, least);
  const headers = headersIn(text, { above, delimiter, dated }, least);
  const looseNames =
    delimiter === 'space' && headers.length === 0 ? looseNamesIn(above, least) : [];
  const width = Math.max(typical.row.cells.length, filledWidth(headers[0] ?? []));
  const columns = Array.from({ length: width }, (_, column) => column).filter(
    (column) => !dated.has(column) && holdsNumbers(sample.map(({ cells }) => cells[column] ?? '')),
  );
  const mayBeOneColumn =
    delimiter === 'comma' &&
    headers.length === 0 &&
    sample.every(({ cells }) => readNumber(cells.join(',')) ?? isMissing(cells.join(',')));
  return {
    delimiter,
    firstLine,
    above,
    sample,
    width,
    columns,
    dated,
    headers,
    looseNames,
    mayBeOneColumn,
  };
}
