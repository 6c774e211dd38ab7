export { openGpu, type Gpu, type GpuOptions } from '../gpu/gpu.js';
export type { WebGpuBuffer, WebGpuDevice } from '../gpu/gpu.js';
export type { GpuLimits } from '../gpu/limits.js';
export { solveToBuffer, type BufferOptions, type BufferSolutions } from './solve-to-buffer.js';
