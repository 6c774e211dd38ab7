// Solves a batch on the GPU, and estimates each member's error from passes of different tolerances.
import type { Task } from '../../base/task.js';
import type { Program } from '../../engines/gpu/program.js';
import type { Recorder } from '../../engines/gpu/recorder.js';
import type { SweepRequest } from '../../problems/sweep.js';
import { EXHAUSTED, FINISHED, MAX_ATTEMPTS } from './kernel.js';
import { runPass, type Course, type PassResults } from './pass.js';
import type { GpuMember } from './system.js';

/** Below this, round-off in f32 is as large as the tolerance. */
export const FINEST_GPU_TOLERANCE = 1e-5;
/** Two chaotic passes may end in one place by chance, so they are compared at this many times on the way. */
const CHECKPOINTS = 16;
/** Their values are not returned, and on a steep front they differ far more than elsewhere. */
const CHECKPOINT_WEIGHT = 1 / 4;
/** Looser local tolerances save little, and tighter ones only chase round-off. */
const [LOOSEST, TIGHTEST] = [3e-4, 2e-7];
/** Local tolerances as shares of the tolerance. The values come from the main pass; the others check it. */
const PASSES = {
  main: { share: 1 / 12, nudge: 0 },
  loose: { share: 1, nudge: 1 },
  close: { share: 1 / 24, nudge: -1 },
  tight: { share: 1 / 100, nudge: 1 },
};
/** No error is reported as smaller than the round-off that a pass gathers. */
const LEAST_ERROR = 1e-6;
/** A difference of up to this many tolerances may be the loose pass's own error. */
const WORTH_A_RETRIAL = 50;
/** A pass that is about as accurate as the main one may understate its error, so the difference counts double. */
const MARGIN = 2;
/** In a batch below this size a further pass costs next to nothing. */
const SMALL_BATCH = 256;
/** Products of smaller values underflow. */
const SMALLEST_SIZE = 1e-20;

type Pass = (typeof PASSES)['main'];

/** A member's place in the results of a pass. */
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
  const asked = new Set(times);
  const kept = Float64Array.from(new Set([...asked, ...checkpoints, tEnd])).sort();
  return { request, kept, weights: kept.map((time) => (asked.has(time) ? 1 : CHECKPOINT_WEIGHT)) };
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

/** A peak at either end of the window may be in one pass alone, so the lists are aligned at each end. */
function peakDifference(a: Solved, b: Solved): number {
  const [first, second] = [a, b].map(({ results, place }) => results.peaks(place));
  const surplus = b.results.peakCount(b.place) - a.results.peakCount(a.place);
  const gaps = [0, surplus].map((shift) => {
    const offset = second.length - first.length - shift;
    return first.reduce(
      (gap, peak, k) => Math.max(gap, Math.abs(peak - (second[k + offset] ?? peak))),
      0,
    );
  });
  return Math.min(...gaps);
}

/** Relative to each unknown's largest value. */
function difference(a: Solved, b: Solved, { request, kept, weights }: Course): number {
  let error = LEAST_ERROR;
  for (let unknown = 0; unknown < request.unknowns; unknown++) {
    let largest = unknown === request.peaks?.unknown ? peakDifference(a, b) : 0;
    for (let k = 0; k < kept.length; k++) {
      const gap = a.results.value(a.place, unknown, k) - b.results.value(b.place, unknown, k);
      largest = Math.max(largest, weights[k] * Math.abs(gap));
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
  const all = members.map((_, j) => j);

  async function solve(
    { share, nudge }: Pass,
    chosen: readonly number[],
    part: Task,
  ): Promise<Outcome[]> {
    if (chosen.length === 0) return [];
    const local = Math.max(share * Math.min(tolerance, LOOSEST), TIGHTEST);
    const some = chosen.map((j) => members[j]);
    const results = await runPass(
      recorder,
      program,
      some,
      course,
      { tolerance: local, nudge },
      part,
    );
    return chosen.map((_, place) => outcomeOf(results, place, request));
  }

  const outcomes = await solve(PASSES.main, all, task.part(0, estimate ? 0.5 : 1));
  if (!estimate) return outcomes;
  const errors = new Float64Array(members.length);
  const within = (most: number): number[] =>
    all.filter((j) => typeof outcomes[j] !== 'string' && errors[j] <= most * tolerance);

  /** Raises the errors of the chosen members to their differences from another pass. */
  async function check(
    settings: Pass,
    chosen: number[],
    margin: number,
    part: Task,
  ): Promise<void> {
    for (const [place, other] of (await solve(settings, chosen, part)).entries()) {
      const j = chosen[place];
      if (typeof other === 'string') outcomes[j] = other;
      else
        errors[j] = Math.max(errors[j], margin * difference(other, outcomes[j] as Solved, course));
    }
  }

  await check(PASSES.loose, within(Infinity), 1, task.part(0.5, 0.8));
  const isSensitive = errors.some((error) => error > tolerance);
  const retried = within(WORTH_A_RETRIAL).filter((j) => errors[j] > tolerance);
  for (const j of retried) errors[j] = 0;
  await check(PASSES.tight, retried, MARGIN, task.part(0.8, 0.85));
  // Where errors grow, they are mostly one shift in phase, and a few in a hundred pairs of passes
  // agree on it by chance. A batch in which no pair differs has no such members, unless it is small.
  if (isSensitive || members.length < SMALL_BATCH)
    await check(PASSES.close, within(1), MARGIN, task.part(0.85, 1));
  return outcomes.map((one, j) => (typeof one === 'string' ? one : { ...one, error: errors[j] }));
}
