// Cross interpolation: the skeleton is chosen from samples of the function, and the train is then
// checked on fresh points. Points that fail join the samples of the next sweep.
import { VolterraError } from '../base/errors.js';
import { seededRandom } from '../base/random.js';
import type { Sequence } from '../base/sequence.js';
import type { Work } from '../base/work.js';
import { matrix } from '../cpu/dense.js';
import { levelAllowances } from './allowance.js';
import { skeletonTrain, type Truncation } from './skeleton.js';
import { entry, type Train } from './train.js';

export interface CrossSettings {
  /** The error aimed at, relative to each level. */
  readonly tolerance: number;
  /** The largest error accepted, where the function's own round-off passes `tolerance`. */
  readonly limit: number;
  readonly maxRank: number;
}

type Random = () => number;
type Sampler = (index: number) => number;

const MAX_SWEEPS = 24;
const EVEN_CHECKS = 2048;
const LEVEL_CHECKS = 8;
/** Errors add up over the bonds, so the check allows this many thresholds. */
export const CHECK_MARGIN = 30;

/** Both ends of a block, the pivots' places in it, and random points that crowd at its ends as Chebyshev nodes do. */
function probePositions(
  size: number,
  count: number,
  pivots: readonly number[],
  random: Random,
): number[] {
  if (size <= 2 * count) return Array.from({ length: size }, (_, j) => j);
  const positions = new Set([0, size - 1, ...pivots.map((pivot) => pivot % size)]);
  for (let i = 0; i < count; i++) {
    positions.add(Math.floor((size - 1) * Math.sin((Math.PI * (i + random())) / (2 * count)) ** 2));
  }
  return [...positions];
}

/** One sweep. `keptBlocks[bond]` lists the block numbers of the skeleton, block 0 first. */
function* sweep(
  f: Sampler,
  bits: number,
  truncation: Truncation,
  pivots: readonly number[],
  random: Random,
): Work<{ train: Train; keptBlocks: number[][] }> {
  const keptBlocks: number[][] = [];
  keptBlocks[bits] = [0];
  let [halves, current]: [number[], number] = [[], bits];
  const train = yield* skeletonTrain(
    {
      bits,
      *split(bond) {
        const [blocks, size] = [keptBlocks[bond + 1], 2 ** bond];
        [halves, current] = [[...blocks.map((q) => 2 * q), ...blocks.map((q) => 2 * q + 1)], bond];
        const positions = probePositions(size, halves.length + 12, pivots, random);
        const values = matrix(positions.length, halves.length);
        for (let i = 0; i < positions.length; i++) {
          // Block 0 is kept exactly, so only its first entry is ever read.
          for (let j = bond === 0 ? 0 : 1; j < halves.length; j++) {
            values.data[i * halves.length + j] = f(halves[j] * size + positions[i]);
          }
          if (i % 8 === 0) yield;
        }
        return { values, stride: blocks.length };
      },
      keep: (columns) => void (keptBlocks[current] = columns.map((j) => halves[j])),
    },
    truncation,
  );
  return { train, keptBlocks };
}

function freshPoints(bits: number, count: number, random: Random): number[] {
  const points = [0];
  for (let t = 0; t < bits; t++) {
    points.push(2 ** t, 2 ** (t + 1) - 1);
    for (let i = 0; i < LEVEL_CHECKS; i++) points.push(Math.floor(2 ** t * (1 + random())));
  }
  for (let i = 0; i < EVEN_CHECKS; i++)
    points.push(Math.floor(((i + random()) / EVEN_CHECKS) * count));
  return [...new Set(points)];
}

/**
 * Two jumps between the same two samples of their blocks look alike, and the sweep then follows
 * only one. So the ends of the finest skeleton blocks, which bracket the jumps that were followed,
 * are also checked at the same place in every block that was dropped.
 */
function lookalikePoints(keptBlocks: readonly number[][]): {
  brackets: number[];
  points: number[];
} {
  const bits = keptBlocks.length - 1;
  const fine = Math.min(
    bits,
    Math.ceil(Math.log2(Math.max(...keptBlocks.map((kept) => kept.length)))) + 2,
  );
  const brackets = keptBlocks[fine]
    .slice(1)
    .flatMap((q) => [q * 2 ** fine, (q + 1) * 2 ** fine - 1]);
  const points = new Set<number>();
  for (let bond = fine; bond < bits; bond++) {
    for (const block of keptBlocks[bond + 1].flatMap((q) => [2 * q, 2 * q + 1])) {
      if (keptBlocks[bond].includes(block)) continue;
      for (const bracket of brackets) points.add(block * 2 ** bond + (bracket % 2 ** bond));
    }
  }
  return { brackets, points: [...points] };
}

/** 0 for entry 0, and t + 1 for the level [2^t, 2^(t+1)). */
function levelSlot(index: number): number {
  return index < 2 ** 32 ? 32 - Math.clz32(index) : 64 - Math.clz32(index / 2 ** 32);
}

/** A function of a rounded argument is off by about ε · j · |f(j + 1) - f(j)|. The median ignores jumps. */
function argumentNoise(f: Sampler, t: number, count: number, random: Random): number {
  const span = Math.min(2 ** t, count - 2 ** t) - 1;
  if (span < 1) return 0;
  const slopes = Array.from({ length: 9 }, () => {
    const j = 2 ** t + Math.floor(random() * span);
    return Math.abs(f(j + 1) - f(j));
  });
  return 8 * Number.EPSILON * (2 ** t + span) * slopes.sort((x, y) => x - y)[4];
}

export function* cross(
  sequence: Sequence,
  bits: number,
  { tolerance, limit, maxRank }: CrossSettings,
): Work<Train> {
  const count = Math.min(sequence.count, 2 ** bits);
  const f: Sampler = (index) => (index < count ? sequence.at(index) : 0);
  const random = seededRandom(bits);
  const around = (index: number): number[] =>
    [-1, 0, 1, 2].map((offset) => Math.floor(index) + offset);
  const marked = [
    ...(sequence.breakpoints ?? []).flatMap(around),
    ...(count < 2 ** bits ? [count - 1, count] : []),
  ];
  const pivots = marked.filter((index) => index >= 0 && index < 2 ** bits);
  if (sequence.analytic)
    return (yield* sweep(f, bits, { tolerance, floor: 0, maxRank }, pivots, random)).train;

  const peaks = new Float64Array(bits + 1);
  const noise = Array.from({ length: bits }, (_, t) => argumentNoise(f, t, count, random));
  function* sample(points: readonly number[]): Work<number[]> {
    const values: number[] = [];
    for (const index of points) {
      const [value, slot] = [f(index), levelSlot(index)];
      peaks[slot] = Math.max(peaks[slot], Math.abs(value));
      if (values.push(value) % 64 === 0) yield;
    }
    return values;
  }
  yield* sample([...pivots, ...freshPoints(bits, count, random)]);

  let worst = 0;
  for (let attempt = 0; attempt < MAX_SWEEPS; attempt++) {
    const [aim, most] = [levelAllowances(peaks, tolerance), levelAllowances(peaks, limit)];
    const absolute = (t: number): number => Math.max(aim[t], Math.min(noise[t], most[t]));
    const { train, keptBlocks } = yield* sweep(
      f,
      bits,
      { tolerance, floor: 0, absolute, maxRank },
      pivots,
      random,
    );
    const lookalikes = lookalikePoints(keptBlocks);
    const points = [...pivots, ...freshPoints(bits, count, random), ...lookalikes.points];
    const values = yield* sample(points);
    const failures: { index: number; excess: number }[] = [];
    for (const [i, index] of points.entries()) {
      const t = Math.max(0, levelSlot(index) - 1);
      const allowed = Math.max(
        Math.min(CHECK_MARGIN * absolute(t), 4 * most[t]),
        1e-300 * tolerance,
      );
      const excess = Math.abs(entry(train, index) - values[i]) / allowed;
      if (excess > 1) failures.push({ index, excess });
      if (i % 64 === 0) yield;
    }
    if (failures.length === 0) return train;
    failures.sort((x, y) => y.excess - x.excess);
    worst = failures[0].index;
    const known = new Set(pivots);
    const fresh = [...lookalikes.brackets, ...failures.slice(0, 16).map(({ index }) => index)];
    pivots.push(...fresh.filter((index) => !known.has(index)));
  }
  throw new VolterraError(
    'NOT_CONVERGED',
    `cross interpolation did not converge in ${MAX_SWEEPS} sweeps (worst at index ${worst}): the function is noisy or has many jumps; list breakpoints, raise tolerance or use format 'full'`,
  );
}
