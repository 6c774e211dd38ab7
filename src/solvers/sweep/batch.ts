// Solves a batch on the GPU, and estimates each member's error from passes of different tolerances.
import type { Task } from '../../base/task.js';
import type { Program } from '../../engines/gpu/program.js';
import type { Recorder } from '../../engines/gpu/recorder.js';
import type { SweepRequest } from '../../problems/sweep.js';
import { EXHAUSTED, FINISHED, MAX_ATTEMPTS } from './kernel.js';
import { runPass, SPARE_PEAKS, type Course, type PassResults } from './pass.js';
import type { GpuMember } from './system.js';

/** Below this, round-off in f32 is as large as the tolerance. */
export const FINEST_GPU_TOLERANCE = 1e-5;
/** Two chaotic passes may end in one place by chance, so they are compared at this many times on the way. */
const CHECKPOINTS = 16;
/** The local tolerance of the first pass is the tolerance, up to this. Each further pass is tighter. */
const [LOOSEST, TIGHTENING, TIGHTEST] = [3e-4, 12, 6e-7];
/** No error is reported as smaller than the round-off that a pass gathers. */
const LEAST_ERROR = 1e-6;
/** A difference of up to this many tolerances may come from the first pass alone, and gets a third. */
const WORTH_A_THIRD = 50;
/** Round-off may rule the last two passes, which then agree by chance. So their difference counts this many times. */
const THIRD_MARGIN = 3;
/** Products of smaller values underflow. */
const SMALLEST_SIZE = 1e-20;

/** A member's place in the results of its last pass. */
export interface Solved {
  readonly results: PassResults;
  readonly place: number;
  /** NaN without an estimate. */
  readonly error: number;
}

/** Or, as a string, why the GPU could not finish the member. */
export type Outcome = Solved | string;

export function courseOf(request: SweepRequest): Course {
  const { tEnd, times, estimate } = request;
  // They avoid round times, where breakpoints lie.
  const checkpoints = Array.from(
    { length: estimate ? CHECKPOINTS : 0 },
    (_, k) => (tEnd * (k + Math.SQRT1_2)) / CHECKPOINTS,
  );
  return { request, kept: Float64Array.from(new Set([...times, ...checkpoints, tEnd])).sort() };
}

function outcomeOf(results: PassResults, place: number, { unknowns }: SweepRequest): Outcome {
  const status = results.status(place);
  if (status === EXHAUSTED) return `a pass needs over ${MAX_ATTEMPTS} intervals`;
  if (status !== FINISHED) return 'the solution changes too fast for f32, or leaves its range';
  for (let unknown = 0; unknown < unknowns; unknown++) {
    const size = results.size(place, unknown);
    if (size > 0 && size < SMALLEST_SIZE) return 'an unknown is too small for f32';
  }
  return { results, place, error: NaN };
}

/** A peak that is barely one, or lies at an end of the window, may be in one list alone. */
function peakDifference(a: readonly number[], b: readonly number[]): number {
  let least = Infinity;
  for (let shift = -SPARE_PEAKS; shift <= SPARE_PEAKS; shift++) {
    const offset = b.length - a.length + shift;
    let largest = 0;
    a.forEach((peak, k) => (largest = Math.max(largest, Math.abs(peak - (b[k + offset] ?? peak)))));
    least = Math.min(least, largest);
  }
  return least;
}

/** Relative to each unknown's largest value. */
function difference(a: Solved, b: Solved, { request, kept }: Course): number {
  let error = LEAST_ERROR;
  for (let unknown = 0; unknown < request.unknowns; unknown++) {
    let largest =
      unknown === request.peaks?.unknown
        ? peakDifference(a.results.peaks(a.place), b.results.peaks(b.place))
        : 0;
    for (let k = 0; k < kept.length; k++) {
      const gap = a.results.value(a.place, unknown, k) - b.results.value(b.place, unknown, k);
      largest = Math.max(largest, Math.abs(gap));
    }
    if (largest !== 0)
      error = Math.max(error, largest / Math.max(b.results.size(b.place, unknown), largest));
  }
  return error;
}

export async function solveBatchOnGpu(
  recorder: Recorder,
  program: Program,
  members: readonly GpuMember[],
  course: Course,
  task: Task,
): Promise<Outcome[]> {
  const { request } = course;
  const { tolerance, estimate } = request;
  const outcomes: Outcome[] = [];

  /** Solves the chosen members, and compares each with its last pass. */
  async function pass(number: number, chosen: readonly number[], part: Task): Promise<void> {
    if (chosen.length === 0) return;
    const local = Math.min(tolerance, LOOSEST) / TIGHTENING ** number;
    const settings = { tolerance: Math.max(local, TIGHTEST / (number + 1)), nudged: number !== 1 };
    const some = chosen.map((j) => members[j]);
    const results = await runPass(recorder, program, some, course, settings, part);
    chosen.forEach((j, place) => {
      const [coarse, fine] = [
        outcomes[j] as Solved | undefined,
        outcomeOf(results, place, request),
      ];
      const margin = number === 2 ? THIRD_MARGIN : 1;
      outcomes[j] =
        coarse && typeof fine !== 'string'
          ? { results, place, error: margin * difference(coarse, fine, course) }
          : fine;
    });
  }

  const all = members.map((_, j) => j);
  if (estimate) await pass(0, all, task.part(0, 0.35));
  const unstuck = all.filter((j) => typeof outcomes[j] !== 'string');
  await pass(1, unstuck, task.part(estimate ? 0.35 : 0, 0.9));
  const nearlyVerified = all.filter((j) => {
    const { error } = outcomes[j] as Partial<Solved>;
    return error !== undefined && error > tolerance && error <= WORTH_A_THIRD * tolerance;
  });
  await pass(2, nearlyVerified, task.part(0.9, 1));
  return outcomes;
}
