// Members of a sweep on the GPU, in parts of bounded memory.
import { hasCode } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { bindingBytes } from '../../engines/gpu/limits.js';
import { packInOrder } from '../../engines/gpu/packing.js';
import type { Recorder } from '../../engines/gpu/recorder.js';
import { fitsF32 } from '../../formula/wgsl.js';
import { courseOf, solveBatchOnGpu, type Outcome } from '../../solvers/sweep/batch.js';
import { MAX_ATTEMPTS, sweepProgram } from '../../solvers/sweep/kernel.js';
import { bytesOf, type Course } from '../../solvers/sweep/pass.js';
import type { GpuMember } from '../../solvers/sweep/system.js';
import type { SweepTable } from '../../solvers/sweep/table.js';
import type { Members } from './members.js';
import { testPipeline } from './self-test.js';

/** Members at a time: enough to fill a large card, or to report progress every second on a software adapter. */
const PART = { hardware: 2 ** 16, software: 2 ** 12 };
/** Of each of the five buffers. */
const MAX_BUFFER_BYTES = 2 ** 26;
/** Each takes several of a pass's attempts. */
const MAX_BREAKPOINTS = MAX_ATTEMPTS / 8;
/** Two floats must tell the nodes between two breakpoints apart. */
const CLOSEST_BREAKPOINTS = 1e-9;

type Numbered = readonly [member: number, problem: GpuMember];

export class GpuSweep {
  /** The members that the CPU must solve, by the reason. */
  readonly refused = new Map<string, number[]>();
  /** The members that have values, but an estimated error above the tolerance. */
  readonly doubted: number[] = [];
  /** 1 for each member that has values or is refused. */
  private readonly settled: Uint8Array;
  private readonly course: Course;
  /** The place of each of the caller's times among those that a pass keeps. */
  private readonly places: number[];

  constructor(
    private readonly members: Members,
    private readonly table: SweepTable,
  ) {
    this.settled = new Uint8Array(members.count);
    this.course = courseOf(table.request);
    const places = new Map(Array.from(this.course.kept, (time, k) => [time, k]));
    this.places = Array.from(table.request.times, (time) => places.get(time) as number);
  }

  /** Leaves to the CPU every member that has no values yet. */
  refuseRest(reason: string): void {
    this.settled.forEach((isSettled, member) => isSettled || this.refuse(member, reason));
  }

  async solveAll(recorder: Recorder, task: Task): Promise<void> {
    const { count } = this.members;
    const size = PART[recorder.context.info.software ? 'software' : 'hardware'];
    const capacity = Math.min(bindingBytes(recorder.limits), MAX_BUFFER_BYTES);
    // The last buffer also holds the kept times.
    const capacities = [...Array(4).fill(capacity), capacity - 8 * (this.course.kept.length + 1)];
    const sizesOf = ([, problem]: Numbered): number[] => bytesOf(problem, this.course);
    let done = 0;
    for (let first = 0; first < count; first += size) {
      for (const group of await this.groupsOf(first, Math.min(count, first + size), task)) {
        for (const batch of packInOrder(group, sizesOf, capacities)) {
          const part = task.part(done / count, (done += batch.length) / count);
          await this.solveBatch(recorder, batch, part);
        }
      }
    }
  }

  private refuse(member: number, reason: string): void {
    if (!this.refused.has(reason)) this.refused.set(reason, []);
    this.refused.get(reason)?.push(member);
    this.settled[member] = 1;
  }

  private misfit({ numbers, breakpoints }: GpuMember): string | undefined {
    if (!numbers.every(fitsF32)) return 'a constant or an initial value is beyond f32';
    if (breakpoints.length > MAX_BREAKPOINTS) return `the GPU takes ${MAX_BREAKPOINTS} breakpoints`;
    const isClose = (time: number, k: number): boolean =>
      time > (1 - CLOSEST_BREAKPOINTS) * (breakpoints[k + 1] ?? this.members.tEnd);
    return breakpoints.some(isClose) ? 'two breakpoints are too close for f32' : undefined;
  }

  /** The members of a group share a pipeline. */
  private async groupsOf(first: number, end: number, task: Task): Promise<Iterable<Numbered[]>> {
    const groups = new Map<string, Numbered[]>();
    for (let member = first; member < end; member++) {
      if (task.needsBreath()) await task.breathe();
      const problem = this.members.forGpu(member);
      const reason = typeof problem === 'string' ? problem : this.misfit(problem);
      if (typeof problem === 'string' || reason) this.refuse(member, reason as string);
      else {
        const { formulas } = problem.system;
        if (!groups.has(formulas)) groups.set(formulas, []);
        groups.get(formulas)?.push([member, problem]);
      }
    }
    return groups.values();
  }

  private async solveBatch(
    recorder: Recorder,
    batch: readonly Numbered[],
    task: Task,
  ): Promise<void> {
    const { members, course } = this;
    const problems = batch.map(([, problem]) => problem);
    const program = sweepProgram(problems[0].system, course.request, recorder.limits);
    const numbers = batch.map(([member]) => member);
    recorder.requireGeneratedTest(program, (tester) =>
      testPipeline(tester, program, members, numbers),
    );
    const outcomes = await solveBatchOnGpu(recorder, program, problems, course, task).catch(
      (error) => {
        if (!hasCode(error, 'SIZE_LIMIT')) throw error;
        return batch.map(() => 'the times or peaks of one member pass the size of a GPU buffer');
      },
    );
    numbers.forEach((member, j) => this.keep(member, outcomes[j]));
  }

  private keep(member: number, outcome: Outcome): void {
    if (typeof outcome === 'string') return this.refuse(member, outcome);
    const { results, place, error } = outcome;
    const valueAt = (unknown: number, k: number): number =>
      results.value(place, unknown, this.places[k]);
    this.table.set(member, error, valueAt, results.peaks(place));
    this.settled[member] = 1;
    if (error > this.table.request.tolerance) this.doubted.push(member);
  }
}
