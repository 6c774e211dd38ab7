// The programs of shaders/field, sized for a device.
import { workgroupThreads } from '../../../engines/gpu/limits.js';
import type { Target } from '../../../engines/gpu/fft-plan.js';
import type { Program } from '../../../engines/gpu/program.js';
import { fieldShaders } from '../../../generated/shaders.js';

export interface Kernel extends Program {
  readonly threads: number;
}

type KernelName =
  'combine' | 'modes' | 'lineStage' | 'lineTile' | 'measure' | 'products' | 'shares' | 'step';

export interface Kernels extends Readonly<Record<KernelName, Kernel>> {
  /** Of a kernel with one thread for each entry. */
  readonly threads: number;
  /** How many blocks of four rows on four lines `lineTile` takes. 0 where it is not to be used. */
  readonly tileBlocks: number;
}

/** Of a 4 × 4 matrix, which is what a reduction keeps for each thread, and a tile for each block. */
export const MATRIX_BYTES = 64;
/** They fill the 16 KiB of shared memory that every device has, and hold four lines of 1024 points. */
const TILE_BLOCKS = 256;
/** A reduction's threads take at least this many entries each, in at most this many workgroups. */
const [LEAST_ENTRIES, MOST_GROUPS] = [16, 256];

export function kernelOf(
  threads: number,
  files: readonly (keyof typeof fieldShaders)[],
  constants: Program['constants'] = {},
  generated = '',
): Kernel {
  const sources = (['cells', ...files] as const).map((file) => fieldShaders[file]);
  return {
    threads,
    files: [],
    constants: { THREADS: threads, ...constants },
    generated: generated + sources.join(''),
  };
}

export function kernelsFor({ limits, software }: Target): Kernels {
  const fitting = Math.max(1, limits.maxComputeWorkgroupStorageSize / MATRIX_BYTES);
  const threads = workgroupThreads(limits, 128);
  // On a software adapter a barrier costs time for each thread.
  const reducing = workgroupThreads(limits, Math.min(fitting, software ? 8 : 128));
  const tiling = workgroupThreads(limits, Math.min(fitting, TILE_BLOCKS));
  const slots = Math.min(2, Math.floor(Math.min(fitting, TILE_BLOCKS) / tiling));
  return {
    tileBlocks: software ? 0 : slots * tiling,
    threads,
    combine: kernelOf(threads, ['combine']),
    modes: kernelOf(threads, ['modes']),
    lineStage: kernelOf(threads, ['lines', 'line-stage']),
    lineTile: kernelOf(tiling, ['lines', 'line-tile'], { SLOTS: slots }),
    measure: kernelOf(reducing, ['reduce', 'measure']),
    products: kernelOf(reducing, ['anderson', 'reduce', 'anderson-products']),
    shares: kernelOf(reducing, ['anderson', 'reduce', 'anderson-shares']),
    step: kernelOf(threads, ['anderson', 'anderson-step']),
  };
}

/** How many workgroups share a reduction. */
export function reducingGroups({ threads }: Kernel, entries: number): number {
  return Math.min(MOST_GROUPS, Math.ceil(entries / (LEAST_ENTRIES * threads)));
}
