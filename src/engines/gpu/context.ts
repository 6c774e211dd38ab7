import { advise, ON_CPU } from '../../base/cures.js';
import { messageOf, VolterraError } from '../../base/errors.js';
import type { AdapterInfo } from '../info.js';
import type { GpuLimits } from './limits.js';
import type { Precision } from './numbers.js';
import { BufferPool, type Pooled } from './pool.js';
import { keyOf, sourceOf, type Program } from './program.js';

const COMPUTE_STAGE = 4;
export const FIRST_OUTPUT = 1;
export const FIRST_INPUT = 3;

/** Users may type any number of formulas, so a device keeps only the pipelines that it used last. */
export const MAX_GENERATED = 32;

export interface Pipeline {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
}

export function gpuFailure(what: string, cause: unknown): VolterraError {
  if (cause instanceof VolterraError) return cause;
  // A GPUError has a message, but is no Error.
  const text = (cause as Partial<GPUError> | undefined)?.message ?? messageOf(cause);
  const message = `${what} (${text.trim().split('\n')[0]})`;
  return new VolterraError('GPU_FAILED', message, {
    cause,
    cures: [advise('try a smaller size'), ON_CPU],
  });
}

/** Keeps what `make` gives under `key`, unless it fails. */
function cached<T>(
  cache: Map<string, Promise<T>>,
  key: string,
  make: () => Promise<T>,
): Promise<T> {
  let entry = cache.get(key);
  if (!entry) {
    cache.set(key, (entry = make()));
    entry.catch(() => cache.delete(key));
  }
  return entry;
}

/** Like `cached`, and forgets the entry that has gone unused the longest. */
function cachedRecent<T>(
  cache: Map<string, Promise<T>>,
  key: string,
  make: () => Promise<T>,
): Promise<T> {
  const entry = cached(cache, key, make);
  cache.delete(key);
  cache.set(key, entry);
  if (cache.size > MAX_GENERATED) cache.delete(cache.keys().next().value as string);
  return entry;
}

/** One device, with what all calls on it share: buffers, pipelines and tables. */
export class DeviceContext {
  readonly pool: BufferPool;
  /** Set once the device is lost or destroyed. */
  fault: VolterraError | undefined;
  /** Absent where the device cannot time its passes. */
  timer: GPUQuerySet | undefined;
  /** Set for a precision once a self-test has failed in it. */
  readonly inexact: Partial<Record<Precision, VolterraError>> = {};
  private readonly selfTests = new Map<string, Promise<void>>();
  private readonly pipelines = new Map<string, Promise<Pipeline>>();
  private readonly generatedPipelines = new Map<string, Promise<Pipeline>>();
  private readonly generatedTests = new Map<string, Promise<number | undefined>>();
  private readonly permanent = new Map<string, Promise<Pooled>>();

  constructor(
    readonly device: GPUDevice,
    readonly info: AdapterInfo,
    readonly limits: GpuLimits,
    private readonly ownsDevice: boolean,
  ) {
    this.pool = new BufferPool(device);
    void device.lost.then(({ reason, message }) => {
      const text = `the GPU device was lost (${message || reason})`;
      this.end(new VolterraError('GPU_LOST', text, { cures: [advise('open it again'), ON_CPU] }));
    });
  }

  /** Timestamps are optional: where the device refuses a query set, `kernelMs` is left out. */
  async startTimer(): Promise<void> {
    if (!this.device.features.has('timestamp-query')) return;
    const [timer, errors] = this.captureErrors(() =>
      this.device.createQuerySet({ type: 'timestamp', count: 2 }),
    );
    if (!(await errors)) this.timer = timer;
  }

  /**
   * Runs device calls, and gives with their result the error that they will turn out to have raised.
   * The scopes never span an `await`, so they catch no error of another call or of the device's owner.
   */
  captureErrors<T>(calls: () => T): [T, Promise<VolterraError | undefined>] {
    const { device } = this;
    device.pushErrorScope('validation');
    device.pushErrorScope('internal');
    device.pushErrorScope('out-of-memory');
    const pop = (): Promise<VolterraError | undefined> =>
      Promise.all(
        ['ran out of memory', 'met an internal error', 'raised a validation error'].map((what) =>
          device.popErrorScope().then(
            (error) => (error ? gpuFailure(`the GPU ${what}`, error) : undefined),
            (cause) => this.fault ?? gpuFailure('the GPU stopped answering', cause),
          ),
        ),
      ).then((errors) => errors.find(Boolean));
    try {
      return [calls(), pop()];
    } catch (cause) {
      void pop();
      throw this.fault ?? gpuFailure('a WebGPU call failed', cause);
    }
  }

  /** A buffer that lives as long as the device. */
  permanentBuffer(
    key: string,
    usage: number,
    contents: () => Float32Array<ArrayBuffer>,
  ): Promise<Pooled> {
    return cached(this.permanent, key, async () => {
      const data = contents();
      const [entry, errors] = this.captureErrors(() => {
        const created = this.pool.create(data.byteLength, usage);
        this.device.queue.writeBuffer(created.buffer, 0, data);
        return created;
      });
      const error = (await errors) ?? this.fault;
      if (!error) return entry;
      this.pool.discard(entry);
      throw error;
    });
  }

  /** Runs a test once, or again if it did not get as far as a result. */
  selfTest(key: string, run: () => Promise<void>): Promise<void> {
    return cached(this.selfTests, key, run);
  }

  /** The outcome of a generated program's test. A bad one is kept too, and says nothing of other programs. */
  async generatedTest(
    program: Program,
    run: () => Promise<number | undefined>,
  ): Promise<number | undefined> {
    const key = keyOf(program);
    const outcome = await cachedRecent(this.generatedTests, key, run);
    if (outcome === undefined) this.generatedTests.delete(key);
    return outcome;
  }

  pipeline(
    program: Program,
    precision: Precision,
    outputs: number,
    inputs: number,
  ): Promise<Pipeline> {
    const key = [outputs, inputs, keyOf(program)].join();
    const compile = (): Promise<Pipeline> => this.compile(program, precision, outputs, inputs);
    return program.generated
      ? cachedRecent(this.generatedPipelines, key, compile)
      : cached(this.pipelines, precision + key, compile);
  }

  private async compile(
    program: Program,
    precision: Precision,
    outputs: number,
    inputs: number,
  ): Promise<Pipeline> {
    const bindings = (
      first: number,
      count: number,
      type: GPUBufferBindingType,
    ): GPUBindGroupLayoutEntry[] =>
      Array.from({ length: count }, (_, i) => ({
        binding: first + i,
        visibility: COMPUTE_STAGE,
        buffer: { type },
      }));
    const entries = [
      ...bindings(0, 1, 'uniform'),
      ...bindings(FIRST_OUTPUT, outputs, 'storage'),
      ...bindings(FIRST_INPUT, inputs, 'read-only-storage'),
    ];
    const { device } = this;
    const [[layout, compiling], errors] = this.captureErrors(() => {
      const layout = device.createBindGroupLayout({ entries });
      const module = device.createShaderModule({ code: sourceOf(program, precision) });
      const compiling = device.createComputePipelineAsync({
        label: program.files.join(' '),
        layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
        compute: { module, entryPoint: 'main' },
      });
      return [layout, compiling] as const;
    });
    try {
      return { layout, pipeline: await compiling };
    } catch (cause) {
      throw (await errors) ?? gpuFailure('a GPU kernel did not compile', cause);
    }
  }

  destroy(): void {
    const text = 'this Gpu was destroyed; call openGpu() for a new one';
    this.end(new VolterraError('GPU_DESTROYED', text));
    if (this.ownsDevice) this.device.destroy();
  }

  private end(fault: VolterraError): void {
    if (this.fault?.code !== 'GPU_DESTROYED') this.fault = fault;
    this.pool.destroy();
    this.timer?.destroy();
    this.timer = undefined;
    this.pipelines.clear();
    this.generatedPipelines.clear();
    this.permanent.clear();
  }
}
