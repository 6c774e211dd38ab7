import { checkKeys, invalid } from '../../base/validate.js';
import type { AdapterInfo } from '../info.js';
import { requestAdapter } from './adapter.js';
import type { DeviceContext } from './context.js';
import { checkLimits, type GpuLimits } from './limits.js';
import { adoptDevice, openAdapter } from './open.js';
import { loadWebGpu } from './platform-node.js';

/**
 * `GPUDevice` where your program has WebGPU's types, and else the little that can be said without them.
 *
 * @example
 * ```ts
 * import { openGpu, type WebGpuDevice } from 'volterra-qtt';
 * const gpu = await openGpu();
 * const device: WebGpuDevice = gpu.device;
 * gpu.destroy();
 * ```
 */
export type WebGpuDevice = typeof globalThis extends { GPUDevice: { prototype: infer Device } }
  ? Device
  : NonNullable<GpuOptions['device']>;

/**
 * `GPUBuffer` where your program has WebGPU's types, and else the little that can be said without them.
 *
 * @example
 * ```ts
 * import type { WebGpuBuffer } from 'volterra-qtt';
 * const valuesIn = (buffer: WebGpuBuffer): number => buffer.size / 4;
 * ```
 */
export type WebGpuBuffer = typeof globalThis extends { GPUBuffer: { prototype: infer Buffer } }
  ? Buffer
  : { readonly size: number; destroy(): void };

/**
 * Options of {@link openGpu}.
 *
 * @example
 * ```ts
 * import { openGpu, type GpuOptions } from 'volterra-qtt';
 * const options: GpuOptions = { limits: { maxBufferSize: 2 ** 26 } };
 * const gpu = await openGpu(options);
 * gpu.destroy();
 * ```
 */
export interface GpuOptions {
  /** Your own `GPUDevice`, which stays yours to destroy. Typed by shape, so that you need no WebGPU types. */
  device?: { readonly queue: object; readonly limits: object; readonly lost: Promise<unknown> };
  /** Lowers the limits that plans use. A value above the device's own changes nothing. */
  limits?: Partial<GpuLimits>;
}

/**
 * A WebGPU device, from {@link openGpu}. Any number of calls may use it at once.
 *
 * @example
 * ```ts
 * import { openGpu, solve, type Gpu } from 'volterra-qtt';
 * const gpu: Gpu = await openGpu();
 * const y = await solve({ alpha: 0.5, mass: -1, y0: 1, tEnd: 1 }, { steps: 64, device: gpu });
 * console.log(y.at(1), gpu.liveBytes);
 * gpu.destroy();
 * ```
 */
export class Gpu {
  /** The adapter that the device runs on. */
  readonly info: AdapterInfo;
  /** The limits that plans use. */
  readonly limits: GpuLimits;
  /** @internal */
  readonly context: DeviceContext;

  /** @internal */
  constructor(context: DeviceContext) {
    this.context = context;
    this.info = context.info;
    this.limits = Object.freeze(context.limits);
  }

  /** The `GPUDevice`, for your own shaders to use the buffers of {@link solveToBuffer}. */
  get device(): WebGpuDevice {
    return this.context.device;
  }

  /** The bytes of all buffers that the library now holds on the device, idle ones included. */
  get liveBytes(): number {
    return this.context.pool.liveBytes;
  }

  /** Frees the buffers, and the device unless it is yours. Calls on it then reject with `GPU_DESTROYED`. */
  destroy(): void {
    this.context.destroy();
  }
}

/**
 * Opens the best adapter with its own limits, or adopts your device. Rejects with `GPU_UNAVAILABLE`
 * where there is no adapter. Each kernel's arithmetic is tested when a call first uses it.
 *
 * @example
 * ```ts
 * import { openGpu } from 'volterra-qtt';
 * const gpu = await openGpu();
 * console.log(gpu.info.name, gpu.info.software);
 * gpu.destroy();
 * ```
 */
export async function openGpu(options: GpuOptions = {}): Promise<Gpu> {
  checkKeys('options', options, ['device', 'limits']);
  if (options.limits !== undefined) checkLimits(options.limits);
  const limits = { ...options.limits };
  const device = options.device as GPUDevice | null | undefined;
  if (device === undefined) {
    return new Gpu(await openAdapter(await requestAdapter(await loadWebGpu()), limits));
  }
  if (typeof device?.createComputePipelineAsync !== 'function') {
    throw invalid('device', 'a GPUDevice', device);
  }
  return new Gpu(await adoptDevice(device, limits));
}
