export { openGpu, type Gpu, type GpuOptions } from '../gpu/gpu.js';
export type { GpuLimits } from '../gpu/limits.js';
