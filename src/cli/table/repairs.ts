// Which rows of a table make the record, and in what order. Whatever is done to a row is noted.
import { dataError, quoted } from '../errors.js';
import { listLines } from './line-list.js';
import type { Column, Table, TimeColumn } from './table.js';

export interface Stretch {
  from?: number;
  to?: number;
}

/** An interval this many times longer than the few on either side looks like a pause in the logging. */
const [PAUSE_RATIO, PAUSE_NEIGHBOURS] = [10, 4];

/** The rows still in use, by their index in the table. */
class Rows {
  kept: number[];
  readonly notes: string[] = [];

  constructor(
    private readonly table: Table,
    private readonly times: ArrayLike<number>,
    /** The columns in which a row must have a number, besides its time. */
    private readonly needed: readonly Column[],
  ) {
    this.kept = table.lines.map((_, row) => row);
  }

  private note(rows: readonly number[], what: string): void {
    if (rows.length === 0) return;
    this.notes.push(`${listLines(rows.map((row) => this.table.lines[row]))} ${what}`);
  }

  private keep(isKept: (row: number, place: number) => boolean, reason: string): void {
    if (this.kept.every(isKept)) return;
    this.note(
      this.kept.filter((row, place) => !isKept(row, place)),
      `left out (${reason})`,
    );
    this.kept = this.kept.filter(isKept);
  }

  private timeAt(place: number): number {
    return this.times[this.kept[place]];
  }

  private isWhole(row: number): boolean {
    for (const { values } of this.needed) if (Number.isNaN(values[row])) return false;
    return !Number.isNaN(this.times[row]);
  }

  dropMissing(): void {
    this.keep((row) => this.isWhole(row), 'missing values');
  }

  dropMissingEnds(): void {
    const first = this.kept.findIndex((row) => this.isWhole(row));
    const last = this.kept.findLastIndex((row) => this.isWhole(row));
    this.keep((_, place) => place >= first && place <= last, 'missing values');
  }

  /**
   * A logger fills the unused part of its buffer with zeros, or with one row over and over. In a
   * pool, such rows may be replicates, and count as padding only round one run in the order of time.
   */
  dropPadding(isPool: boolean): void {
    const { times } = this;
    const { values } = this.table.value;
    const isWhole = (row: number): boolean => this.isWhole(row);
    const whole = this.kept.every(isWhole) ? this.kept : this.kept.filter(isWhole);
    const unlike = (fill: number) => (row: number) =>
      times[row] !== times[fill] || values[row] !== values[fill];
    const [head, tail] = [whole[0], whole[whole.length - 1]];
    const [first, last] = [whole.findIndex(unlike(head)), whole.findLastIndex(unlike(tail))];
    const [start, second, end] = [first, first + 1, last].map((place) => times[whole[place]]);
    const falls = (row: number, k: number): boolean =>
      k > (first > 1 ? first : 0) && k <= last && times[row] < times[whole[k - 1]];
    if (isPool && (second === start || whole.some(falls))) return;
    // Zeros at the start may also be the first measurement, and then the next row follows closely.
    const isApart = times[head] === values[head] && start - times[head] > 2 * (second - start);
    const from = first > 1 && (isApart || start < times[head]) ? whole[first] : head;
    const isFill = last < whole.length - 2 || (times[tail] === 0 && values[tail] === 0);
    const to = isFill && end > times[tail] ? whole[last] : tail;
    this.keep((row) => row >= from && row <= to, 'padding');
  }

  takeStretch({ from, to }: Stretch): void {
    const isCut = from !== undefined || to !== undefined;
    if (isCut) {
      let time = NaN;
      // A row without a time goes with the row before it.
      const outside = Array.from(this.times, (own) => {
        if (!Number.isNaN(own)) time = own;
        return time < (from ?? -Infinity) || time > (to ?? Infinity);
      });
      this.keep((row) => !outside[row], 'outside --from and --to');
      this.dropMissingEnds();
    }
    if (this.kept.length >= 2) return;
    throw dataError(
      `a table needs at least two rows of numbers${isCut ? ' between --from and --to' : ''}`,
    );
  }

  refuseGaps(): void {
    const { kept, times, table } = this;
    const place = kept.findIndex((row) => !this.isWhole(row));
    if (place < 0) return;
    const row = kept[place];
    const next = kept.find((later, at) => at > place && this.isWhole(later)) as number;
    const column = [table.time, ...this.needed].find((one) => Number.isNaN(one?.values[row]));
    const cure = table.time ? 'remove the row to join its neighbours by a line' : 'fill it in';
    // With fewer than two rows on a side, that side is no table.
    const sides = [
      ...(place > 1 ? [`--to ${this.timeAt(place - 1)}`] : []),
      ...(next !== kept.at(-1) ? [`--from ${times[next]}`] : []),
    ];
    const cut = sides.length > 0 ? `, or take one side with ${sides.join(' or ')}` : '';
    throw dataError(
      `${quoted(column?.name ?? '')} has a missing value inside the record; ${cure}${cut}`,
      table.lines[row],
    );
  }

  /** Whether the times rise without this row, and it belongs between them or just swaps with an end. */
  private isStray(place: number, earliest: number, latest: number): boolean {
    const [before, time, after] = [place - 1, place, place + 1].map((at) => this.timeAt(at));
    if (before > after) return false;
    if (time < earliest) return place === 1;
    if (time > latest) return place === this.kept.length - 2;
    return true;
  }

  private restart(place: number): Error {
    const { lines, value } = this.table;
    const { name, isClock } = this.table.time as TimeColumn;
    const line = Math.max(lines[this.kept[place]], lines[this.kept[place - 1]]);
    const byStep = `the time between rows with --step and the values with --column ${value.number}, and no --time`;
    const falls = (at: number): boolean => this.timeAt(at) < this.timeAt(at - 1);
    // A sweep comes back row by row, and a clock starts again in one leap.
    if (!isClock && this.kept.some((_, at) => falls(at) && falls(at + 1)))
      return dataError(`${quoted(name)} rises and falls, so it is no clock; give ${byStep}`, line);
    const other = isClock ? '' : `; if ${quoted(name)} is no clock, give ${byStep}`;
    return dataError(
      `the clock restarts: ${this.timeAt(place)} follows ${this.timeAt(place - 1)}; mend the times, or read one run with --lines 1:${line - 1} or --lines ${line}:${other}`,
      line,
    );
  }

  sortAll(): void {
    const { kept, times } = this;
    if (!kept.some((row, place) => times[row] < times[kept[place - 1]])) return;
    this.notes.push('rows pooled in the order of time');
    this.kept = kept.toSorted((a, b) => times[a] - times[b]);
  }

  sortStrays(): void {
    const { kept, times } = this;
    const strays = new Map<number, number>();
    const [first, last] = [0, kept.length - 1];
    for (let place = 1; place <= last; place++) {
      if (this.timeAt(place) >= this.timeAt(place - 1)) continue;
      const stray = [place, place - 1].find((at) =>
        this.isStray(
          at,
          this.timeAt(at === first ? first + 1 : first),
          this.timeAt(at === last ? last - 1 : last),
        ),
      );
      if (stray === undefined || strays.has(kept[place - 1])) throw this.restart(place);
      strays.set(kept[stray], place);
    }
    if (strays.size === 0) return;
    const sorted = kept.toSorted((a, b) => times[a] - times[b]);
    sorted.forEach((row, at) => {
      // A time that the clock has already shown is a second run, not a late row.
      const isRepeat = times[sorted[at - 1]] === times[row] || times[sorted[at + 1]] === times[row];
      if (isRepeat && strays.has(row)) throw this.restart(strays.get(row) as number);
    });
    this.note([...strays.keys()], 'moved into the order of time');
    this.kept = sorted;
  }

  noteJumpsAndPauses(): void {
    const { kept, times } = this;
    const gaps = new Float64Array(kept.length).fill(NaN);
    for (let place = 1; place < kept.length; place++)
      gaps[place] = times[kept[place]] - times[kept[place - 1]];
    this.note(
      this.kept.filter((_, place) => gaps[place] === 0),
      'read as a jump (repeated time)',
    );
    this.note(
      this.kept.filter((_, place) => {
        for (let near = place - PAUSE_NEIGHBOURS; near <= place + PAUSE_NEIGHBOURS; near++)
          if (near !== place && PAUSE_RATIO * gaps[near] >= gaps[place]) return false;
        return place > 1 && place < this.kept.length - 1;
      }),
      'joined to the row before by a line, across a pause',
    );
  }
}

/** Rows by their index in the table, in the order of time, and what was done to which lines. */
export interface UsableRows {
  readonly kept: readonly number[];
  readonly notes: readonly string[];
}

/** The rows of one curve, which lines will join. */
export function curveRows(table: Table, times: ArrayLike<number>, stretch: Stretch): UsableRows {
  const rows = new Rows(table, times, [table.value]);
  rows.dropMissingEnds();
  rows.dropPadding(false);
  rows.takeStretch(stretch);
  rows.refuseGaps();
  rows.sortStrays();
  rows.noteJumpsAndPauses();
  return rows;
}

/** The rows of a fit, which may be replicates or several subjects, in any order. */
export function pooledRows(table: Table, times: ArrayLike<number>, stretch: Stretch): UsableRows {
  const rows = new Rows(table, times, table.sigma ? [table.value, table.sigma] : [table.value]);
  rows.dropMissing();
  rows.dropPadding(true);
  rows.takeStretch(stretch);
  rows.sortAll();
  return rows;
}
