// Sweeps whose members are solved together: long ones, planes and peaks.
import type { Command } from 'commander';
import {
  solveSweep,
  VolterraError,
  type EquationValues,
  type SweepOptions,
  type SweepResult,
  type TaskOptions,
} from 'volterra-qtt';
import { usageError } from '../errors.js';
import type { Result } from '../job.js';
import type { Remark } from '../messages.js';
import { casesOf, type Statement } from '../solve/cases.js';
import { statementTitle } from '../solve/curves.js';
import { DEFAULT_SAMPLES, type SolveFlags } from '../solve/flags.js';
import { refusedFlag } from '../solve/kinds.js';
import { figureOf } from '../solve/plot-flags.js';
import { checkRowCount, keptTimes } from '../solve/rows.js';
import { estimateText, tableNote } from '../solve/summary.js';
import type { ForcingFile } from '../table/forcing-file.js';
import { memberCount, sweptValues } from './flags.js';
import { sweepPanels } from './panels.js';
import { CHECKED_MEMBERS, checkedMembers, compareWithChecked } from './spot-check.js';
import { columnsOf, peakTable, planeTable } from './tables.js';

/** Up to this many values of one parameter are solved one by one, to the finer tolerance of a single solve. */
const SHORT_SWEEP = 1000;
const DEFAULT_TOLERANCE = 1e-4;
/** A member with its check takes about as long as this many without. */
const CHECK_COST = 6;

/** What all members share. The highest orders, which are at the ends of the lists, take the most initial values. */
function sharedValues(statement: Statement, flags: SolveFlags, file?: ForcingFile): EquationValues {
  const sweep = flags.sweep?.map(({ name, values }) => ({
    name,
    values: [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b))),
  }));
  const corners = casesOf(statement, { ...flags, sweep }, file).map(({ values }) => values);
  return { ...corners[0], y0: Object.assign({}, ...corners.map(({ y0 }) => y0)) };
}

export function needsBatch(statement: Statement, flags: SolveFlags, command: Command): boolean {
  const { sweep = [], peaks, forcingFile, samples, device } = flags;
  if (sweep.length > 1 || peaks !== undefined) return true;
  if (sweep.length === 0 || forcingFile !== undefined || samples === 'all') return false;
  if (refusedFlag('batch', command, flags)) return false;
  if (sweep[0].values.length > SHORT_SWEEP) return true;
  if (device !== 'gpu') return false;
  // One by one, the GPU takes only linear equations.
  return (
    statement.equations.problem(casesOf(statement, flags)[0].values).solver === 'solveNonlinear'
  );
}

function peakOptions(
  { peaks, peakCount, from }: SolveFlags,
  origin: number,
  tEnd: number,
): SweepOptions['peaks'] {
  if (peaks === undefined) return undefined;
  const start = from ?? origin;
  if (typeof start === 'number' && start >= origin && start < origin + tEnd)
    return { of: peaks, from: start - origin, count: peakCount };
  throw usageError(
    `--from must be a time from ${origin} to below the end, ${origin + tEnd}; got ${start}`,
  );
}

function summaryOf({ info, errors }: SweepResult, tolerance: number): string {
  const { gpuMembers, cpuMembers, adapter, failed, fallback } = info;
  const devices = [
    gpuMembers > 0 && `${gpuMembers} on the GPU (${adapter?.name})`,
    cpuMembers > 0 && `${cpuMembers} on the CPU`,
  ];
  const held = errors.filter((error) => error <= tolerance);
  const largest = held.length > 0 ? held.reduce((a, b) => Math.max(a, b)) : undefined;
  const unchecked = errors.filter(Number.isNaN).length;
  const unverified = errors.length - held.length - unchecked - failed;
  const parts = [
    `${errors.length} members: ${devices.filter(Boolean).join(' and ')}`,
    `tolerance ${tolerance.toExponential()}`,
    held.length > 0 && `${held.length} verified with ${estimateText(largest)}`,
    unverified > 0 && `${unverified} unverified`,
    unchecked > 0 && `${unchecked} not checked`,
    failed > 0 && `${failed} failed`,
    fallback && `fell back: ${fallback}`,
  ];
  return parts.filter(Boolean).join(', ');
}

export async function runBatch(
  statement: Statement,
  flags: SolveFlags,
  { signal, onProgress }: TaskOptions,
  file?: ForcingFile,
): Promise<Result> {
  const { sweep: sweeps = [], tolerance = DEFAULT_TOLERANCE, device } = flags;
  const shared = sharedValues(statement, flags, file);
  const [count, origin] = [memberCount(sweeps), file?.origin ?? 0];
  const peaks = peakOptions(flags, origin, shared.tEnd);
  const hasColumns = !peaks && sweeps.length === 1;
  const at = keptTimes(
    flags,
    shared.tEnd,
    hasColumns || flags.spacing ? DEFAULT_SAMPLES : 1,
    origin,
  );
  checkRowCount(at.length, count * statement.equations.unknowns.length);

  const solve = (
    members: readonly number[],
    estimate: boolean,
    from: number,
    to: number,
  ): Promise<SweepResult> => {
    const lists = sweeps.map(({ name }, k) => [
      name,
      Float64Array.from(members, (member) => sweptValues(sweeps, member)[k]),
    ]);
    return solveSweep(
      statement.texts,
      { ...shared, sweep: Object.fromEntries(lists) },
      {
        at,
        peaks,
        tolerance,
        estimate,
        device,
        signal,
        onProgress: (done) => onProgress?.(from + done * (to - from)),
      },
    );
  };
  const isSpotChecked = peaks && flags.estimate === undefined && count > 2 * CHECKED_MEMBERS;
  const share = isSpotChecked ? count / (count + CHECK_COST * CHECKED_MEMBERS) : 1;
  const all = Array.from({ length: count }, (_, member) => member);
  const result = await solve(all, flags.estimate ?? !isSpotChecked, 0, share);
  const warnings: Remark[] = [...(file?.warnings ?? []), ...result.info.warnings];
  if (result.info.failed === count) {
    const [{ message, reason = message, cures }] = result.info.warnings;
    throw new VolterraError('NOT_CONVERGED', reason, { cures });
  }
  if (isSpotChecked) {
    const members = checkedMembers(count);
    const checked = await solve(members, true, share, 1);
    warnings.push(compareWithChecked(result, checked, members, tolerance));
  }

  const t = flags.at ? Float64Array.from(flags.at) : at.map((time) => origin + time);
  const batch = { sweeps, t, result };
  const note = summaryOf(result, tolerance);
  return {
    ...(hasColumns
      ? { t, y: columnsOf(batch) }
      : { table: peaks ? peakTable(batch, peaks.of) : planeTable(batch) }),
    summary: tableNote(statement, file) + note,
    warnings,
    figure: () =>
      figureOf(sweepPanels(batch, flags), flags, { title: statementTitle(statement, flags), note }),
  };
}
