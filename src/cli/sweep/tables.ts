// The CSV of a sweep.
import type { Column, Table } from '../job.js';
import { peaksOf, type Batch } from './batch.js';
import { sweptValues } from './flags.js';

/** A column for each value and unknown, as when they are solved one by one. */
export function columnsOf({ sweeps: [sweep], t, result }: Batch): Column[] {
  return sweep.values.flatMap((value, member) =>
    Object.entries(result.values).map(([name, values]) => ({
      name: `${name}(${sweep.name}=${value})`,
      values: values.subarray(member * t.length, (member + 1) * t.length),
    })),
  );
}

/** Each row has a member's parameters, one of the rows of `rowsOf`, and its estimated error. */
function memberTable(
  { sweeps, result: { errors } }: Batch,
  names: readonly string[],
  rowsOf: (member: number) => number[][],
): Table {
  return {
    names: [...sweeps.map(({ name }) => name), ...names, 'error'],
    count: errors.reduce((count, _, member) => count + rowsOf(member).length, 0),
    *rows() {
      for (const [member, error] of errors.entries()) {
        const swept = sweptValues(sweeps, member);
        for (const row of rowsOf(member)) yield [...swept, ...row, error];
      }
    },
  };
}

export function planeTable(batch: Batch): Table {
  const { t, result } = batch;
  const lists = Object.values(result.values);
  return memberTable(batch, ['t', ...Object.keys(result.values)], (member) =>
    Array.from(t, (time, k) => [time, ...lists.map((list) => list[member * t.length + k])]),
  );
}

/** A member without peaks keeps one row, with NaN. */
export function peakTable(batch: Batch, unknown: string): Table {
  return memberTable(batch, [unknown], (member) => {
    const peaks = peaksOf(batch.result, member);
    return peaks.length > 0 ? Array.from(peaks, (peak) => [peak]) : [[NaN]];
  });
}
