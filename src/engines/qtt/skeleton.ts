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
import { borrowScratch, type Scratch, type ScratchMatrix } from '../../math/dense-kernels.js';
import { checkRange, skeletonColumns, type Matrix } from '../../math/dense.js';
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

/** Probes of the halves of the kept blocks. Half `bit` of block `j` is column `bit · stride + j`. They last until `keep`. */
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

/** A half that may be kept. As a state of its bond it is scaled by tolerance / threshold, which keeps the cores near 1. */
interface Block {
  /** Its column among the halves. */
  readonly column: number;
  readonly threshold: number;
  readonly level: number;
  /** Its first probe, which at bond 0 is its one entry. */
  readonly first: number;
}

/** The lower halves of the kept blocks, their upper halves, and last the level that leaves block 0 at this bond. */
function candidatesOf(
  { values, stride, sizes }: Halves,
  kept: readonly Block[],
  bond: number,
  { tolerance, floor, absolute }: Truncation,
): Block[] {
  const { rows, columns, data } = values;
  const blockAt = (column: number, level: number, inherited: number): Block => {
    let threshold = absolute ? Math.max(inherited, absolute(level, bond)) : inherited;
    if (sizes) threshold = Math.max(threshold, floor * checkRange(sizes[column]));
    return { column, threshold, level, first: data[column] };
  };
  const blocks: Block[] = [];
  for (let offset = 1; blocks.length < 2 * kept.length; offset += stride) {
    for (let j = 0; j < kept.length; j++)
      blocks.push(blockAt(offset + j, kept[j].level, kept[j].threshold));
  }
  let peak = 0;
  for (let i = 0; i < rows; i++) peak = Math.max(peak, Math.abs(data[i * columns + stride]));
  blocks.push(blockAt(stride, bond, Math.max(tolerance * checkRange(peak), SMALLEST_THRESHOLD)));
  return blocks;
}

/** The probes of each candidate, as a column in units of its threshold. */
function scaledProbes(
  scratch: Scratch,
  { rows, columns, data }: Matrix,
  blocks: readonly Block[],
): ScratchMatrix {
  const count = blocks.length;
  const probes = scratch.matrix(rows, count);
  const { heap } = scratch;
  for (let j = 0; j < count; j++) {
    const { column, threshold } = blocks[j];
    let to = (probes.address >>> 3) + j;
    for (let from = column; from < rows * columns; from += columns, to += count)
      heap[to] = data[from] / threshold;
  }
  return probes;
}

/** The core that gives the kept blocks from `rank` chosen candidates, by the coefficients in `heap` from `start` on. */
function coreOf(
  heap: Float64Array,
  start: number,
  rank: number,
  blocks: readonly Block[],
  kept: readonly Block[],
  tolerance: number,
): Core {
  const count = kept.length;
  const core = newCore(rank + 1, count + 1);
  const { data, right } = core;
  for (let j = 0; j <= 2 * count; j++) {
    // The new level is the upper half of block 0, which is the last state.
    const isUpper = j >= count;
    const parent = isUpper ? j - count : j;
    const rescale = blocks[j].threshold / (parent < count ? kept[parent].threshold : tolerance);
    for (let l = 0, to = (isUpper ? right : 0) + parent; l < rank; l++, to += 2 * right)
      data[to] = heap[start + l * blocks.length + j] * rescale;
  }
  data[2 * rank * right + count] = 1;
  return core;
}

export function* skeletonTrain(source: BlockSource, truncation: Truncation): Work<Train> {
  const { tolerance, maxRank } = truncation;
  const slack = Math.max(truncation.slack ?? 1, NOISE_BAND / tolerance);
  const cores = new Array<Core>(source.bits);
  let kept: Block[] = [];
  let head = 0;
  for (let bond = source.bits - 1; bond >= 0; bond--) {
    const halves = yield* source.split(bond);
    const blocks = candidatesOf(halves, kept, bond, truncation);
    const scratch = borrowScratch();
    const probes = scaledProbes(scratch, halves.values, blocks);
    const chosen = skeletonColumns(scratch, probes, ORDINARY_RANK, slack);
    cores[bond] = coreOf(
      scratch.heap,
      probes.address >>> 3,
      chosen.length,
      blocks,
      kept,
      tolerance,
    );
    scratch.giveBack();
    if (chosen.length + 1 > rankRoom(truncation)) throw rankLimit(maxRank);
    head = checkRange(halves.values.data[0]);
    const columns = [0];
    kept = [];
    for (const j of chosen) {
      kept.push(blocks[j]);
      columns.push(blocks[j].column);
    }
    source.keep(columns);
  }
  const firstEntries = kept.map(({ first, threshold }) => (first / threshold) * tolerance);
  return closeBonds(cores, Float64Array.of(...firstEntries, head), Float64Array.of(1));
}
