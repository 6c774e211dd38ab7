import { dataError, quoted } from '../errors.js';
import { chooseColumns, nameOf, type ColumnChoice } from './columns.js';
import { findLayout, type Layout } from './layout.js';
import { isMissing, readNumber, type DecimalMark, type WrittenNumber } from './number.js';
import { brokenQuote, findDelimiter, prepare, scanRows, type Delimiter, type Row } from './rows.js';
import { decodeText } from './source.js';

export interface TableOptions extends ColumnChoice {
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
  readonly values: number[];
}

export interface Table {
  /** The line of each row. */
  readonly lines: number[];
  readonly time?: Column & Digits;
  readonly value: Column;
  readonly input?: Column;
}

/** Reads cells, and holds them all to one decimal mark. */
class CellReader {
  private first?: { cell: string; line: number; mark: DecimalMark };
  private certain = false;

  constructor(
    private readonly layout: Layout,
    private readonly decimal?: DecimalMark,
  ) {}

  /** Nothing for a missing value. */
  read({ cells, line }: Row, column: number): WrittenNumber | undefined {
    const cell = cells[column] ?? '';
    const number = readNumber(cell, this.decimal);
    if (!number || !Number.isFinite(number.value)) {
      if (cell === '' || isMissing(cell)) return undefined;
      throw dataError(
        `${quoted(nameOf(this.layout, column))} holds ${quoted(cell)}, which is not a finite number; mend or remove the row, or end the table before it with --lines :${line - 1}`,
        line,
      );
    }
    if (number.mark) {
      this.first ??= { cell, line, mark: number.mark };
      this.certain ||= !number.doubtful;
      if (number.mark !== this.first.mark) {
        throw dataError(
          `${quoted(cell)} and ${quoted(this.first.cell)} in line ${this.first.line} have different decimal marks; mend one, or set --decimal if the other mark groups thousands`,
          line,
        );
      }
    }
    return number;
  }

  finish(): void {
    if (!this.first || this.certain || this.decimal) return;
    // Semicolons are the sign of a country where a point groups thousands.
    if (this.first.mark === '.' && this.layout.delimiter !== 'semicolon') return;
    throw dataError(
      `the mark in ${quoted(this.first.cell)} may be decimal or group thousands; set --decimal point or --decimal comma`,
      this.first.line,
    );
  }
}

function layoutOf(text: string, options: TableOptions): Layout {
  const layout = findLayout(text, options.delimiter ?? findDelimiter(text));
  // Then the delimiter was found only in a heading or a damaged row.
  if (layout.width === 1 && !options.delimiter) return findLayout(text, 'tab');
  // Where times are asked for, 0,5 can only be two columns.
  if (!layout.mayBeOneColumn || options.delimiter || options.step === undefined) return layout;
  if (options.decimal === 'point') return layout;
  const single = findLayout(text, 'tab');
  if (options.decimal === 'comma' || (single.headers.length > 0 && options.column !== '2'))
    return single;
  throw dataError(
    'the comma may part two columns or be a decimal mark; set --delimiter comma or --decimal comma',
    layout.firstLine,
  );
}

/** Between spaces, nothing shows which cell of a short row is the missing one. */
function hasWidth({ cells }: Row, { width, delimiter }: Layout): boolean {
  return delimiter === 'space' ? cells.length === width : cells.findLastIndex(Boolean) < width;
}

function wrongWidth({ cells, line }: Row, { width }: Layout): Error {
  const cause =
    cells.length < width ? 'a value is missing' : 'check the delimiter and decimal mark';
  return dataError(`the row has ${cells.length} of ${width} cells; ${cause}`, line);
}

const isNumberOrMissing = (cell: string): boolean => Boolean(readNumber(cell)) || isMissing(cell);

/**
 * In a lone column, an empty cell and a blank row look the same, and no time gives the gap away.
 * `places` are the rows' lines without comments. A blank line after every row is just spacing.
 */
function checkNoGaps(places: readonly number[], lines: readonly number[], heading?: number): void {
  const spaced =
    places.length > 3 && places.every((place, j) => j === 0 || place - places[j - 1] > 1);
  const after = places.findIndex((place, j) => j > 0 && place - places[j - 1] > (spaced ? 2 : 1));
  const late = heading !== undefined && lines[0] - heading > (spaced ? 2 : 1);
  if (after < 0 && !late) return;
  throw dataError(
    'a blank row in a single column may be a missing value; fill or remove it',
    lines[late ? 0 : after] - 1,
  );
}

/** The chosen columns of a table of measurements. */
export function readTable(bytes: Uint8Array, options: TableOptions = {}): Table {
  const text = prepare(decodeText(bytes), options.skip ?? 0);
  const layout = layoutOf(text, options);
  const chosen = chooseColumns(layout, options);
  const reader = new CellReader(
    layout,
    options.decimal && (options.decimal === 'comma' ? ',' : '.'),
  );
  const column = (index: number): Column => ({ name: nameOf(layout, index), values: [] });
  const value = column(chosen.value);
  const input = chosen.input === undefined ? undefined : column(chosen.input);
  const time =
    chosen.time === undefined
      ? undefined
      : { ...column(chosen.time), lastPlace: Infinity, significantDigits: 0 };
  const [firstLine, lastLine] = options.lines ?? [1, Infinity];
  const lines: number[] = [];
  const places: number[] = [];
  let comments = 0;
  // A short row is a missing value only if no whole row follows: a log may end in mid-line.
  let short: Row | undefined;
  scanRows(text, layout.delimiter, (row, broken) => {
    if (row.line > lastLine) return false;
    if (broken) throw brokenQuote(row);
    if (row.line < Math.max(firstLine, layout.firstLine)) return true;
    if (row.comment) {
      comments++;
      return true;
    }
    if (short) throw wrongWidth(short, layout);
    if (!hasWidth(row, layout)) {
      const isCut = row.cells.length < layout.width && row.cells.every(isNumberOrMissing);
      if (!isCut) throw wrongWidth(row, layout);
      [short, row] = [row, { ...row, cells: [] }];
    }
    if (time) {
      const number = reader.read(row, chosen.time as number);
      time.values.push(number?.value ?? NaN);
      time.lastPlace = Math.min(time.lastPlace, number?.lastPlace ?? Infinity);
      time.significantDigits = Math.max(time.significantDigits, number?.significantDigits ?? 0);
    }
    value.values.push(reader.read(row, chosen.value)?.value ?? NaN);
    input?.values.push(reader.read(row, chosen.input as number)?.value ?? NaN);
    lines.push(row.line);
    if (layout.width === 1) places.push(row.line - comments);
    return true;
  });
  reader.finish();
  if (layout.width === 1) {
    checkNoGaps(places, lines, firstLine > layout.firstLine ? undefined : layout.headingLine);
  }
  return { lines, time, value, input };
}
