// --step says that the rows are even in time. A table's own clock may say otherwise.
import { VolterraError } from 'volterra-qtt';
import { quoted } from '../errors.js';
import { readCalendars, type CalendarOptions, type DatedColumn } from './calendar.js';
import { readNumber } from './number.js';

/** In steps. A lost row moves some time by more than this, and the lengths of months by less. */
const UNEVEN = 0.15;

interface Verdict {
  readonly warning?: string;
  readonly runsBackwards: boolean;
}

function judge({ name, lines }: DatedColumn, times: readonly number[]): Verdict {
  const rows = [...times.keys()].filter((row) => Number.isFinite(times[row]));
  const [first, last] = [rows[0], rows[rows.length - 1]];
  const step = (times[last] - times[first]) / (last - first);
  const gap = (k: number): number =>
    (times[rows[k]] - times[rows[k - 1]]) / (rows[k] - rows[k - 1]);
  const runsBackwards = step < 0 && rows.every((_, k) => !(gap(k) > 0));
  const isEven = rows.every(
    (row) =>
      !(Math.abs(times[row] - times[first] - (row - first) * step) > UNEVEN * Math.abs(step)),
  );
  const faults = runsBackwards ? ['runs backwards, so the rows are turned round'] : [];
  if (!isEven) {
    const oddness = (k: number): number => Math.abs(gap(k) - step);
    const fall = runsBackwards ? -1 : rows.findIndex((_, k) => gap(k) < 0);
    const worst = rows.reduce((most, _, k) => (oddness(k) >= oddness(most) ? k : most), 1);
    faults.push(
      fall >= 0
        ? `runs backwards at line ${lines[rows[fall]]}, yet --step takes the rows as they come`
        : `is uneven, most of all at line ${lines[rows[worst]]}, yet --step takes the rows as even; leave --step out to use those times`,
    );
  }
  const warning = `the table's own clock, ${quoted(name)}, ${faults.join('; it also ')}`;
  return { runsBackwards, ...(faults.length > 0 && { warning }) };
}

/** A clock that cannot be read is no fault here, since --step is the way round it. */
export function judgeOwnClock(
  column: DatedColumn,
  isDated: boolean,
  options: CalendarOptions & { decimal?: 'point' | 'comma' },
): Verdict | undefined {
  if (!isDated) {
    const mark = options.decimal && (options.decimal === 'comma' ? ',' : '.');
    return judge(
      column,
      column.cells.map((cell) => readNumber(cell, mark)?.value ?? NaN),
    );
  }
  try {
    const readings = [...readCalendars(column, options).values()];
    const verdicts = readings.map(({ values }) => judge(column, values));
    return verdicts.find(({ warning }) => !warning) ?? verdicts[0];
  } catch (error) {
    if (error instanceof VolterraError) return undefined;
    throw error;
  }
}
