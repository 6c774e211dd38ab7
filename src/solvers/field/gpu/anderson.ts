// The iteration of anderson.wgsl. The device decides when it has ended, so rounds need no read-back.
import { ON_CPU } from '../../../base/cures.js';
import { VolterraError } from '../../../base/errors.js';
import { bindingBytes } from '../../../engines/gpu/limits.js';
import type { Pooled } from '../../../engines/gpu/pool.js';
import type { Span } from '../../../engines/gpu/readback.js';
import type { Iteration, Report, Stack } from '../backend.js';
import { MATRIX_BYTES, reducingGroups } from './kernels.js';
import { bufferOf, type CellQueue } from './queue.js';
import { LARGEST } from './rounding.js';

/** Three rounds of two floats. */
const HISTORY_BYTES = 24;
const PROGRESS_BYTES = 32;
/** A weighted correction is cut to this, a little above the residual that counts as diverged. */
const LARGEST_WEIGHTED = 2e15;

/**
 * Where round-off in the right side passes the tolerance, as in exp(u) - exp(-u) for a tiny u, the
 * iteration stalls on all but tiny intervals. A pass ends once that is common, or it would take hours.
 */
const [STALL_ROUNDS, MOST_STALLS, STALL_SHARE] = [20, 20, 0.05];

function keepsStalling(): VolterraError {
  return new VolterraError(
    'ACCURACY_LOST',
    'the iteration keeps stalling on the GPU: terms of the right side cancel beyond the digits of f32, or it jumps with an unknown',
    { cures: [ON_CPU] },
  );
}

/** Entries of one stack whose history fits a binding. */
interface Piece {
  readonly stack: number;
  /** From `count` to `groups` of the kernels' `Params`. */
  readonly sizes: readonly number[];
  readonly count: number;
  readonly groups: number;
  readonly history: Pooled;
}

export class GpuAnderson implements Iteration {
  /** What `progressOf` reads. */
  readonly span: Span;
  private readonly progress: Pooled;
  private readonly pieces: Piece[] = [];
  private readonly sums: Pooled;
  private readonly groups: number = 0;
  /** For each stack, the bits of its `weight` and `limit`. */
  private weights: Int32Array[] = [];
  private queued = 0;
  private restarts = 0;
  private stalls = 0;
  private isStalled = false;

  constructor(
    private readonly queue: CellQueue,
    private readonly iterates: readonly Stack[],
    private readonly corrections: readonly Stack[],
  ) {
    const most = Math.floor(bindingBytes(queue.recorder.limits) / HISTORY_BYTES);
    for (const [stack, { layers }] of iterates.entries()) {
      for (let first = 0; first < layers * queue.cells; first += most) {
        const count = Math.min(most, layers * queue.cells - first);
        const groups = reducingGroups(queue.kernels.products, count);
        const history = queue.allocate(HISTORY_BYTES * count);
        const sizes = [count, first, this.groups, groups];
        this.pieces.push({ stack, sizes, count, groups, history });
        this.groups += groups;
      }
    }
    this.sums = queue.allocate(MATRIX_BYTES * this.groups);
    this.progress = queue.recorder.zeros(PROGRESS_BYTES);
    this.span = { from: this.progress, start: 0, count: PROGRESS_BYTES / 4 };
  }

  restart(weights: readonly number[]): void {
    this.stalls += Number(this.isStalled);
    if (this.stalls > MOST_STALLS + STALL_SHARE * this.restarts++) throw keepsStalling();
    this.queued = 0;
    this.weights = weights.map((wanted) => {
      const weight = Math.min(wanted, 1e37);
      const limit = Math.min(LARGEST_WEIGHTED / weight, LARGEST);
      return new Int32Array(Float32Array.of(weight, limit).buffer);
    });
  }

  run(count: number, correct: () => void): void {
    const jobs = this.queue.record(correct);
    for (let k = 0; k < count; k++) {
      // In the first round, the progress is still that of the iteration before.
      const gate = this.queued === 0 ? this.queue.zeros : this.progress;
      for (const job of jobs) this.queue.add(job, gate);
      this.mix(this.queued++, gate);
    }
  }

  /** From the words of the struct `Progress`. */
  progressOf(words: Float32Array): Pick<Report, 'rounds' | 'residual'> {
    const counts = new Uint32Array(words.buffer, words.byteOffset, words.length);
    const [hasEnded, rounds, idleRounds] = [counts[0], counts[1], counts[7]];
    this.isStalled = !hasEnded && idleRounds >= STALL_ROUNDS;
    return { rounds, residual: words[2] };
  }

  private mix(round: number, gate: Pooled): void {
    const { queue, pieces, sums, progress } = this;
    const { products, shares, step } = queue.kernels;
    for (const { stack, sizes, count, groups, history } of pieces) {
      const params = [round, ...sizes, ...this.weights[stack]];
      const inputs = [bufferOf(this.corrections[stack]), history];
      queue.add(
        { program: products, params, outputs: [sums], inputs, groups, work: 24 * count },
        gate,
      );
    }
    queue.add({
      program: shares,
      params: [round, this.groups],
      outputs: [progress],
      inputs: [sums],
      groups: 1,
      work: 16 * this.groups,
    });
    for (const { stack, sizes, count, history } of pieces) {
      queue.addForEach(count, {
        program: step,
        params: [round, ...sizes],
        outputs: [bufferOf(this.iterates[stack]), history],
        inputs: [bufferOf(this.corrections[stack]), progress],
        work: 12 * count,
      });
    }
  }
}
