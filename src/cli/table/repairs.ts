// Which rows of a table make the record, and in what order. Whatever is done to a row is noted.
import { dataError, quoted } from '../errors.js';
import type { Table } from './table.js';

export interface Stretch {
  from?: number;
  to?: number;
}

const LISTED_RUNS = 4;
/** An interval this many times longer than the few on either side looks like a pause in the logging. */
const [PAUSE_RATIO, PAUSE_NEIGHBOURS] = [10, 4];

/** As in "lines 2-4, 9 and 31 more". */
function listLines(lines: readonly number[]): string {
  const runs: [first: number, last: number][] = [];
  let listed = 0;
  for (const line of lines.toSorted((a, b) => a - b)) {
    const run = runs.at(-1);
    if (run?.[1] === line - 1) run[1] = line;
    else if (runs.length < LISTED_RUNS) runs.push([line, line]);
    else break;
    listed++;
  }
  const text = runs.map(([first, last]) => (first === last ? first : `${first}-${last}`));
  const more = listed < lines.length ? ` and ${lines.length - listed} more` : '';
  return `${lines.length > 1 ? 'lines' : 'line'} ${text.join(', ')}${more}`;
}

/** The rows still in use, by their index in the table. */
class Rows {
  kept: number[];
  readonly notes: string[] = [];

  constructor(
    private readonly table: Table,
    private readonly times: readonly number[],
  ) {
    this.kept = table.lines.map((_, row) => row);
  }

  private note(rows: readonly number[], what: string): void {
    if (rows.length === 0) return;
    this.notes.push(`${listLines(rows.map((row) => this.table.lines[row]))} ${what}`);
  }

  private keep(isKept: (row: number, place: number) => boolean, reason: string): void {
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
    const { value, input } = this.table;
    return ![this.times[row], value.values[row], input?.values[row]].some(Number.isNaN);
  }

  dropMissingEnds(): void {
    const first = this.kept.findIndex((row) => this.isWhole(row));
    const last = this.kept.findLastIndex((row) => this.isWhole(row));
    this.keep((_, place) => place >= first && place <= last, 'missing values');
  }

  /** A logger fills the unused part of its buffer with zeros, or with one row over and over. */
  dropPadding(): void {
    const { times } = this;
    const { values } = this.table.value;
    const whole = this.kept.filter((row) => this.isWhole(row));
    const unlike = (fill: number) => (row: number) =>
      times[row] !== times[fill] || values[row] !== values[fill];
    const [head, tail] = [whole[0], whole[whole.length - 1]];
    const [first, last] = [whole.findIndex(unlike(head)), whole.findLastIndex(unlike(tail))];
    const [start, second, end] = [first, first + 1, last].map((place) => times[whole[place]]);
    // At the start, a repeated row of zeros may also be the first measurement. Then the next follows closely.
    const isApart = times[head] === values[head] && start - times[head] > 2 * (second - start);
    const from = first > 1 && (isApart || start < times[head]) ? whole[first] : head;
    const isFill = last < whole.length - 2 || (times[tail] === 0 && values[tail] === 0);
    const to = isFill && end > times[tail] ? whole[last] : tail;
    this.keep((row) => row >= from && row <= to, 'padding');
  }

  takeStretch({ from = -Infinity, to = Infinity }: Stretch): void {
    let time = NaN;
    // A row without a time goes with the row before it.
    const outside = this.times.map((own) => {
      if (!Number.isNaN(own)) time = own;
      return time < from || time > to;
    });
    this.keep((row) => !outside[row], 'outside --from and --to');
  }

  refuseGaps(): void {
    const { kept, times, table } = this;
    const place = kept.findIndex((row) => !this.isWhole(row));
    if (place < 0) return;
    const row = kept[place];
    const next = kept.find((later, at) => at > place && this.isWhole(later)) as number;
    const column = [table.time, table.value, table.input].find((one) =>
      Number.isNaN(one?.values[row]),
    );
    const cure = table.time ? 'remove the row to join its neighbours by a line' : 'fill it in';
    throw dataError(
      `${quoted(column?.name ?? '')} has a missing value inside the record; ${cure}, or take one side with --to ${this.timeAt(place - 1)} or --from ${times[next]}`,
      table.lines[row],
    );
  }

  /** A row is out of order if the rest rise without it, and it belongs among them or next to its place. */
  private isStray(place: number, earliest: number, latest: number): boolean {
    const [before, time, after] = [place - 1, place, place + 1].map((at) => this.timeAt(at));
    if (before > after) return false;
    if (time < earliest) return place === 1;
    if (time > latest) return place === this.kept.length - 2;
    return true;
  }

  private restart(place: number): Error {
    const line = this.table.lines[this.kept[place]];
    const falls = this.kept.every((_, at) => !(this.timeAt(at) > this.timeAt(at - 1)));
    const fault = `${this.timeAt(place)} follows ${this.timeAt(place - 1)}`;
    return dataError(
      falls
        ? `the times fall: ${fault}; put the earliest row first, or choose another --time`
        : `the clock restarts: ${fault}; mend the times, or read one run with --lines 1:${line - 1} or --lines ${line}:`,
      line,
    );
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
    const gap = (place: number): number => this.timeAt(place) - this.timeAt(place - 1);
    this.note(
      this.kept.filter((_, place) => gap(place) === 0),
      'read as a jump (repeated time)',
    );
    this.note(
      this.kept.filter((_, place) => {
        for (let near = place - PAUSE_NEIGHBOURS; near <= place + PAUSE_NEIGHBOURS; near++)
          if (near !== place && PAUSE_RATIO * gap(near) >= gap(place)) return false;
        return place > 1 && place < this.kept.length - 1;
      }),
      'joined to the row before by a line, across a pause',
    );
  }
}

/** The rows of the record in the order of time, and for the summary, what was done to which lines. */
export function repairRows(
  table: Table,
  times: readonly number[],
  stretch: Stretch,
): { rows: number[]; notes: string[] } {
  const rows = new Rows(table, times);
  rows.dropMissingEnds();
  rows.dropPadding();
  const isCut = stretch.from !== undefined || stretch.to !== undefined;
  if (isCut) {
    rows.takeStretch(stretch);
    rows.dropMissingEnds();
  }
  if (rows.kept.length < 2) {
    throw dataError(
      `a table needs at least two rows of numbers${isCut ? ' between --from and --to' : ''}`,
    );
  }
  rows.refuseGaps();
  rows.sortStrays();
  rows.noteJumpsAndPauses();
  return { rows: rows.kept, notes: rows.notes };
}
