// The one list of cases, for Node, Chrome, the installed command and the demo.
import {
  invertToeplitz,
  solve,
  toeplitzSystem,
  type Gpu,
  type ToeplitzOptions,
} from 'volterra-qtt';
import { checkInverse, checkSolution, problemOf, type Case } from './checks.js';
import { checkedTrial, type Trial } from './timing.js';
import type { WorkloadName } from './workloads.js';

export { COLOURS, PALETTE } from '../src/plot/figure.js';

export const ENGINES = {
  'gpu-full': { label: 'GPU full', format: 'full', onGpu: true },
  'cpu-full': { label: 'CPU full', format: 'full', onGpu: false },
  'gpu-qtt': { label: 'GPU QTT', format: 'qtt', onGpu: true },
  'cpu-qtt': { label: 'CPU QTT', format: 'qtt', onGpu: false },
} as const;

export type EngineName = keyof typeof ENGINES;
export type Method = NonNullable<ToeplitzOptions['method']>;
export type Work = 'solve' | 'inversion' | WorkloadName;

export interface Settings {
  readonly work: Work;
  readonly alpha: readonly number[];
  readonly mass: readonly number[];
  /** Powers of two, rising. */
  readonly sizes: readonly number[];
  readonly engines: readonly EngineName[];
  readonly methods: readonly Method[];
  /** Seconds for each curve. All curves share their sum. */
  readonly budget: number;
}

/** The paper's six cases. */
export const DEFAULTS: Settings = {
  work: 'solve',
  alpha: [0.2, 0.8],
  mass: [-1e-5, -1, -1e5],
  sizes: [8, 10, 12, 14, 16, 18, 20, 22, 24, 30, 40].map((bits) => 2 ** bits),
  engines: ['gpu-full', 'cpu-full', 'cpu-qtt'],
  methods: ['auto', 'divide-conquer'],
  budget: 2.2,
};

export function casesOf(settings: Pick<Settings, 'alpha' | 'mass'>): Case[] {
  return settings.mass.flatMap((mass) => settings.alpha.map((alpha) => ({ alpha, mass })));
}

export function caseTitle({ alpha, mass }: Case): string {
  const plain = mass === 0 || (Math.abs(mass) >= 0.01 && Math.abs(mass) < 1000);
  return `α ${alpha}, mass ${plain ? mass : mass.toExponential().replace('+', '')}`;
}

/** For the name of a target. */
export function caseName(of: Case): string {
  return `alpha${of.alpha}-mass${caseTitle(of).split(' ').at(-1)}`;
}

export function optionsOf(engine: EngineName, gpu?: Gpu): ToeplitzOptions {
  const { format, onGpu } = ENGINES[engine];
  return { format, device: onGpu ? (gpu ?? 'gpu') : 'cpu' };
}

export function solveTrial(of: Case, steps: number, options: ToeplitzOptions): Promise<Trial> {
  return checkedTrial(
    () => solve(problemOf(of), { ...options, steps }),
    (y) => checkSolution(of, y),
    (y) => y.info.stats?.kernelMs,
  );
}

/** The column is built beforehand, in the format of the work. */
export async function inversionTrial(
  of: Case,
  steps: number,
  options: ToeplitzOptions,
): Promise<Trial> {
  const { format, signal } = options;
  const { column } = await toeplitzSystem(problemOf(of), { steps, format, signal });
  return checkedTrial(
    () =>
      column instanceof Float64Array
        ? invertToeplitz(column, options)
        : invertToeplitz(column, options),
    (inverse: typeof column) => checkInverse(column, inverse),
  );
}
