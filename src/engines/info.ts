/**
 * A WebGPU adapter. `software` is true for adapters that run on the CPU, such as SwiftShader.
 *
 * @example
 * ```ts
 * import { openGpu, type AdapterInfo } from 'volterra-qtt';
 * const gpu = await openGpu();
 * const adapter: AdapterInfo = gpu.info;
 * gpu.destroy();
 * ```
 */
export interface AdapterInfo {
  /** One line for people. */
  readonly name: string;
  readonly vendor: string;
  readonly architecture: string;
  readonly software: boolean;
}

/**
 * What one call asked of the GPU, without the self-tests that run once for each device.
 *
 * @example
 * ```ts
 * import { solve, type GpuStats } from 'volterra-qtt';
 * const y = await solve({ alpha: 0.5, mass: -1, y0: 1, tEnd: 1 }, { steps: 64, device: 'gpu' });
 * const stats: GpuStats | undefined = y.info.stats;
 * ```
 */
export interface GpuStats {
  dispatches: number;
  submits: number;
  readbacks: number;
  /** Bytes uploaded and read back. */
  bytesMoved: number;
  /** Milliseconds in kernels, where the adapter has timestamp queries. */
  kernelMs?: number;
}
