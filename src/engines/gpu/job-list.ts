// What the contraction kernels share on the host: see shaders/job-list.wgsl.
import { maxAbs } from '../../base/arrays.js';
import { ON_CPU } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { bindingBytes, workgroupThreads } from './limits.js';
import { splitInto } from './numbers.js';
import { packInOrder } from './packing.js';
import type { Pooled } from './pool.js';
import type { Program, ShaderName } from './program.js';
import type { Recorder } from './recorder.js';

/** The side of the block of results that one thread keeps in registers. */
export const BLOCK = 4;

export function contractionOverflow(): VolterraError {
  const message = "a contraction left the range of the GPU's numbers";
  return new VolterraError('GPU_FAILED', message, { cures: [ON_CPU] });
}

export interface Job {
  readonly threads: number;
  readonly work: number;
  /** The kernel's `Job`, after its first word. */
  readonly words: readonly number[];
}

/** Hands out places in a buffer that several jobs share, in real numbers. */
export class Arena {
  size = 0;

  reserve(count: number): number {
    this.size += count;
    return this.size - count;
  }
}

/** An arena that the host fills. An array that several jobs use is uploaded once. */
export class InputArena extends Arena {
  private readonly starts = new Map<Float64Array, number>();

  place(values: Float64Array): number {
    let start = this.starts.get(values);
    if (start === undefined) this.starts.set(values, (start = this.reserve(values.length)));
    return start;
  }

  upload(recorder: Recorder): Pooled {
    const { precision, words } = recorder;
    const data = new Float32Array(words * this.size);
    for (const [values, start] of this.starts) {
      if (!(maxAbs(values) < 2 ** 127)) throw contractionOverflow();
      splitInto(data, values, 0, { precision, start: words * start });
    }
    return recorder.upload(data);
  }
}

/** One dispatch: its jobs, the arena they write, and the arenas or buffers they read. */
export interface Step {
  readonly jobs: Job[];
  readonly output: Arena;
  readonly inputs: readonly (Arena | Pooled)[];
}

/** Records steps in order. An arena has a buffer from its first use to its last; the caller releases that of `result`. */
export function recordSteps(
  recorder: Recorder,
  kernel: ShaderName,
  constants: Program['constants'],
  steps: readonly Step[],
  result: Arena,
  otherOutputs: readonly Pooled[] = [],
): Pooled {
  const { lease, words } = recorder;
  const THREADS = workgroupThreads(recorder.limits);
  const program = {
    files: ['job-list', kernel] as const,
    constants: { THREADS, BLOCK, ...constants },
  };
  const buffers = new Map<Arena, Pooled>();
  const bufferOf = (arena: Arena | Pooled): Pooled => {
    if (!(arena instanceof Arena)) return arena;
    const buffer =
      buffers.get(arena) ??
      (arena instanceof InputArena
        ? arena.upload(recorder)
        : lease.allocate(4 * words * arena.size));
    buffers.set(arena, buffer);
    return buffer;
  };
  const lastUse = new Map<Arena | Pooled, Step>();
  for (const step of steps)
    for (const arena of [step.output, ...step.inputs]) lastUse.set(arena, step);
  lastUse.delete(result);

  const tables = uploadTables(recorder, steps);
  steps.forEach((step, i) => {
    const { table, firstJob, threads } = tables[i];
    recorder.dispatch({
      program,
      params: [firstJob, step.jobs.length, threads],
      outputs: [bufferOf(step.output), ...otherOutputs],
      inputs: [table, ...step.inputs.map(bufferOf)],
      groups: Math.ceil(threads / THREADS),
      work: step.jobs.reduce((sum, job) => sum + job.work, 0),
    });
    for (const arena of new Set([step.output, ...step.inputs])) {
      if (arena instanceof Arena && lastUse.get(arena) === step) lease.release(bufferOf(arena));
    }
  });
  lease.release(...new Set(tables.map(({ table }) => table)));
  return bufferOf(result);
}

interface TablePlace {
  table: Pooled;
  firstJob: number;
  threads: number;
}

/** The jobs of all steps, in as few uploads as the binding limit allows. */
function uploadTables(recorder: Recorder, steps: readonly Step[]): TablePlace[] {
  const jobWords = steps[0].jobs[0].words.length + 1;
  const runs = packInOrder(steps, (step) => [4 * jobWords * step.jobs.length], [
    bindingBytes(recorder.limits),
  ]);
  return runs.flatMap((run) => {
    const data = new Int32Array(jobWords * run.reduce((sum, step) => sum + step.jobs.length, 0));
    let count = 0;
    const places = run.map(({ jobs }) => {
      const place = { firstJob: count, threads: 0 };
      for (const job of jobs) {
        data[jobWords * count] = place.threads;
        data.set(job.words, jobWords * count++ + 1);
        place.threads += job.threads;
      }
      return place;
    });
    const table = recorder.upload(data);
    return places.map((place) => ({ ...place, table }));
  });
}
