export { VolterraError, type ErrorCode } from './base/errors.js';
export type { TaskOptions } from './base/task.js';
export type { Numbers } from './base/validate.js';
export type { AdapterInfo, GpuStats } from './engine/info.js';
export { Solution, type SolutionInfo } from './equations/solution.js';
