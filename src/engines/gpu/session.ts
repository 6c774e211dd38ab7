import type { Task } from '../../base/task.js';
import type { Contractor } from '../contractor.js';
import type { ComplexArray, Engine } from '../engine.js';
import type { AdapterInfo, GpuStats } from '../info.js';
import type { DeviceContext } from './context.js';
import { GpuContractor } from './contractor.js';
import { GpuFft, rootTable } from './fft.js';
import { GpuFullEngine } from './full-engine.js';
import type { Gpu } from './gpu.js';
import { bindingBytes, checkBinding } from './limits.js';
import { Loader } from './loader.js';
import type { Precision } from './numbers.js';
import { Recorder } from './recorder.js';
import { testFft } from './self-tests.js';
import { sharedContext, sharedHardwareContext } from './shared-device.js';
import type { GpuKernel, GpuVector } from './vector.js';

/**
 * The largest buffer of a batch, which keeps all its buffers within about 1 GiB. WebGPU does not
 * report how much memory the device has.
 */
const BATCH_BUFFER_BYTES = 2 ** 27;

/** The GPU as one public call sees it. */
export class GpuSession {
  readonly adapter: AdapterInfo;
  /** Counts on until `close`. */
  readonly stats: GpuStats;
  readonly contractor: Contractor;
  readonly loader: Loader;

  constructor(
    readonly recorder: Recorder,
    readonly fft: GpuFft,
  ) {
    this.adapter = recorder.context.info;
    this.stats = recorder.stats;
    this.contractor = new GpuContractor(recorder);
    this.loader = new Loader(recorder, fft);
  }

  /** How many problems of this length one engine may take. Throws `SIZE_LIMIT` if not even one. */
  maxRows(length: number): number {
    const { limits, words } = this.recorder;
    const spectrumBytes = 8 * words * length;
    checkBinding(limits, spectrumBytes);
    // A batch leaves room for spectra of twice the length, and for the tables of very short rows.
    const rowBytes = Math.max(2 * spectrumBytes, 128);
    return Math.max(1, Math.floor(Math.min(bindingBytes(limits), BATCH_BUFFER_BYTES) / rowBytes));
  }

  fullEngine(rows: number): Engine<GpuVector, GpuKernel, Float64Array> {
    return new GpuFullEngine(this.recorder, this.fft, this.loader, rows);
  }

  /** Of a power of two of finite points, in natural order, with NumPy's sign and scaling. */
  async transform(x: ComplexArray, inverse: boolean): Promise<ComplexArray> {
    testFft(this.recorder, this.fft.roots, 'transform', x.re.length);
    return this.fft.transform(x, inverse);
  }

  /** Frees all that the call holds. Safe to call twice, and after a failure. */
  close(): void {
    this.recorder.close();
  }
}

interface SessionOptions {
  readonly precision: Precision;
  readonly task: Task;
}

export async function sessionOn(
  context: DeviceContext,
  { precision, task }: SessionOptions,
): Promise<GpuSession> {
  const recorder = new Recorder(context, precision, task);
  recorder.lease.check();
  const roots = await recorder.lease.wait(rootTable(context, precision));
  return new GpuSession(recorder, new GpuFft(recorder, roots));
}

/** With 'auto', undefined where there is no hardware adapter. */
export async function contextOf(device: 'auto' | 'gpu' | Gpu): Promise<DeviceContext | undefined> {
  if (typeof device !== 'string') return device.context;
  return device === 'auto' ? sharedHardwareContext() : sharedContext();
}

export async function openSession(
  device: 'auto' | 'gpu' | Gpu,
  options: SessionOptions,
): Promise<GpuSession | undefined> {
  const context = await contextOf(device);
  return context && sessionOn(context, options);
}
