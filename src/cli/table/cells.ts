import { dataError, quoted } from '../errors.js';
import { nameOf } from './columns.js';
import type { Layout } from './layout.js';
import { isMissing, readNumber, type DecimalMark, type WrittenNumber } from './number.js';
import type { Row } from './rows.js';

/** A cell such as 5,210.5 shows which mark is decimal, and so what 1,200 means in the same table. */
function markBesideThousands({ sample }: Layout): DecimalMark | undefined {
  for (const cell of sample.flatMap(({ cells }) => cells)) {
    const number = readNumber(cell);
    // Outside the chosen columns, 192.168.100.200 need be no number.
    if (number?.grouped && number.mark && cell.includes(number.mark)) return number.mark;
  }
  return undefined;
}

/** Reads numbers, and holds them all to one decimal mark. */
export class CellReader {
  private first?: { cell: string; line: number; mark: DecimalMark };
  private certain = false;
  private decimal?: DecimalMark;

  /** `columns` are those that will be read. */
  constructor(
    private readonly layout: Layout,
    columns: readonly number[],
    decimal?: DecimalMark,
  ) {
    const chosen = layout.sample.flatMap(({ cells }) => columns.map((k) => cells[k] ?? ''));
    this.decimal =
      decimal ??
      chosen.map((cell) => readNumber(cell)).find((one) => one?.grouped && one.mark)?.mark ??
      (chosen.some((cell) => readNumber(cell)?.mark && !readNumber(cell)?.doubtful)
        ? undefined
        : markBesideThousands(layout));
  }

  /** Nothing for a missing value. */
  read({ cells, line }: Row, column: number): WrittenNumber | undefined {
    const cell = cells[column] ?? '';
    const number = readNumber(cell, this.decimal);
    if (!number || !Number.isFinite(number.value)) {
      if (cell === '' || isMissing(cell)) return undefined;
      throw this.unreadable(cell, column, line);
    }
    if (number.mark) {
      this.first ??= { cell, line, mark: number.mark };
      this.certain ||= !number.doubtful;
      if (number.mark !== this.first.mark) throw this.mixedMarks(cell, line);
      if (number.grouped) this.decimal = number.mark;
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

  private mixedMarks(cell: string, line: number): Error {
    const first = this.first as { cell: string; line: number };
    const [cure] = (['.', ','] as const)
      .filter((mark) => readNumber(cell, mark) && readNumber(first.cell, mark))
      .map((mark) => (mark === '.' ? 'point if commas' : 'comma if points'))
      .map((choice) => `, or set --decimal ${choice} group thousands`);
    return dataError(
      `${quoted(cell)} and ${quoted(first.cell)} in line ${first.line} have different decimal marks; mend one${cure ?? ''}`,
      line,
    );
  }

  private unreadable(cell: string, column: number, line: number): Error {
    const holds = `${quoted(nameOf(this.layout, column))} holds ${quoted(cell)}`;
    if (Number.isFinite(readNumber(cell)?.value)) {
      const mark = this.decimal === '.' ? 'point' : 'comma';
      return dataError(`${holds}, but the table's decimal mark is the ${mark}; mend it`, line);
    }
    const hasRowsAbove = line > this.layout.firstLine + 1;
    const cut = hasRowsAbove ? `, or end the table before it with --lines :${line - 1}` : '';
    return dataError(`${holds}, which is not a finite number; mend or remove the row${cut}`, line);
  }
}
