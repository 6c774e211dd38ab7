// Work that the CPU and the GPU can both do, timed by its size to show from where the GPU wins.
import type { Gpu } from 'volterra-qtt';
import { fieldTrial } from './field.js';
import { sweepTrial } from './sweep.js';
import type { Trial } from './timing.js';

export interface Workload {
  /** Of the report, and of its one chart. */
  readonly heading: string;
  readonly title: string;
  /** What the size counts. The work grows in proportion to it. */
  readonly unit: string;
  /** The defaults of the settings of the same names. */
  readonly sizes: readonly number[];
  readonly budget: number;
  prepare(size: number, device: Gpu | 'cpu', signal?: AbortSignal): Promise<Trial>;
}

export const WORKLOADS = {
  sweep: {
    heading: 'Sweep',
    title: 'Brusselators at α 0.9 to t = 50, with the check',
    unit: 'members',
    sizes: [4, 6, 8, 10, 12, 14, 16, 18, 20].map((bits) => 2 ** bits),
    budget: 15,
    prepare: sweepTrial,
  },
  field: {
    heading: 'Field',
    title: 'Allen-Cahn at α 0.7 on a square to t = 1, with the check',
    unit: 'cells',
    sizes: [10, 12, 14, 16, 18, 20].map((bits) => 2 ** bits),
    budget: 15,
    prepare: fieldTrial,
  },
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;

export function workloadOf(work: string): Workload | undefined {
  return Object.hasOwn(WORKLOADS, work) ? WORKLOADS[work as WorkloadName] : undefined;
}
