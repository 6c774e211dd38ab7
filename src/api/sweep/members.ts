import type { TaskOptions } from '../../base/task.js';
import type { Solution } from '../../solution/solution.js';
import type { GpuMember } from '../../solvers/sweep/system.js';

export interface MemberOptions extends TaskOptions {
  readonly tolerance: number;
  readonly estimate: boolean;
}

/** The problems of a sweep, by their numbers from 0. */
export interface Members {
  readonly count: number;
  readonly tEnd: number;
  /** The unknowns whose values are kept. */
  readonly names: readonly string[];
  /** For messages, as in "member 3 (k = 0.5)". */
  label(member: number): string;
  /** By the adaptive solver, one solution for each name. `until` is tEnd or less. */
  solve(member: number, until: number, options: MemberOptions): Promise<Solution[]>;
  /** Or, as a string, why the GPU cannot take the member. */
  forGpu(member: number): GpuMember | string;
}
