// A sheet of an .xlsx workbook as text with tabs, so that it is read like any other table and its
// lines are the sheet's rows. The libraries are loaded only here, and only when needed.
import { VolterraError } from 'volterra-qtt';
import { dataError, quoted } from '../errors.js';
import { DAY } from './dates.js';
import { isDatum } from './layout.js';
import { readNumber } from './number.js';
import { checkLines, checkSize, MAX_LINES, tooLarge } from './source.js';
import type { TableOptions } from './table.js';

type Cell = string | number | boolean | Date | null;
type Parts = Record<string, Uint8Array>;

interface Sheet {
  readonly sheet: string;
  readonly data: readonly (readonly Cell[])[];
}

/** Empty cells left of or above a filled one count too, since the reader holds them all. */
const MAX_CELLS = 2 ** 25;
/** A column of dates that all lie in the first year of the spreadsheet's calendar holds durations. */
const LONGEST_DURATION = 366;
const LONGEST_NAME = 256;
const DAY_MS = 1000 * DAY;
const ADDRESSED = /<(?:[^\s<>:]*:)?(c|row)\s(?:[^<>]*?[\s:])?r\s*=\s*["']([^"'<>]*)[^<>]*/g;

const startsWith = (bytes: Uint8Array, hex: string): boolean =>
  Buffer.from(bytes.subarray(0, hex.length / 2)).toString('hex') === hex;

/** By its first bytes: a zip archive, or the container of older and of encrypted workbooks. */
export const isWorkbook = (bytes: Uint8Array): boolean =>
  startsWith(bytes, '504b0304') || startsWith(bytes, 'd0cf11e0');

const asText = (part: Uint8Array): string =>
  Buffer.from(part.buffer, part.byteOffset, part.length).toString('latin1');

/** The area from A1 to the last filled row and column of a sheet's XML. */
function areaOf(xml: string): number {
  let [rows, columns] = [0, 0];
  for (const [tag, name, address] of xml.matchAll(ADDRESSED)) {
    const match = /^([A-Z]{0,3})(\d+)$/.exec(address);
    if (!match) throw new Error(`${quoted(address)} is no address of a cell`);
    const [, letters, row] = match;
    if (Number(row) > MAX_LINES) throw tooLarge(`${MAX_LINES} lines`);
    if (name === 'row' && !tag.endsWith('/')) rows = Math.max(rows, Number(row));
    if (name === 'row' || tag.endsWith('/')) continue;
    let column = 0;
    for (const letter of letters) column = 26 * column + letter.charCodeAt(0) - 64;
    [rows, columns] = [Math.max(rows, Number(row)), Math.max(columns, column)];
  }
  return rows * Math.max(1, columns);
}

/** The XML parts. None unpacks to more than the size that it declares, and those are checked first. */
async function unpack(bytes: Uint8Array): Promise<Parts> {
  const { unzipSync } = await import('fflate');
  let total = 0;
  const parts = unzipSync(bytes, {
    filter({ name, size, originalSize }) {
      if (!/\.xml(\.rels)?$/.test(name)) return false;
      checkSize((total += Math.max(size, originalSize)), ' when unpacked');
      return true;
    },
  });
  if (!parts['xl/workbook.xml'])
    throw dataError('this archive is no .xlsx workbook; save the table as .xlsx or CSV');
  const sheets = Object.values(parts).map(asText);
  const area = sheets.reduce((sum, xml) => sum + (xml.includes('sheetData') ? areaOf(xml) : 0), 0);
  if (area > MAX_CELLS) throw tooLarge(`${MAX_CELLS} cells, counted from A1 of each sheet`);
  return parts;
}

/** The CRC-32 that an archive's directory gives for each name. */
function checksumsIn(archive: Uint8Array): Map<string, number> {
  const bytes = Buffer.from(archive.buffer, archive.byteOffset, archive.length);
  const [signature, checksumAt, nameLengthAt, nameAt] = ['PK\x01\x02', 16, 28, 46];
  const checksums = new Map<string, number>();
  for (let at = 0; (at = bytes.indexOf(signature, at + 1)) > 0 && at + nameAt < bytes.length;) {
    const length = Math.min(LONGEST_NAME, bytes.readUInt16LE(at + nameLengthAt));
    const name = bytes.toString('utf8', at + nameAt, at + nameAt + length);
    if (name.startsWith('xl/')) checksums.set(name, bytes.readUInt32LE(at + checksumAt));
  }
  return checksums;
}

/**
 * The reader gets only the parts that were checked, in a new archive. Neither library compares
 * checksums, and one changed bit of the `original` could change a digit.
 */
async function sheetsOf(parts: Parts, original?: Uint8Array): Promise<Sheet[]> {
  const { zipSync } = await import('fflate');
  const { default: readSheets } = await import('read-excel-file/universal');
  const archive = zipSync(parts, { level: 0 });
  if (original) {
    const stated = checksumsIn(original);
    for (const [name, checksum] of checksumsIn(archive))
      if (stated.get(name) !== checksum) throw new Error(`${name} fails its checksum`);
  }
  return (await readSheets(archive.buffer as ArrayBuffer)) as Sheet[];
}

/** Without its style, a date is the number of days that the workbook stores. */
function withoutStyles(parts: Parts): Parts {
  const plain = (part: Uint8Array): Uint8Array =>
    Buffer.from(
      asText(part).replace(/(<(?:\w+:)?c(?:\s[^<>]*?)?)\ss=["']\d+["']/g, '$1'),
      'latin1',
    );
  return Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, plain(part)]));
}

function chooseSheet(sheets: readonly Sheet[], wanted?: string): number {
  const list = sheets.map(({ sheet }, k) => `${k + 1} ${quoted(sheet)}`).join(', ');
  if (wanted !== undefined) {
    const named = sheets.findIndex(({ sheet }) => sheet.toLowerCase() === wanted.toLowerCase());
    if (named >= 0) return named;
    if (/^\d+$/.test(wanted) && sheets[Number(wanted) - 1]) return Number(wanted) - 1;
    throw dataError(`--sheet ${quoted(wanted)} is not a sheet; the sheets are ${list}`);
  }
  const isData = (cell: Cell): boolean =>
    typeof cell === 'string'
      ? cell.split(/[,;]/, 2).every(isDatum)
      : cell !== null && typeof cell !== 'boolean';
  const filled = [...sheets.keys()].filter(
    (k) => sheets[k].data.filter((row) => row.some(isData)).length > 1,
  );
  if (filled.length === 1 || sheets.length === 1) return filled[0] ?? 0;
  const fault =
    filled.length === 0 ? 'no sheet has rows of numbers' : 'choose a sheet with --sheet';
  throw dataError(`${fault}; the sheets are ${list}`);
}

/** Writes the dates of one column. The reader's own are cut off, and often a millisecond early. */
function dateWriter(
  { data }: Sheet,
  serials: Sheet,
  column: number,
): (date: Date, row: number) => string {
  const serialAt = (row: number): number => {
    const serial = serials.data[row]?.[column];
    return typeof serial === 'number' ? serial : NaN;
  };
  const exact = (date: Date, row: number): number => {
    const days = serialAt(row);
    return date.getTime() + (Math.round(days * DAY_MS - date.getTime()) % DAY_MS || 0);
  };
  const rows = [...data.keys()].filter((row) => data[row][column] instanceof Date);
  if (rows.every((row) => serialAt(row) >= 0 && serialAt(row) <= LONGEST_DURATION)) {
    return (_, row) => {
      const time = Math.round(serialAt(row) * DAY_MS);
      return Math.floor(time / 3.6e6) + new Date(time).toISOString().slice(13, 23);
    };
  }
  const isDaily = rows.every((row) => exact(data[row][column] as Date, row) % DAY_MS === 0);
  return (date, row) =>
    new Date(exact(date, row))
      .toISOString()
      .slice(0, isDaily ? 10 : 23)
      .replace(/\.000$/, '');
}

/** Whether the numbers that are stored as text show a decimal comma, as in 12,5. */
function hasDecimalCommas({ data }: Sheet): boolean {
  const marked = data.flatMap((row) =>
    row.flatMap((cell) => (typeof cell === 'string' ? (readNumber(cell) ?? []) : [])),
  );
  const certain = marked.filter(({ mark, doubtful }) => mark && !doubtful);
  return certain.length > 0 && certain.every(({ mark }) => mark === ',');
}

function textOf(sheet: Sheet, serials: Sheet, decimal?: 'point' | 'comma'): string {
  const writers: ReturnType<typeof dateWriter>[] = [];
  const written = (cell: Cell, row: number, column: number): string => {
    if (cell instanceof Date)
      return (writers[column] ??= dateWriter(sheet, serials, column))(cell, row);
    // --decimal is about numbers that are stored as text, and must not change the others.
    if (typeof cell === 'number' && decimal === 'comma') return String(cell).replace('.', ',');
    return typeof cell === 'string' ? cell.replace(/[\t\r\n"\0]/g, ' ') : String(cell ?? '');
  };
  let size = 0;
  const lines = sheet.data.map((cells, row) =>
    cells
      .map((cell, column) => {
        // One long text may be shared by a million cells.
        const text = written(cell, row, column);
        checkSize((size += text.length + 1), ' when unpacked');
        return text;
      })
      .join('\t'),
  );
  return checkLines(lines.join('\n'));
}

export async function readSheet(
  bytes: Uint8Array,
  options: TableOptions & { sheet?: string },
): Promise<{ name: string; text: string; dialect: Pick<TableOptions, 'decimal' | 'delimiter'> }> {
  if (!startsWith(bytes, '504b')) {
    throw dataError(
      'this is a workbook in the old .xls format, or one with a password; save it as plain .xlsx or CSV',
    );
  }
  try {
    const parts = await unpack(bytes);
    const sheets = await sheetsOf(parts, bytes);
    const index = chooseSheet(sheets, options.sheet);
    const sheet = sheets[index];
    const hasDates = sheet.data.some((row) => row.some((cell) => cell instanceof Date));
    const serials = hasDates ? (await sheetsOf(withoutStyles(parts)))[index] : sheet;
    // A lone column may hold the unsplit rows of a CSV file.
    const isSplit = sheet.data.some((row) => row.filter((cell) => cell !== null).length > 1);
    const decimal = options.decimal ?? (isSplit && hasDecimalCommas(sheet) ? 'comma' : undefined);
    const text = textOf(sheet, serials, decimal);
    if (isSplit) return { name: sheet.sheet, text, dialect: { decimal, delimiter: 'tab' } };
    return { name: sheet.sheet, text: text.replaceAll('\t', ''), dialect: {} };
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (cause instanceof VolterraError || code === 'ERR_MODULE_NOT_FOUND') throw cause;
    const reason = `the workbook is damaged (${message.slice(0, 100)}); save it again as .xlsx or CSV`;
    throw new VolterraError('INVALID_DATA', reason, { cause });
  }
}
