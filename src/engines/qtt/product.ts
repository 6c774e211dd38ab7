// Products of trains on the CPU. A random sketch of the low bits stands in for the entries of each
// block, and the skeleton is chosen from it, so the core of rank r_a · r_b is never formed.
import { raise } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { seededRandom } from '../../base/random.js';
import type { Work } from '../../base/work.js';
import {
  extendSketch,
  testHalves,
  type KroneckerCore,
  type Term,
  type TestedHalves,
} from './kronecker.js';
import { borrowScratch, type Scratch } from '../../math/dense-kernels.js';
import { withPinned, type PinnedProbes } from './pinned-probes.js';
import { skeletonTrain, type Truncation } from './skeleton.js';
import { concat, constantTrain, maxRankOf, rankOneCore, sliceTimes, type Train } from './train.js';

/** `middle` takes an `a` with one more bit than `b`, and gives the upper half of their causal product. */
export type ProductKind = 'element-wise' | 'causal' | 'middle';

const BITS = [0, 1];

const ELEMENT_WISE: readonly Term[] = BITS.map((bit) => ({
  carryIn: 0,
  i: bit,
  j: bit,
  bit,
  carryOut: 0,
}));

const BINARY_ADDITION: readonly Term[] = BITS.flatMap((carryIn) =>
  BITS.flatMap((i) =>
    BITS.map((j) => ({
      carryIn,
      i,
      j,
      bit: (i + j + carryIn) & 1,
      carryOut: (i + j + carryIn) >> 1,
    })),
  ),
);

/** An operator's slice 2 · bit + j takes input bit j to output bit `bit`. */
const OPERATOR: readonly Term[] = BITS.flatMap((bit) =>
  BITS.map((j) => ({ carryIn: 0, i: 2 * bit + j, j, bit, carryOut: 0 })),
);

export interface SketchSettings extends Truncation {
  /** Sketch columns for each unit of rank. */
  readonly oversampling: number;
  /** Judges blocks by their root mean square alone, and not by their ends as well. */
  readonly onAverage?: boolean;
  /** Places in a block where the product's entries are read as well. */
  readonly pinned?: PinnedProbes;
}

/** Over many bits a narrow sketch blurs sums of fast tones, so it suits only results that are checked. */
export const NARROW_OVERSAMPLING = 1.2;
export const WIDE_OVERSAMPLING = 3;

/** The sketch's first three columns are not random: they give a block's round-off, its first entry and its last. */
export const FIXED_PROBES = 3;
const SPARE_PROBES = 2;
const MAX_SKETCH_BYTES = 2 ** 31;

const recipes = new Map<number, Float64Array>();

/** How each probe grows by a bit: (weight at bit 0, weight at bit 1, the probe that bit 1 continues). */
export function sketchRecipe(width: number, bond: number): Float64Array {
  const key = 64 * width + bond;
  let recipe = recipes.get(key);
  if (recipe) return recipe;
  const random = seededRandom(key);
  const partners = Array.from({ length: width }, (_, j) => j);
  for (let j = width - 1; j > FIXED_PROBES; j--) {
    const other = FIXED_PROBES + Math.floor(random() * (j + 1 - FIXED_PROBES));
    [partners[j], partners[other]] = [partners[other], partners[j]];
  }
  recipe = new Float64Array(3 * width);
  recipe.set([bond % 2, 1 - (bond % 2), 0, 1, 0, 1, 0, 1, 2]);
  for (let j = FIXED_PROBES; j < width; j++) {
    // Rotations keep the probes orthonormal. Angles near the axes would leave half a block unseen.
    const angle = (Math.PI / 2) * (Math.floor(4 * random()) + 0.3 + 0.4 * random());
    recipe.set([Math.cos(angle), Math.sin(angle), partners[j]], 3 * j);
  }
  if (width <= 64) recipes.set(key, recipe);
  return recipe;
}

export function sketchWidth(rank: number, oversampling: number): number {
  return 4 * Math.ceil((FIXED_PROBES + SPARE_PROBES + oversampling * rank) / 4);
}

/** Thrown from within a sweep whose rank comes too close to the width of its sketch. */
export class SketchTooNarrow extends Error {}

export function widerGuess(rank: number): number {
  return Math.ceil(1.3 * rank) + 3;
}

function* sketchedTrain(
  scratch: Scratch,
  cores: readonly KroneckerCore[],
  closing: Float64Array,
  width: number,
  settings: SketchSettings,
): Work<Train> {
  const { pinned } = settings;
  const columns = width + (pinned?.count ?? 0);
  const bytes = cores.reduce(
    (sum, { a, b, carries }) => sum + 8 * carries * a.left * b.left * columns,
    0,
  );
  if (bytes > MAX_SKETCH_BYTES) {
    throw new VolterraError('SIZE_LIMIT', 'the ranks are too high for a product in 2 GiB', {
      cures: [raise('tolerance')],
    });
  }
  const sketches = [scratch.matrix(cores[0].carries, columns)];
  scratch
    .view(sketches[0].address, cores[0].carries * columns)
    .fill(0)
    .fill(1, 0, columns);
  for (let k = 0; k < cores.length - 1; k++) {
    const random = sketchRecipe(width, k);
    const recipe = pinned ? withPinned(random, pinned.recipes[k], FIXED_PROBES) : random;
    sketches.push(yield* extendSketch(scratch, cores[k], sketches[k], recipe, k));
    yield;
  }
  let blocks = scratch.matrix(closing.length, 4);
  closing.forEach((weight, row) => scratch.view(blocks.address + 32 * row, 4).fill(weight));
  let halves: TestedHalves;
  let blockLength = 0;
  return yield* skeletonTrain(
    {
      bits: cores.length,
      *split(bond) {
        yield;
        halves = yield* testHalves(scratch, cores[bond], blocks, sketches[bond]);
        if (settings.onAverage && bond > 0)
          halves.values.data.fill(0, 0, (FIXED_PROBES - 1) * halves.values.columns);
        blockLength = 2 ** bond;
        return { values: halves.values, sizes: halves.sizes, stride: blocks.columns };
      },
      keep(columns) {
        const rank = columns.length - 1;
        blocks = halves.pick(columns);
        if (rank < blockLength && sketchWidth(rank, settings.oversampling) > width)
          throw new SketchTooNarrow();
      },
    },
    settings,
  );
}

function* multiplyBy(
  a: Train,
  b: Train,
  terms: readonly Term[],
  closing: Float64Array,
  rank: number,
  settings: SketchSettings,
): Work<Train> {
  const carries = terms === BINARY_ADDITION ? 2 : 1;
  const cores = b.map((core, k) => ({ a: a[k], b: core, carries, terms }));
  for (let guess = rank; ; guess = widerGuess(guess)) {
    const scratch = borrowScratch();
    try {
      return yield* sketchedTrain(
        scratch,
        cores,
        closing,
        sketchWidth(guess, settings.oversampling),
        settings,
      );
    } catch (error) {
      if (!(error instanceof SketchTooNarrow)) throw error;
    } finally {
      scratch.giveBack();
    }
  }
}

export function multiplyTrains(
  kind: ProductKind,
  a: Train,
  b: Train,
  settings: SketchSettings,
): Work<Train> {
  const rank = Math.max(maxRankOf(a), maxRankOf(b));
  if (kind === 'element-wise')
    return multiplyBy(a, b, ELEMENT_WISE, Float64Array.of(1), rank, settings);
  // The top bit of a middle product is 1: either a's own, or the carry.
  const closing =
    kind === 'causal' ? [1, 0] : [1, 0].flatMap((bit) => [...sliceTimes(a[b.length], bit, [1])]);
  // It leaves out the sharp start of both operands, and so is seldom of higher rank than either.
  const guess = kind === 'middle' ? Math.min(maxRankOf(a), maxRankOf(b)) : rank;
  return multiplyBy(a, b, BINARY_ADDITION, Float64Array.from(closing), guess, settings);
}

/**
 * a ∗ b - rough, for a causal product. Where `rough` is nearly right this has a low rank, so a narrow
 * sketch finds it. Both products share one sweep, as the pairs (a, b) and (impulse, rough).
 */
export function productError(
  a: Train,
  b: Train,
  rough: Train,
  settings: SketchSettings,
): Work<Train> {
  const impulse = a.map(() => rankOneCore(1, 0));
  const [left, right] = [concat(a, impulse), concat(b, rough)].map((pair) => pair.slice(0, -1));
  const closing = Float64Array.of(1, 0, 0, -1, 0, 0, 0, 0);
  return multiplyBy(left, right, BINARY_ADDITION, closing, 2, settings);
}

/** The operator's cores have four slices each. */
export function applyOperator(operator: Train, x: Train, settings: SketchSettings): Work<Train> {
  return multiplyBy(operator, x, OPERATOR, Float64Array.of(1), maxRankOf(x) + 10, settings);
}

/** Rounds each block by its root mean square, which lets short spikes of round-off go. */
export function roundOnAverage(x: Train, settings: SketchSettings): Work<Train> {
  return multiplyTrains('element-wise', x, constantTrain(1, x.length), {
    ...settings,
    onAverage: true,
  });
}
