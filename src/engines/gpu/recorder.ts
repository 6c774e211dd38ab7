import { advise, ON_CPU, set } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { nextTurn, Task } from '../../base/task.js';
import type { GpuStats } from '../info.js';
import { gpuFailure, type DeviceContext, type Pipeline } from './context.js';
import type { Target } from './fft-plan.js';
import { encodePass, launchesOf, SLOT_WORDS } from './launches.js';
import type { Binding, Dispatch, Launch } from './launches.js';
import { Lease } from './lease.js';
import type { GpuLimits } from './limits.js';
import { ROUNDOFF, WORDS, type Precision } from './numbers.js';
import { USAGE, type Pooled } from './pool.js';
import type { Program } from './program.js';
import { Readback, type Span } from './readback.js';

interface Request {
  readonly spans: readonly Span[];
  deliver(parts: Float32Array[]): void;
  reject(error: unknown): void;
}

/**
 * Multiply-adds in one submit: a fraction of a second on a slow device, so that no watchdog of the
 * system resets it.
 */
const SUBMIT_WORK = { software: 2 ** 26, hardware: 2 ** 29 };
const SUBMIT_LAUNCHES = 255;
const SUBMITS_IN_FLIGHT = 2;

/** In units of round-off. Correct kernels stay below 10, and double-single that loses its low part errs by 2^23. */
const SELF_TEST_TOLERANCE = 100;

let serial = 0;

/** Records one call's work at once and in order, and submits it late and in bounded pieces. */
export class Recorder {
  readonly stats: GpuStats = { dispatches: 0, submits: 0, readbacks: 0, bytesMoved: 0 };
  readonly lease: Lease;
  readonly limits: GpuLimits;
  /** f32 words in one real number. */
  readonly words: number;
  readonly target: Target;
  private readonly maxWork: number;
  private readonly queue: Launch[] = [];
  private readonly inFlight: Promise<unknown>[] = [];
  private readonly timestamps: Span[] = [];
  private readonly requests: Request[] = [];
  /** Buffers that the next submit zeroes first. */
  private readonly toClear: Pooled[] = [];
  private readonly selfTests = new Set<Promise<void>>();
  /** A call may use more generated programs in turn than the device's cache keeps. */
  private readonly pipelines = new WeakMap<Program, Promise<Pipeline>>();
  private lastJob: Promise<unknown> = Promise.resolve();

  constructor(
    readonly context: DeviceContext,
    readonly precision: Precision,
    readonly task: Task,
  ) {
    this.lease = new Lease(context, task);
    this.limits = context.limits;
    this.words = WORDS[precision];
    this.target = { software: context.info.software, precision, limits: this.limits };
    this.maxWork = SUBMIT_WORK[context.info.software ? 'software' : 'hardware'];
  }

  /** The write runs before work that is recorded but not yet submitted, so no such work may use the target: see `allocateForUpload`. */
  write(target: Binding, word: number, data: ArrayBufferView<ArrayBuffer>): void {
    // Deno 2.9 crashes on an empty write.
    if (data.byteLength === 0) return;
    this.lease.captureErrors(() =>
      this.context.device.queue.writeBuffer(target.buffer, 4 * word, data),
    );
    this.stats.bytesMoved += data.byteLength;
  }

  upload(data: ArrayBufferView<ArrayBuffer>): Pooled {
    const target = this.lease.allocateForUpload(data.byteLength);
    this.write(target, 0, data);
    return target;
  }

  zeros(bytes: number): Pooled {
    const target = this.lease.allocateForUpload(bytes);
    this.toClear.push(target);
    return target;
  }

  /**
   * Holds back all later read-backs until `test` has shown a small relative error on this device.
   * It runs beside the call, on a recorder of its own, so it adds no wait and is not counted.
   */
  requireTest(name: string, test: (tester: Recorder) => Promise<number>): void {
    const { context, precision } = this;
    this.lease.check();
    if (context.inexact[precision]) throw context.inexact[precision];
    const run = async (): Promise<void> => {
      const error = await this.runBeside(test);
      if (error <= SELF_TEST_TOLERANCE * ROUNDOFF[precision]) return;
      const single = precision === 'double' ? [set('precision', 'single')] : [];
      throw (context.inexact[precision] ??= new VolterraError(
        'GPU_INEXACT',
        `${context.info.name} failed the exactness test in precision '${precision}': its ${name} ` +
          `erred by ${error.toExponential(0)}`,
        { cures: [advise('update its driver'), ...single, ON_CPU] },
      ));
    };
    this.selfTests.add(context.selfTest(`${precision} ${name}`, run));
  }

  /**
   * The same for a generated program, whose failure leaves the device fit for all others. `test` runs
   * that program, and gives its difference from the CPU as a multiple of what is allowed. If its
   * data allow no comparison it gives undefined, and the next call tests again.
   */
  requireGeneratedTest(
    program: Program,
    test: (tester: Recorder) => Promise<number | undefined>,
  ): void {
    const { context } = this;
    this.lease.check();
    const outcome = context.generatedTest(program, () => this.runBeside(test));
    const verdict = outcome.then((excess) => {
      if (excess === undefined || excess <= 1) return;
      throw new VolterraError(
        'GPU_INEXACT',
        `on ${context.info.name}, the shader for these formulas failed its test against the CPU`,
        { cures: [advise('update its driver'), ON_CPU] },
      );
    });
    // The call may end before a read-back awaits this.
    verdict.catch(() => undefined);
    this.selfTests.add(verdict);
  }

  private runBeside<T>(test: (tester: Recorder) => Promise<T>): Promise<T> {
    const tester = new Recorder(this.context, this.precision, Task.start());
    return test(tester).finally(() => tester.close());
  }

  dispatch(dispatch: Dispatch): void {
    this.lease.check();
    const { program, outputs, inputs } = dispatch;
    const pipeline =
      this.pipelines.get(program) ??
      this.context.pipeline(program, this.precision, outputs.length, inputs.length);
    if (program.generated) this.pipelines.set(program, pipeline);
    for (const launch of launchesOf(dispatch, pipeline, this.limits, this.maxWork))
      this.queue.push(launch);
  }

  /** Await this after recording: it submits what fills a submit, and waits if the device is behind. */
  async throttle(): Promise<void> {
    await this.task.breathe();
    if (this.fitting() < this.queue.length) await this.inOrder(() => this.submitFull());
    this.lease.check();
  }

  /**
   * Reads spans back, after all work recorded so far. Calls in the same tick share one read-back.
   * The words that `decode` gets are valid only until it returns.
   */
  download<T>(spans: readonly Span[], decode: (parts: Float32Array[]) => T): Promise<T> {
    return new Promise((resolve, reject) => {
      for (const { from } of spans) this.lease.hold(from);
      this.requests.push({ spans, deliver: (parts) => resolve(decode(parts)), reject });
      if (this.requests.length === 1) void this.inOrder(() => this.serveRequests());
    });
  }

  close(): void {
    this.queue.length = 0;
    this.lease.close();
  }

  /** Keeps submits in order, although each one waits for its pipelines. */
  private inOrder(job: () => Promise<void>): Promise<void> {
    const done = this.lastJob.then(job);
    this.lastJob = done.catch((error) => this.lease.fail(error));
    return done;
  }

  /** How many of the waiting launches fit one submit. */
  private fitting(): number {
    let [count, work] = [0, 0];
    while (count < Math.min(this.queue.length, SUBMIT_LAUNCHES)) {
      work += this.queue[count].work;
      if (count > 0 && work > this.maxWork) break;
      count++;
    }
    return count;
  }

  private async submitFull(): Promise<void> {
    while (this.fitting() < this.queue.length) await this.submit();
  }

  /** Submits the launches that fit, and then whatever `finish` encodes. Gives the serial number. */
  private async submit(
    finish?: (encoder: GPUCommandEncoder, uniforms: Pooled) => void,
  ): Promise<number> {
    const { lease, context } = this;
    const { device } = context;
    const launches = this.queue.slice(0, this.fitting());
    const [uniforms, pipelines] = await lease.wait(
      Promise.all([
        context.permanentBuffer(
          'uniforms',
          USAGE.uniform,
          () => new Float32Array(SLOT_WORDS * 256),
        ),
        Promise.all(launches.map((launch) => launch.pipeline)),
        this.inFlight.length >= SUBMITS_IN_FLIGHT && this.inFlight.shift(),
      ]),
    );
    const slots = new Int32Array(SLOT_WORDS * (launches.length + 1));
    const stamp = (serial = (serial % 2 ** 24) + 1);
    new Float32Array(slots.buffer)[0] = stamp;
    launches.forEach(({ dispatch, first, width }, i) => {
      slots.set([0, first, width, 0, ...dispatch.params], SLOT_WORDS * (i + 1));
    });
    lease.captureErrors(() => {
      const encoder = device.createCommandEncoder();
      for (const { buffer } of this.toClear.splice(0)) encoder.clearBuffer(buffer);
      if (launches.length > 0) {
        encodePass(context, encoder, launches, pipelines, uniforms);
        this.resolveTimestamps(encoder);
      }
      finish?.(encoder, uniforms);
      device.queue.writeBuffer(uniforms.buffer, 0, slots);
      device.queue.submit([encoder.finish()]);
      if (!finish)
        this.inFlight.push(device.queue.onSubmittedWorkDone().catch((cause) => lease.fail(cause)));
    });
    this.queue.splice(0, launches.length);
    this.stats.submits++;
    this.stats.dispatches += launches.length;
    return stamp;
  }

  private resolveTimestamps(encoder: GPUCommandEncoder): void {
    const { timer } = this.context;
    if (!timer) return;
    const times = this.lease.take(16, USAGE.timestamps);
    encoder.resolveQuerySet(timer, 0, 2, times.buffer, 0);
    this.timestamps.push({ from: times, start: 0, count: 4 });
  }

  private async serveRequests(): Promise<void> {
    const { lease, stats } = this;
    await nextTurn();
    const requests = this.requests.splice(0);
    const spans = requests.flatMap((request) => request.spans);
    try {
      await this.submitFull();
      const readback = new Readback(lease);
      const expected = await this.submit((encoder, uniforms) => {
        spans.push(...this.timestamps.splice(0));
        readback.encode(encoder, [{ from: uniforms, start: 0, count: 1 }, ...spans]);
      });
      const [stamp, ...parts] = await readback.map();
      // A dropped submit leaves zeros or an earlier result, and some devices do not say so.
      if (stamp[0] !== expected) throw gpuFailure('the GPU dropped its work', 'a stale read-back');
      await lease.wait(Promise.all(this.selfTests));
      stats.readbacks++;
      for (const request of requests) {
        const words = parts.splice(0, request.spans.length);
        stats.bytesMoved += words.reduce((sum, part) => sum + part.byteLength, 0);
        request.deliver(words);
      }
      for (const { buffer, byteOffset } of parts) {
        const [start, end] = new BigUint64Array(buffer, byteOffset, 2);
        stats.kernelMs = (stats.kernelMs ?? 0) + Math.max(0, Number(end - start)) / 1e6;
      }
      readback.unmap();
      for (const { from } of spans) lease.release(from);
      if (this.queue.length + this.toClear.length === 0) lease.recycle();
    } catch (error) {
      for (const request of requests) request.reject(lease.fail(error));
    }
  }
}
