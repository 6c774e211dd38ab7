import { advise, ON_CPU } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { checkInteger, checkKeys } from '../../base/validate.js';

/**
 * The WebGPU limits that plans heed.
 *
 * @example
 * ```ts
 * import { openGpu, type GpuLimits } from 'volterra-qtt';
 * const limits: Partial<GpuLimits> = { maxStorageBufferBindingSize: 2 ** 24 };
 * const gpu = await openGpu({ limits });
 * gpu.destroy();
 * ```
 */
export interface GpuLimits {
  readonly maxBufferSize: number;
  readonly maxStorageBufferBindingSize: number;
  readonly maxComputeWorkgroupStorageSize: number;
  readonly maxComputeInvocationsPerWorkgroup: number;
  readonly maxComputeWorkgroupSizeX: number;
  readonly maxComputeWorkgroupsPerDimension: number;
}

/** The least of each limit that the library can work with. */
const LEAST: GpuLimits = {
  maxBufferSize: 2 ** 14,
  maxStorageBufferBindingSize: 2 ** 14,
  maxComputeWorkgroupStorageSize: 0,
  maxComputeInvocationsPerWorkgroup: 1,
  maxComputeWorkgroupSizeX: 1,
  maxComputeWorkgroupsPerDimension: 1,
};
const NAMES = Object.keys(LEAST) as (keyof GpuLimits)[];

/** Keeps every index of a kernel, and every turn of a twiddle, within 32 bits. */
const MAX_BINDING_BYTES = 2 ** 31;

export function checkLimits(limits: Partial<GpuLimits>): void {
  checkKeys('limits', limits, NAMES);
  for (const name of NAMES) {
    if (limits[name] === undefined) continue;
    checkInteger(`limits.${name}`, limits[name], LEAST[name], 2 ** 53);
  }
}

export function lowerLimits(offered: GpuLimits, wanted: Partial<GpuLimits> = {}): GpuLimits {
  const limits = { ...LEAST };
  for (const name of NAMES) limits[name] = Math.min(offered[name], wanted[name] ?? Infinity);
  return limits;
}

/** The most bytes that a kernel can take as one array. */
export function bindingBytes(limits: GpuLimits): number {
  const { maxStorageBufferBindingSize, maxBufferSize } = limits;
  const bytes = Math.min(maxStorageBufferBindingSize, maxBufferSize, MAX_BINDING_BYTES);
  return bytes - (bytes % 16);
}

export function checkBinding(limits: GpuLimits, bytes: number): void {
  if (bytes <= bindingBytes(limits)) return;
  const name =
    limits.maxBufferSize < limits.maxStorageBufferBindingSize
      ? 'maxBufferSize'
      : 'maxStorageBufferBindingSize';
  throw new VolterraError(
    'SIZE_LIMIT',
    `this size needs a GPU buffer of ${bytes} bytes, but ${name} allows ${bindingBytes(limits)}`,
    { cures: [advise('use a smaller size or a device with higher limits'), ON_CPU] },
  );
}

/** The largest power of two of threads in a workgroup, up to `wanted`. */
export function workgroupThreads(limits: GpuLimits, wanted = 64): number {
  const { maxComputeInvocationsPerWorkgroup, maxComputeWorkgroupSizeX } = limits;
  return floorPowerOfTwo(
    Math.min(wanted, maxComputeInvocationsPerWorkgroup, maxComputeWorkgroupSizeX),
  );
}

export function floorPowerOfTwo(count: number): number {
  return 2 ** Math.floor(Math.log2(count));
}
