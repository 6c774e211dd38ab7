// Which members of a sweep go to which device, and what is said of them.
import { lower, noted, ON_CPU, raise } from '../../base/cures.js';
import { hasCode } from '../../base/errors.js';
import { TASK_KEYS, type Task } from '../../base/task.js';
import { warning, type Warning } from '../../base/warnings.js';
import { openSession, type GpuSession } from '../../engines/gpu/session.js';
import { checkPeaks, checkSweepSize, checkTimes, type SweepRequest } from '../../problems/sweep.js';
import { FINEST_GPU_TOLERANCE } from '../../solvers/sweep/batch.js';
import { SweepTable } from '../../solvers/sweep/table.js';
import { checkCommonOptions, type CommonSettings } from '../options.js';
import type { Members } from './members.js';
import { CpuSweep } from './on-cpu.js';
import { GpuSweep } from './on-gpu.js';
import type { SweepInfo, SweepOptions, SweepResult } from './types.js';

const KEYS = ['at', 'peaks', 'tolerance', 'estimate', 'device', ...TASK_KEYS];
/** The CPU takes some milliseconds a member, and a card about a second to open and to compile. */
export const MIN_GPU_MEMBERS = 256;
/** Products of times and rates must stay within f32. */
const [SHORTEST_END, LONGEST_END] = [1e-12, 1e12];
/** Passes that differ by more than this have drifted apart altogether, as in chaos. */
const DRIFTED = 0.01;
/** The GPU's share of the progress, where it is used. */
const GPU_SHARE = 0.9;

const GPU_FAULTS = ['GPU_UNAVAILABLE', 'GPU_INEXACT', 'GPU_FAILED', 'GPU_LOST'] as const;

type Placement = Pick<SweepInfo, 'adapter' | 'stats'>;

function beyondF32({ tolerance, tEnd }: SweepRequest): string | undefined {
  if (tolerance < FINEST_GPU_TOLERANCE)
    return `the tolerance is below the ${FINEST_GPU_TOLERANCE.toExponential()} that f32 reaches`;
  return tEnd < SHORTEST_END || tEnd > LONGEST_END ? 'the times are beyond f32' : undefined;
}

/** Undefined where 'auto' finds no card. */
async function runOnGpu(
  gpu: GpuSweep,
  request: SweepRequest,
  device: Exclude<CommonSettings['device'], 'cpu'>,
  task: Task,
): Promise<Placement | undefined> {
  const reason = beyondF32(request);
  if (reason && device === 'auto') return undefined;
  let session: GpuSession | undefined;
  try {
    session = await openSession(device, { precision: 'double', task });
    if (!session) return undefined;
    if (reason) gpu.refuseRest(reason);
    else await gpu.solveAll(session.recorder, task.part(0, GPU_SHARE));
  } catch (error) {
    if (device !== 'auto' || !hasCode(error, ...GPU_FAULTS)) throw error;
    gpu.refuseRest(error.reason);
  } finally {
    session?.close();
  }
  return session ? { adapter: session.adapter, stats: { ...session.stats } } : {};
}

/**
 * The CPU gets the members that f32 could not verify, the worst first. Once most of those that have
 * drifted prove too much for doubles too, the cause is chaos, and the rest of them keep the GPU's values.
 * Gives how many members the CPU took.
 */
async function settleDoubts(
  doubted: number[],
  cpu: CpuSweep,
  table: SweepTable,
  task: Task,
): Promise<number> {
  const { errors } = table;
  const near = doubted.filter((member) => errors[member] <= DRIFTED);
  const drifted = doubted.filter((member) => errors[member] > DRIFTED);
  let [taken, tried] = [0, 0];
  for (const list of [drifted.sort((a, b) => errors[b] - errors[a]), near]) {
    for (const member of list) {
      await task.breathe();
      const fault = await cpu.attempt(member);
      const isChaotic = fault?.code === 'ACCURACY_LOST';
      if (fault && !isChaotic) await cpu.salvage(member, fault);
      if (!isChaotic) taken++;
      task.progress(++tried / doubted.length);
      if (list === drifted && tried - taken > 1 + taken) break;
    }
  }
  return taken;
}

function warningsOf(
  members: Members,
  cpu: CpuSweep,
  table: SweepTable,
  counts: Pick<SweepInfo, 'failed' | 'unverified' | 'gpuMembers'>,
): Warning[] {
  const { failed, unverified, gpuMembers } = counts;
  const passed = [...cpu.warnings.values()].map(
    ({ member, warning: { code, message, reason, cures } }) =>
      warning(code, `${members.label(member)}: ${reason ?? message}`, cures),
  );
  if (failed + unverified === 0) return passed;
  const first = cpu.firstFailure;
  const parts = [
    ...(unverified > 0
      ? [
          `${unverified} of ${members.count} members could not be held to the tolerance of ${table.request.tolerance.toExponential()}, as happens in chaos, and have the values of a typical trajectory`,
        ]
      : []),
    ...(first
      ? [
          `${failed} of ${members.count} members failed, the first being ${members.label(first.member)}: ${first.error.reason}`,
        ]
      : []),
  ];
  const inDoubles = gpuMembers > 0 ? [noted(ON_CPU, ', which verifies a longer time')] : [];
  const cures = first?.error.cures ?? [lower('tEnd'), raise('tolerance'), ...inDoubles];
  return [warning('UNVERIFIED', parts.join('; '), cures), ...passed];
}

export async function runSweep(members: Members, options: SweepOptions): Promise<SweepResult> {
  const { count, names, tEnd } = members;
  const defaults = { tolerance: 1e-4, estimate: true };
  const { device, tolerance, estimate, task } = checkCommonOptions(options, KEYS, defaults);
  const times = checkTimes(options.at, tEnd);
  const peaks = options.peaks === undefined ? undefined : checkPeaks(options.peaks, names, tEnd);
  const request = { tEnd, times, unknowns: names.length, peaks, tolerance, estimate };
  checkSweepSize(count, request);
  const table = new SweepTable(count, request);
  const [cpu, gpu] = [new CpuSweep(members, table, options.signal), new GpuSweep(members, table)];

  const staysOnCpu = device === 'cpu' || (device === 'auto' && count < MIN_GPU_MEMBERS);
  const placement = staysOnCpu ? undefined : await runOnGpu(gpu, request, device, task);
  const left = placement
    ? [...gpu.refused.values()].flat()
    : Array.from({ length: count }, (_, member) => member);
  const rest = task.part(left.length < count ? GPU_SHARE : 0, 1);
  const share = left.length / (left.length + gpu.doubted.length || 1);
  await cpu.solveAll(left, rest.part(0, share));
  const taken = await settleDoubts(gpu.doubted, cpu, table, rest.part(share, 1));
  task.progress(1);

  const reasons = [...gpu.refused].map(([reason, list]) => [reason, list.length] as const);
  const fallback = [...reasons, ['f32 did not reach the tolerance', taken] as const]
    .filter(([, number]) => number > 0)
    .map(([reason, number]) => `${number} on the CPU, since ${reason}`)
    .join('; ');
  const cpuMembers = left.length + taken;
  const failed = table.errors.filter((error) => error === Infinity).length;
  const unverified = table.errors.filter((error) => error > tolerance).length - failed;
  const counts = { gpuMembers: count - cpuMembers, cpuMembers, failed, unverified };
  const info: SweepInfo = {
    device: cpuMembers < count ? 'gpu' : 'cpu',
    ...counts,
    ...(fallback && { fallback }),
    ...placement,
    warnings: warningsOf(members, cpu, table, counts),
  };
  const values = Object.fromEntries(names.map((name, k) => [name, table.values[k]]));
  return { times, values, peaks: table.peaks, errors: table.errors, info: Object.freeze(info) };
}
