// Builds a train from the coarsest bit to the finest. At each bond the vector falls into blocks,
// and a few of them, the skeleton, give all others up to the allowed error. Only halves of skeleton
// blocks are looked at next. Each block is held to its own threshold, so the error is bounded on
// every block and not only on average, and a jump is followed down to its grid point.
//
// Block 0 spans all lower levels [2^t, 2^(t+1)), whose sizes may differ by any factor. It is kept
// exactly, as the last state of each bond: "the value is fixed, and all higher bits are zero".
import { raise } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import type { Work } from '../../base/work.js';
import { checkRange, matrix, skeletonColumns, type Matrix } from '../../math/dense.js';
import { closeBonds } from './shifts.js';
import { newCore, type Core, type Train } from './train.js';

/** The error allowed on a block is the largest that any of these gives. */
export interface Truncation {
  /** Relative to the size of the block's level. */
  readonly tolerance: number;
  /** Relative to the size of the terms that were summed for the block, which shows their round-off. */
  readonly floor: number;
  /** An absolute error on the level [2^t, 2^(t+1)), for blocks of length 2^bond. */
  readonly absolute?: (t: number, bond: number) => number;
  /**
   * Noise just above a threshold has full rank and no worth. So past an ordinary rank the
   * thresholds rise, by this factor at most.
   */
  readonly slack?: number;
  readonly maxRank: number;
  /** Set for a train that will be rounded again, which may pass `maxRank` until then. */
  readonly provisional?: boolean;
}

/** Probes of the halves of the kept blocks. Half `bit` of block `j` is column `bit · stride + j`. */
export interface Halves {
  /** One row a probe: an entry of the half, or a random combination with unit norm. */
  readonly values: Matrix;
  readonly stride: number;
  readonly sizes?: Float64Array;
}

/** A vector that can be probed block by block. At first the only kept block is the whole of it. */
export interface BlockSource {
  readonly bits: number;
  /** Halves the kept blocks, down to length 2^bond. */
  split(bond: number): Work<Halves>;
  /** Keeps these columns of the last split. */
  keep(columns: readonly number[]): void;
}

export function rankRoom({
  maxRank,
  provisional,
}: Pick<Truncation, 'maxRank' | 'provisional'>): number {
  return provisional ? Math.ceil(1.5 * maxRank) + 8 : maxRank;
}

export function rankLimit(maxRank: number): VolterraError {
  return new VolterraError(
    'RANK_LIMIT',
    `the rank passed its limit of ${maxRank}: the data does not compress to this tolerance`,
    { option: 'maxRank', cures: [raise('maxRank'), raise('tolerance')] },
  );
}

/** Smooth vectors stay below this rank at any tolerance. */
export const ORDINARY_RANK = 16;
/** Round-off alone can reach this relative size, whatever the tolerance. */
const NOISE_BAND = 200 * Number.EPSILON;
/** Denormal numbers have absolute, not relative, round-off. */
const SMALLEST_THRESHOLD = 1024 * Number.MIN_VALUE;

export function* skeletonTrain(source: BlockSource, truncation: Truncation): Work<Train> {
  const { tolerance, floor, absolute, maxRank } = truncation;
  const slack = Math.max(truncation.slack ?? 1, NOISE_BAND / tolerance);
  const cores = new Array<Core>(source.bits);
  // Each state is its block in units of threshold / tolerance, which keeps the cores near 1.
  let kept: { threshold: number; level: number; first: number }[] = [];
  let head = 0;
  for (let bond = source.bits - 1; bond >= 0; bond--) {
    const { values, stride, sizes } = yield* source.split(bond);
    const { rows, columns: width, data } = values;
    const count = kept.length;
    // Candidates: lower halves, upper halves, and last the level that leaves block 0 at this bond.
    const candidates = matrix(rows, 2 * count + 1);
    const columns: number[] = [];
    const blocks: typeof kept = [];
    for (let j = 0; j <= 2 * count; j++) {
      const parent = j < 2 * count ? kept[j % count] : undefined;
      const column = parent ? 1 + (j % count) + (j < count ? 0 : stride) : stride;
      let threshold = parent?.threshold ?? 0;
      if (!parent) {
        let own = 0;
        for (let i = 0; i < rows; i++) own = Math.max(own, Math.abs(data[i * width + column]));
        threshold = Math.max(tolerance * checkRange(own), SMALLEST_THRESHOLD);
      }
      const level = parent?.level ?? bond;
      if (absolute) threshold = Math.max(threshold, absolute(level, bond));
      if (sizes) threshold = Math.max(threshold, floor * checkRange(sizes[column]));
      for (let i = 0; i < rows; i++)
        candidates.data[i * (2 * count + 1) + j] = data[i * width + column] / threshold;
      columns.push(column);
      blocks.push({ threshold, level, first: data[column] });
    }
    const { chosen, coefficients } = skeletonColumns(candidates, ORDINARY_RANK, slack);
    if (chosen.length + 1 > rankRoom(truncation)) throw rankLimit(maxRank);

    const core = (cores[bond] = newCore(chosen.length + 1, count + 1));
    for (let l = 0; l < chosen.length; l++) {
      const [from, lower, upper] = [
        l * (2 * count + 1),
        2 * l * (count + 1),
        (2 * l + 1) * (count + 1),
      ];
      for (let j = 0; j < 2 * count; j++) {
        const rescale = blocks[j].threshold / kept[j % count].threshold;
        core.data[(j < count ? lower : upper - count) + j] = coefficients.data[from + j] * rescale;
      }
      core.data[upper + count] =
        coefficients.data[from + 2 * count] * (blocks[2 * count].threshold / tolerance);
    }
    core.data[2 * chosen.length * (count + 1) + count] = 1;
    kept = chosen.map((j) => blocks[j]);
    head = checkRange(data[0]);
    source.keep([0, ...chosen.map((j) => columns[j])]);
  }
  const firstEntries = kept.map(({ first, threshold }) => (first / threshold) * tolerance);
  return closeBonds(cores, Float64Array.of(...firstEntries, head), Float64Array.of(1));
}
