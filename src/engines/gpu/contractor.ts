import type { Contractor, Core, SketchJob, Train } from '../contractor.js';
import { bindingBytes } from './limits.js';
import { ROUNDOFF } from './numbers.js';
import { packInOrder } from './packing.js';
import type { Recorder } from './recorder.js';
import { Scheduler } from './scheduler.js';
import { testKernel } from './self-tests.js';
import { runSketches, sketchSizes } from './sketch.js';
import { balance, runWalks, stateSize, walkSizes, type Walk } from './walk.js';

/** The most memory for one round. WebGPU reports the largest buffer, but not how much memory the device has. */
const MAX_ROUND_BYTES = 2 ** 30;
/** The most numbers in one walk, so that the host converts its entries without a long pause. */
const MAX_WALK_STATE = 2 ** 22;

interface Pending<Job, Result> {
  readonly job: Job;
  readonly sizes: readonly number[];
  resolve(result: Result): void;
  reject(error: unknown): void;
}
type SketchCall = Pending<SketchJob, Core[]> & { readonly kind: 'sketch' };
type WalkCall = Pending<Walk, Float64Array> & { readonly kind: 'walk' };
type Call = SketchCall | WalkCall;

export class GpuContractor implements Contractor {
  readonly roundoff: number;
  private readonly scheduler = new Scheduler<Call>((calls) => this.runRound(calls));
  /** In real numbers: of one buffer, and of all that a round holds. */
  private readonly capacities: readonly number[];

  constructor(private readonly recorder: Recorder) {
    this.roundoff = ROUNDOFF[recorder.precision];
    const bytes = [bindingBytes(recorder.limits), MAX_ROUND_BYTES];
    this.capacities = bytes.map((size) => size / (4 * recorder.words));
  }

  sketch(job: SketchJob): Promise<Core[]> {
    return new Promise((resolve, reject) => {
      testKernel(this.recorder, 'sketch');
      this.scheduler.add({ kind: 'sketch', job, sizes: sketchSizes(job), resolve, reject });
    });
  }

  async expand(train: Train): Promise<Float64Array> {
    let walk: Walk = { train: balance(train), indices: [0], fixedBits: 0 };
    while (stateSize(walk) > this.maxState && walk.fixedBits < train.length) {
      walk = { ...walk, fixedBits: walk.fixedBits + 1 };
    }
    const pieces = 2 ** walk.fixedBits;
    if (pieces === 1) return this.walk(walk);
    const entries = new Float64Array(2 ** train.length);
    await Promise.all(
      Array.from({ length: pieces }, async (_, low) => {
        const piece = await this.walk({ ...walk, indices: [low] });
        for (let j = 0; j < piece.length; j++) entries[low + j * pieces] = piece[j];
      }),
    );
    return entries;
  }

  async evaluate(train: Train, indices: readonly number[]): Promise<Float64Array> {
    const walk: Walk = { train: balance(train), indices: [0], fixedBits: train.length };
    const count = Math.max(1, Math.floor(this.maxState / stateSize(walk)));
    const entries = new Float64Array(indices.length);
    await Promise.all(
      Array.from({ length: Math.ceil(indices.length / count) }, async (_, piece) => {
        const part = indices.slice(piece * count, (piece + 1) * count);
        entries.set(await this.walk({ ...walk, indices: part }), piece * count);
      }),
    );
    return entries;
  }

  private get maxState(): number {
    return Math.min(this.capacities[0], MAX_WALK_STATE);
  }

  private walk(job: Walk): Promise<Float64Array> {
    return new Promise((resolve, reject) => {
      testKernel(this.recorder, 'walk');
      this.scheduler.add({ kind: 'walk', job, sizes: walkSizes(job), resolve, reject });
    });
  }

  /** One read-back serves all calls, unless they do not fit the buffers together. */
  private async runRound(calls: readonly Call[]): Promise<void> {
    for (const group of packInOrder(calls, (call) => call.sizes, this.capacities)) {
      await Promise.all([
        this.settle(
          group.filter((call) => call.kind === 'sketch'),
          runSketches,
        ),
        this.settle(
          group.filter((call) => call.kind === 'walk'),
          runWalks,
        ),
      ]);
    }
  }

  private async settle<Job, Result>(
    calls: readonly Pending<Job, Result>[],
    run: (recorder: Recorder, jobs: Job[]) => Promise<Result[]>,
  ): Promise<void> {
    if (calls.length === 0) return;
    try {
      const results = await run(
        this.recorder,
        calls.map((call) => call.job),
      );
      calls.forEach((call, i) => call.resolve(results[i]));
    } catch (error) {
      for (const call of calls) call.reject(error);
    }
  }
}
