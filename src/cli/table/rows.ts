import Papa from 'papaparse';
import { dataError } from '../errors.js';
import { readNumber } from './number.js';

export const DELIMITERS = { comma: ',', semicolon: ';', tab: '\t', space: ' ', pipe: '|' };
export type Delimiter = keyof typeof DELIMITERS;

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
  readonly comment: boolean;
}

/** The layout of a table is judged from this many rows. */
const HEAD_ROWS = 1000;
const HEAD_LENGTH = 2 ** 20;
// A spreadsheet's #N/A or #DIV/0! is a missing value, not a comment.
const COMMENT = /^#(?!N\/A\b|NV\b|[A-Z/0]+[!?])/;

/**
 * Empties the first `skip` lines, so that the others keep their numbers. Drops comments after data,
 * and the quotes in comment lines, which would open a cell.
 */
export function prepare(text: string, skip: number): string {
  let start = 0;
  let skipped = 0;
  for (; skipped < skip && start < text.length; skipped++) {
    start = text.indexOf('\n', start) + 1 || text.length;
  }
  const rest = '\n'.repeat(skipped) + text.slice(start);
  if (!rest.includes('#')) return rest;
  return rest
    .replace(/^[ \t]*#.*/gm, (comment) => comment.replaceAll('"', ''))
    .replace(/^([ \t]*[-+.\d][^"#\n]*)[ \t]#(?: .*)?$/gm, '$1');
}

/** A spreadsheet that opened a CSV file as one column saves each row in quotes: "0,1.5". */
export function unquoteRows(text: string, mayBeOneColumn: boolean): string {
  const quotedRow = /^"((?:[^"\n]|"")*)"[,;\t]*$/gm;
  const head = text.slice(0, HEAD_LENGTH).split('\n', HEAD_ROWS).filter(Boolean);
  const rows = [...head.join('\n').matchAll(quotedRow)].map(([, row]) => row);
  const isSplit = (row: string): boolean =>
    /[,;|\t ]/.test(row) && !readNumber(row.trim()) && (!mayBeOneColumn || /^\P{L}/u.test(row));
  if (2 * rows.length <= head.length || !rows.some(isSplit)) return text;
  return text.replace(quotedRow, (_, row: string) => row.replaceAll('""', '"'));
}

function clean(cell: string): string {
  const text = cell.trim();
  return text.length > 1 && text[0] === '"' && text.endsWith('"') ? text.slice(1, -1).trim() : text;
}

/** Splits a line that has no quotes. It takes half the time of `split`. */
function splitLine(line: string, separator: string): string[] {
  const cells: string[] = [];
  let start = 0;
  for (let end; (end = line.indexOf(separator, start)) >= 0; start = end + 1)
    cells.push(line.slice(start, end).trim());
  cells.push(line.slice(start).trim());
  return cells;
}

/** Visits the rows that are not blank, until `visit` returns false. `broken` marks an unclosed quote. */
export function scanRows(
  source: string,
  delimiter: Delimiter,
  visit: (row: Row, broken: boolean) => boolean,
): void {
  const text = delimiter === 'space' ? source.replace(/[\t\u00a0]/g, ' ') : source;
  const separator = DELIMITERS[delimiter];
  const offer = (line: number, cells: string[], broken: boolean): boolean => {
    if (!cells[0] && !cells.some(Boolean)) return true;
    return visit({ line, cells, comment: cells[0][0] === '#' && COMMENT.test(cells[0]) }, broken);
  };
  const filled = (cells: string[]): string[] =>
    delimiter === 'space' ? cells.filter(Boolean) : cells;

  // The CSV parser reads up to the last line with a quote, which is mostly the header.
  const quote = text.includes('"') ? text.lastIndexOf('"') : -1;
  let start = quote < 0 ? 0 : text.indexOf('\n', quote) + 1 || text.length;
  let next = 1;
  let goesOn = true;
  Papa.parse<string[]>(text.slice(0, start).replace(/\n$/, ''), {
    delimiter: separator,
    newline: '\n',
    step({ data, errors }, parser) {
      const line = next++;
      for (const cell of data) if (cell.includes('\n')) next += cell.split('\n').length - 1;
      goesOn = offer(line, filled(data).map(clean), errors.length > 0);
      if (!goesOn) parser.abort();
    },
  });
  while (goesOn && start < text.length) {
    const end = text.indexOf('\n', start) + 1 || text.length + 1;
    goesOn = offer(next++, filled(splitLine(text.slice(start, end - 1), separator)), false);
    start = end;
  }
}

export function brokenQuote(row: Row): Error {
  return dataError(
    'a quote is not closed at the end of its cell; mend it, or use --skip',
    row.line,
  );
}

export function headRows(text: string, delimiter: Delimiter): Row[] {
  const rows: Row[] = [];
  const end = text.indexOf('\n', HEAD_LENGTH);
  let count = 0;
  scanRows(end < 0 ? text : text.slice(0, end), delimiter, (row) => {
    rows.push(row);
    return row.comment || ++count < HEAD_ROWS;
  });
  return rows;
}

/** How many rows a delimiter splits to show a number, and how many characters those numbers have. */
function fitOf(text: string, delimiter: Delimiter): { rows: number; characters: number } {
  const fit = { rows: 0, characters: 0 };
  // White space beside the true delimiter, or in a note, splits nothing.
  const rival = delimiter === 'space' ? /[,;|]/ : delimiter === 'tab' ? /[,;|]$/ : undefined;
  for (const { cells, comment } of headRows(text, delimiter)) {
    if (comment || cells.length < 2) continue;
    if (cells.some((cell) => rival?.test(cell) && !readNumber(cell))) continue;
    const characters = cells.filter((cell) => readNumber(cell)).join('').length;
    fit.rows += Math.sign(characters);
    fit.characters += characters;
  }
  return fit;
}

/** For a single column, it is one that splits no row. */
export function findDelimiter(text: string): Delimiter {
  const [space, comma] = [fitOf(text, 'space'), fitOf(text, 'comma')];
  // Spaces and commas also stand inside cells, so they come last.
  let best: Delimiter = comma.characters > space.characters ? 'comma' : 'space';
  let most = Math.max(space.rows, comma.rows) / 2;
  if (most === 0) best = 'tab';
  for (const delimiter of ['tab', 'semicolon', 'pipe'] as const) {
    const { rows } = fitOf(text, delimiter);
    if (rows > most) [best, most] = [delimiter, rows];
  }
  return best;
}
