import type { TaskOptions } from '../../base/task.js';
import type { Numbers } from '../../base/validate.js';
import type { Warning } from '../../base/warnings.js';
import type { Gpu } from '../../engines/gpu/gpu.js';
import type { AdapterInfo, GpuStats } from '../../engines/info.js';

/**
 * The options of {@link solveSweep}.
 *
 * @example
 * ```ts
 * import type { SweepOptions } from 'volterra-qtt';
 * const options: SweepOptions = { at: [10, 20], peaks: { of: 'x', from: 10, count: 8 } };
 * ```
 */
export interface SweepOptions extends TaskOptions {
  /** The times at which to keep the values; `[tEnd]` by default. */
  at?: Numbers | number;
  /** Keeps the last `count` local maxima (32 by default) of the unknown `of` after the time `from` (0). */
  peaks?: { readonly of: string; readonly from?: number; readonly count?: number };
  /** The error allowed, relative to each unknown's largest value: 1e-4 by default. The GPU goes down to 1e-5. */
  tolerance?: number;
  /** Whether to estimate each member's error. True by default. */
  estimate?: boolean;
  /** `'auto'` takes a hardware GPU for a large sweep. What a GPU cannot take goes to the CPU in any case. */
  device?: 'auto' | 'cpu' | 'gpu' | Gpu;
}

/**
 * How a sweep was really computed.
 *
 * @example
 * ```ts
 * import { solveSweep, type SweepInfo } from 'volterra-qtt';
 * const sweep = await solveSweep("y' = -k*y^2", { y0: 1, tEnd: 1, sweep: { k: [1, 2] } });
 * const { device, cpuMembers }: SweepInfo = sweep.info; // cpu, 2
 * ```
 */
export interface SweepInfo {
  /** `'gpu'` if the results of any member come from one. */
  readonly device: 'cpu' | 'gpu';
  /** How many members have their results from the GPU, and how many from the adaptive solver. */
  readonly gpuMembers: number;
  readonly cpuMembers: number;
  /** Why members that were meant for the GPU went to the CPU, with their number for each reason. */
  readonly fallback?: string;
  /** How many members did not reach tEnd. */
  readonly failed: number;
  /** How many others have an estimated error above the tolerance, as chaotic ones do. */
  readonly unverified: number;
  readonly adapter?: AdapterInfo;
  readonly stats?: Readonly<GpuStats>;
  /** Reasons to doubt some members; mostly none. */
  readonly warnings: readonly Warning[];
}

/**
 * What {@link solveSweep} gives. Each array lists member after member, with NaN where there is no value.
 *
 * @example
 * ```ts
 * import { solveSweep, type SweepResult } from 'volterra-qtt';
 * const problem = { y0: 1, tEnd: 1, sweep: { k: [1, 3] } };
 * const { values }: SweepResult = await solveSweep("y' = -k*y^2", problem, { at: [0, 1] });
 * console.log(values.y); // about 1, 0.5, 1, 0.25
 * ```
 */
export interface SweepResult {
  /** The times of `at`. */
  readonly times: Float64Array;
  /** For each unknown: member j at time k is entry j · times.length + k. */
  readonly values: Readonly<Record<string, Float64Array>>;
  /** `count` entries a member: its peaks in order of time, then NaN. Empty unless `peaks` was given. */
  readonly peaks: Float64Array;
  /** One estimate a member: Infinity where it failed, and else NaN without `estimate`. */
  readonly errors: Float64Array;
  readonly info: SweepInfo;
}
