// The buffers and dispatches of one pass.
import type { Dispatch } from '../../../engines/gpu/launches.js';
import { bindingBytes, checkBinding } from '../../../engines/gpu/limits.js';
import { USAGE, type Pooled } from '../../../engines/gpu/pool.js';
import type { Span } from '../../../engines/gpu/readback.js';
import type { Recorder } from '../../../engines/gpu/recorder.js';
import type { Stack } from '../backend.js';
import { kernelsFor, type Kernel, type Kernels } from './kernels.js';

export interface GpuStack extends Stack {
  readonly buffer: Pooled;
}

export const bufferOf = (stack: Stack): Pooled => (stack as GpuStack).buffer;

/** A dispatch without its first input, the gate of cells.wgsl. */
export interface Job extends Omit<Dispatch, 'program'> {
  readonly program: Kernel;
}

/** Small matrices and constants are gathered on the host, and uploaded together. */
interface Page {
  readonly buffer: Pooled;
  readonly words: Float32Array<ArrayBuffer>;
  used: number;
}

/** The least that `openGpu` lets a binding be. */
const PAGE_WORDS = 2 ** 12;

export class CellQueue {
  readonly kernels: Kernels;
  /** Zeros: a gate that is always open, and an input for bindings that a job does not read. */
  readonly zeros: Pooled;
  private readonly buffers: Pooled[] = [];
  private readonly pages: Page[] = [];
  private recording?: Job[];

  constructor(
    readonly recorder: Recorder,
    readonly cells: number,
  ) {
    this.kernels = kernelsFor(recorder.target);
    this.zeros = recorder.zeros(4);
  }

  /** It holds stale data. Unlike the lease's own sizes, it is not rounded up to a power of two. */
  allocate(bytes: number): Pooled {
    const { lease, limits } = this.recorder;
    checkBinding(limits, bytes);
    const size = Math.min(64 * Math.ceil(bytes / 64), bindingBytes(limits));
    const buffer = lease.take(size, USAGE.storage);
    this.buffers.push(buffer);
    return buffer;
  }

  upload(data: ArrayBufferView<ArrayBuffer>): Pooled {
    const buffer = this.allocate(Math.max(1, data.byteLength));
    this.recorder.write(buffer, 0, data);
    return buffer;
  }

  /** Where a job finds these numbers, until the next download. The place is even, so pairs are aligned. */
  numbers(values: ArrayLike<number>): { buffer: Pooled; first: number } {
    let page = this.pages.find(({ words, used }) => used + values.length <= words.length);
    if (!page) {
      const words = new Float32Array(Math.max(PAGE_WORDS, 2 * Math.ceil(values.length / 2)));
      this.pages.push((page = { buffer: this.allocate(words.byteLength), words, used: 0 }));
    }
    const first = page.used;
    page.words.set(values, first);
    page.used += 2 * Math.ceil(values.length / 2);
    return { buffer: page.buffer, first };
  }

  add(job: Job, gate = this.zeros): void {
    if (this.recording) this.recording.push(job);
    else this.recorder.dispatch({ ...job, inputs: [gate, ...job.inputs] });
  }

  /** Adds a job with one thread for each item. */
  addForEach(items: number, job: Omit<Job, 'groups'>): void {
    this.add({ ...job, groups: Math.ceil(items / job.program.threads) });
  }

  /** The jobs that `calls` adds, in place of running them. */
  record(calls: () => void): Job[] {
    const jobs = (this.recording = []);
    try {
      calls();
    } finally {
      this.recording = undefined;
    }
    return jobs;
  }

  /** Runs all jobs so far, in submits of bounded work, and reads back. */
  download<T>(spans: readonly Span[], decode: (parts: Float32Array[]) => T): Promise<T> {
    for (const page of this.pages) {
      this.recorder.write(page.buffer, 0, page.words.subarray(0, page.used));
      page.used = 0;
    }
    return this.recorder.download(spans, decode);
  }

  /** The next pass has other sizes, so buffers kept for it would only add to its memory. */
  close(): void {
    for (const buffer of this.buffers) this.recorder.context.pool.discard(buffer);
    this.recorder.close();
  }
}
