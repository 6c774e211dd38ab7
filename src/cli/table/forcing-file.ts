import type { Forcing, SolveOptions, TimeRecord } from 'volterra-qtt';
import { usageError } from '../errors.js';
import { checkOutputs, type OutputFlags } from '../job.js';
import { printWarning } from '../messages.js';
import { readRecord, sinceOrigin, type MeasuredRecord, type RecordFlags } from './record.js';
import { reportOf, type ReportFlags } from './report.js';

export interface ForcingFileFlags extends RecordFlags, ReportFlags, Omit<SolveOptions, 'steps'> {
  tEnd?: number;
}

export interface ForcingFile {
  /** The table, with its times counted from `origin`. */
  readonly record: TimeRecord;
  /** For a linear problem, with `steps` for its options. */
  readonly forcing: Forcing;
  readonly steps?: number;
  readonly tEnd: number;
  /** The time on the table's clock at which the initial values hold. */
  readonly origin: number;
  /** Where to report unless other times are asked for: on the table's clock, and for `Solution.at`. */
  readonly t: Float64Array;
  readonly elapsed: Float64Array;
  readonly timeName: string;
  readonly description: string;
  readonly warnings: MeasuredRecord['warnings'];
}

/** Whether the flags choose among the Toeplitz solvers, which take samples on an even grid. */
function asksForGrid(flags: ForcingFileFlags): boolean {
  const { format, method, convolution, precision, epsilon, maxRank, device } = flags;
  const choices = [format, method, convolution, precision, epsilon, maxRank];
  return device === 'gpu' || choices.some((choice) => choice !== undefined && choice !== 'auto');
}

/** The records of --table, by name. */
export async function readNamedTables(
  flags: OutputFlags & { table?: ReadonlyMap<string, string> },
  choices: RecordFlags,
): Promise<Map<string, TimeRecord>> {
  const tables = new Map<string, TimeRecord>();
  for (const [name, path] of flags.table ?? []) {
    checkOutputs(flags, path);
    const { t, y, warnings } = await readRecord(path, choices);
    for (const { message } of warnings) printWarning({ message: `${path}: ${message}` });
    tables.set(name, { t, y });
  }
  return tables;
}

export async function readForcingFile(path: string, flags: ForcingFileFlags): Promise<ForcingFile> {
  const table = await readRecord(path, flags);
  const { origin, timeName, description, warnings } = table;
  const record = sinceOrigin(table);
  const tEnd = record.t[record.t.length - 1];
  if (flags.tEnd !== undefined && Math.abs(flags.tEnd - tEnd) > 1e-9 * tEnd) {
    throw usageError(
      `${path} spans a time of ${tEnd}, not ${flags.tEnd}; leave out --t-end, and take a stretch of the table with --from and --to`,
    );
  }
  const { t, elapsed } = reportOf(table, record.t, flags);
  const file = {
    record,
    forcing: record,
    tEnd,
    origin,
    t,
    elapsed,
    timeName,
    description,
    warnings,
  };
  if (!asksForGrid(flags)) return file;
  const intervals = table.t.length - 1;
  const { steps = intervals } = flags;
  if (table.step === undefined || origin < table.t[0] || steps % intervals !== 0) {
    const note = 'no solver on a grid is used, since a grid would miss rows';
    return { ...file, description: `${description}; ${note}` };
  }
  const split = steps / intervals;
  const forcing = Float64Array.from({ length: steps + 1 }, (_, j) => {
    const [row, share] = [Math.floor(j / split), (j % split) / split];
    return share === 0 ? table.y[row] : (1 - share) * table.y[row] + share * table.y[row + 1];
  });
  return { ...file, forcing, steps };
}
