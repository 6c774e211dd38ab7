// Which rows below a table's header hold its data.
import { dataError } from '../errors.js';
import { isDatum, type Layout } from './layout.js';
import { isMissing } from './number.js';
import { brokenQuote, scanRows, type Row } from './rows.js';

/** Between spaces, nothing shows which cell of a short row is the missing one. */
function hasWidth({ cells }: Row, { width, delimiter }: Layout): boolean {
  if (delimiter === 'space') return cells.length === width;
  return cells.length <= width || cells.findLastIndex(Boolean) < width;
}

function wrongWidth({ cells, line }: Row, { width }: Layout): Error {
  const cause = !cells.some(isDatum)
    ? `remove it, or end the table before it with --lines :${line - 1}`
    : cells.length < width
      ? 'a value is missing, so write NaN in its place'
      : 'check the delimiter and decimal mark';
  return dataError(`the row has ${cells.length} of ${width} cells; ${cause}`, line);
}

const textOf = ({ cells }: Row): string => cells.join('\n').trimEnd();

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

/**
 * Visits the data between two lines. Gives the line of each row visited, and the lines that were
 * passed over as the header of a further block. `chosen` are the columns that will be read.
 */
export function scanData(
  text: string,
  layout: Layout,
  chosen: readonly number[],
  [firstLine, lastLine]: readonly [number, number],
  visit: (row: Row) => void,
): { lines: number[]; headerLines: number[] } {
  const [lines, headerLines, places]: number[][] = [[], [], []];
  let comments = 0;
  // A short row is a missing value only if no whole row follows: a log may end in mid-line.
  let short: Row | undefined;
  const take = (row: Row): void => {
    if (short) throw wrongWidth(short, layout);
    if (!hasWidth(row, layout)) {
      const isCut =
        row.cells.length < layout.width &&
        row.cells.every((cell) => isDatum(cell) || isMissing(cell));
      if (!isCut) throw wrongWidth(row, layout);
      [short, row] = [row, { ...row, cells: [] }];
    }
    visit(row);
    lines.push(row.line);
    if (layout.width === 1) places.push(row.line - comments - headerLines.length);
  };

  const isText = ({ cells }: Row): boolean => {
    const first = cells[0] || (cells.find(Boolean) as string);
    if (first[0] >= '0' && first[0] <= '9') return false;
    return !isDatum(first) && !chosen.every((column) => isDatum(cells[column] ?? ''));
  };
  const above = new Set(layout.above.map(textOf));
  const wordsOf = (cells: readonly string[]): string => cells.join('').replace(/\s/g, '');
  const names = layout.headers.length > 0 ? wordsOf(layout.headers[0]) : undefined;
  // Rows of text wait until it is known whether the names come again, and so start a block.
  let waiting: Row[] = [];
  const settle = (): void => {
    let end = waiting.findLastIndex(({ cells }) => wordsOf(cells) === names) + 1;
    // Units that differ from the first block's must not be passed over.
    while (end > 0 && end < waiting.length && above.has(textOf(waiting[end]))) end++;
    for (const [k, row] of waiting.entries()) {
      if (k < end) headerLines.push(row.line);
      else take(row);
    }
    waiting = [];
  };

  scanRows(text, layout.delimiter, (row, broken) => {
    if (row.line > lastLine) return false;
    if (broken) throw brokenQuote(row);
    if (row.line < firstLine || row.line < layout.firstLine) return true;
    if (!row.comment && isText(row)) return waiting.push(row) > 0;
    if (waiting.length > 0) settle();
    if (row.comment) comments++;
    else take(row);
    return true;
  });
  settle();
  if (layout.width === 1) {
    const last = layout.above.at(-1);
    const startsAtTop = last && !last.comment && firstLine <= last.line + 1;
    checkNoGaps(places, lines, startsAtTop ? last.line : undefined);
  }
  return { lines, headerLines };
}
