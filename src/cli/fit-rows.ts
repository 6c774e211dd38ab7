// The rows of a table as a fit takes them: one pool, with its weights and the input that drove it.
import type { FitOptions, TimeRecord } from 'volterra-qtt';
import { dataError, quoted } from './errors.js';
import {
  flaggedTimes,
  recordOf,
  sinceOrigin,
  type MeasuredRecord,
  type RecordFlags,
} from './table/record.js';
import { curveRows, pooledRows } from './table/repairs.js';
import type { Table } from './table/table.js';

export interface RowFlags extends RecordFlags {
  weights?: 'equal' | 'relative';
}

export interface FitRows {
  readonly record: MeasuredRecord;
  /** The rows' times since the origin. */
  readonly elapsed: Float64Array;
  readonly weights: FitOptions['weights'];
  /** Since the origin. */
  readonly input?: TimeRecord;
}

/** An input is one curve. Several runs may share it, if they give the same values at the same times. */
const inputRows: typeof curveRows = (table, times, stretch) => {
  const { values } = table.value;
  const pool = pooledRows(table, times, stretch);
  const { kept } = pool;
  const repeats = [...kept.keys()].filter((k) => times[kept[k]] === times[kept[k - 1]]);
  const isShared =
    2 * repeats.length >= kept.length &&
    repeats.every((k) => values[kept[k]] === values[kept[k - 1]]);
  if (isShared) return pool;
  try {
    return curveRows(table, times, stretch);
  } catch (error) {
    throw dataError(`--input must be one curve for all rows; ${(error as Error).message}`);
  }
};

function weightsOf(
  { lines, sigma }: Table,
  { rows, y }: MeasuredRecord,
  rule: RowFlags['weights'],
): FitOptions['weights'] {
  const zero = rule === 'relative' ? y.indexOf(0) : -1;
  if (zero >= 0) {
    throw dataError(
      '--weights relative divides by the value, which is 0; remove the row, or leave --weights out',
      lines[rows[zero]],
    );
  }
  if (!sigma) return rule;
  const deviations = Float64Array.from(rows, (row) => sigma.values[row]);
  const bad = deviations.findIndex((deviation) => deviation <= 0);
  if (bad >= 0) {
    throw dataError(
      `${quoted(sigma.name)} holds ${deviations[bad]}, but a standard deviation is above 0; mend it, or empty the cell to leave the row out`,
      lines[rows[bad]],
    );
  }
  // Only the ratios of weights count, and these stay within the range of doubles.
  const least = deviations.reduce((a, b) => Math.min(a, b));
  return deviations.map((deviation) => (least / deviation) ** 2);
}

export function fitRowsOf(table: Table, flags: RowFlags): FitRows {
  const { origin = 0, from, to } = flaggedTimes(table, flags);
  // The input before --from still drives the equation.
  const early = { ...flags, origin, from: from === undefined ? from : Math.min(from, origin) };
  const driver =
    table.input && recordOf({ ...table, value: table.input, sigma: undefined }, early, inputRows);
  const end = driver?.t[driver.t.length - 1] ?? Infinity;
  const last = driver?.rows[driver.rows.length - 1] ?? Infinity;
  // Rows that have lost their input at the end cannot be fitted.
  const outlastsInput = table.value.values.some(
    (_, row) => row > last && Number.isNaN(table.input?.values[row]),
  );
  const record = recordOf(table, { ...flags, origin, to: outlastsInput ? end : to }, pooledRows);
  const notes = [
    ...(table.sigma ? [`weights 1 / ${table.sigma.name}²`] : []),
    ...(driver ? [`the input is ${driver.description}`] : []),
  ];
  return {
    record: { ...record, description: [record.description, ...notes].join('; ') },
    elapsed: sinceOrigin(record).t.subarray(-record.t.length),
    weights: weightsOf(table, record, flags.weights),
    input: driver && sinceOrigin(driver),
  };
}
