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
}

export interface TimeColumn {
  readonly name: string;
  readonly values: number[];
  readonly lines: number[];
  /** The finest place and the most digits that any of the times is written with. */
  lastPlace: number;
  significantDigits: number;
}

export interface Table {
  readonly name: string;
  readonly values: number[];
  readonly times?: TimeColumn;
}

/** Reads cells, and holds them all to one decimal mark. */
class CellReader {
  private first?: { cell: string; line: number; mark: DecimalMark };
  private certain = false;

  constructor(
    private readonly layout: Layout,
    private readonly decimal?: DecimalMark,
  ) {}

  read({ cells, line }: Row, column: number): WrittenNumber {
    const cell = cells[column] ?? '';
    const number = readNumber(cell, this.decimal);
    if (!number || !Number.isFinite(number.value)) {
      const name = quoted(nameOf(this.layout, column));
      const cause = cell === '' || isMissing(cell) ? 'a missing value' : 'not a finite number';
      throw dataError(
        `${name} holds ${cell ? quoted(cell) : 'nothing'}, which is ${cause}; mend or remove the row`,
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

function checkWidth({ cells, line }: Row, { width, delimiter }: Layout): void {
  // Between spaces, nothing shows which cell of a short row is the missing one.
  if (delimiter === 'space' ? cells.length === width : cells.findLastIndex(Boolean) < width) return;
  const cause =
    cells.length < width ? 'a value is missing' : 'check the delimiter and decimal mark';
  throw dataError(`the row has ${cells.length} of ${width} cells; ${cause}`, line);
}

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
  const { time, value } = chooseColumns(layout, options);
  const reader = new CellReader(
    layout,
    options.decimal && (options.decimal === 'comma' ? ',' : '.'),
  );
  const values: number[] = [];
  const lines: number[] = [];
  const places: number[] = [];
  let comments = 0;
  const times: TimeColumn = {
    name: nameOf(layout, time ?? 0),
    values: [],
    lines,
    lastPlace: Infinity,
    significantDigits: 0,
  };
  scanRows(text, layout.delimiter, (row, broken) => {
    if (broken) throw brokenQuote(row);
    if (row.line < layout.firstLine) return true;
    if (row.comment) {
      comments++;
      return true;
    }
    checkWidth(row, layout);
    if (time !== undefined) {
      const number = reader.read(row, time);
      times.values.push(number.value);
      times.lastPlace = Math.min(times.lastPlace, number.lastPlace);
      times.significantDigits = Math.max(times.significantDigits, number.significantDigits);
    }
    values.push(reader.read(row, value).value);
    lines.push(row.line);
    if (layout.width === 1) places.push(row.line - comments);
    return true;
  });
  reader.finish();
  if (layout.width === 1) checkNoGaps(places, lines, layout.headingLine);
  if (values.length < 2) throw dataError('a table needs at least two rows of numbers');
  return { name: nameOf(layout, value), values, times: time === undefined ? undefined : times };
}
