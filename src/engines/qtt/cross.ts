// Cross interpolation: the skeleton is chosen from samples of the function, and the train is then
// checked on fresh points. Points that fail join the samples of the next sweep.
import { raise, set } from '../../base/cures.js';
import { hasCode, VolterraError } from '../../base/errors.js';
import { levelOf } from '../../base/expansion.js';
import { seededRandom } from '../../base/random.js';
import type { Sequence } from '../../base/sequence.js';
import type { Work } from '../../base/work.js';
import { matrix } from '../../math/dense.js';
import { levelTolerances } from './level-tolerances.js';
import { entriesAt } from './entries.js';
import { hiddenFeatures } from './features.js';
import { scan, type Mismatch, type ScanSettings } from './scan.js';
import { skeletonTrain, type Truncation } from './skeleton.js';
import { maxRankOf, type Train } from './train.js';

export interface CrossSettings extends Pick<Truncation, 'maxRank' | 'provisional'> {
  /** The error aimed at, relative to each level. */
  readonly tolerance: number;
  /** The largest error accepted, where the function's own round-off passes `tolerance`. */
  readonly limit: number;
  /** Tries for `tolerance` even where a rounded argument would make that much noise. */
  readonly mayBeExact?: boolean;
  /** Asks for a check at evenly spaced indices as well. */
  readonly check?: ScanSettings;
}

type Random = () => number;
type Sampler = (index: number) => number;

const MAX_SWEEPS = 24;
const EVEN_CHECKS = 2048;
const LEVEL_CHECKS = 8;
/** A sweep gains this many pivots at most, or as many as its rank. */
const NEW_PIVOTS = 64;
/** The search for hidden features reports five neighbouring places for each. */
const NEIGHBOURS = 4;
const NOISELESS_RANK = 24;
/** Errors add up over the bonds, so the check allows this many thresholds. */
const CHECK_MARGIN = 30;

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

interface Swept {
  readonly train: Train;
  /** For each bond, the block numbers of the skeleton, block 0 first. */
  readonly keptBlocks: number[][];
}

function* sweep(
  f: Sampler,
  bits: number,
  truncation: Truncation,
  pivots: readonly number[],
  random: Random,
): Work<Swept> {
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
          yield;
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
  return points;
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

/** `pivots` gains the places that had to be sampled, which a later try at another tolerance can start from. */
export function* cross(
  sequence: Sequence,
  bits: number,
  { tolerance, limit, mayBeExact, check, ...ranks }: CrossSettings,
  pivots: number[] = [],
): Work<Train> {
  const count = Math.min(sequence.count, 2 ** bits);
  const f: Sampler = (index) => (index < count ? sequence.at(index) : 0);
  const random = seededRandom(bits);
  const around = (index: number): number[] =>
    [-1, 0, 1, 2]
      .map((offset) => Math.floor(index) + offset)
      .filter((place) => place >= 0 && place < 2 ** bits);
  if (pivots.length === 0) {
    for (const place of sequence.breakpoints ?? []) pivots.push(...around(place));
    if (count < 2 ** bits) pivots.push(...around(count - 1));
  }
  if (sequence.analytic)
    return (yield* sweep(f, bits, { tolerance, floor: 0, ...ranks }, pivots, random)).train;

  const peaks = new Float64Array(bits + 1);
  const noise: number[] = [];
  for (let t = 0; t < bits; t++) {
    noise.push(argumentNoise(f, t, count, random));
    yield;
  }
  function* sample(points: Iterable<number>): Work<number[]> {
    const values: number[] = [];
    for (const index of points) {
      const [value, slot] = [f(index), levelOf(index) + 1];
      peaks[slot] = Math.max(peaks[slot], Math.abs(value));
      if (values.push(value) % 16 === 0) yield;
    }
    return values;
  }
  yield* sample([...pivots, ...freshPoints(bits, count, random)]);

  let worst = 0;
  for (let attempt = 0; attempt < MAX_SWEEPS; attempt++) {
    const [aim, most] = [levelTolerances(peaks, tolerance), levelTolerances(peaks, limit)];
    const absolute = (t: number): number => Math.max(aim[t], Math.min(noise[t], most[t]));
    const sweepTo = (
      truncation: Pick<Truncation, 'absolute' | 'maxRank' | 'provisional'>,
    ): Work<Swept> => sweep(f, bits, { tolerance, floor: 0, ...truncation }, pivots, random);
    let swept: Swept | undefined;
    try {
      // A steep function is noisy only if its argument is rounded, so first try without allowing for that.
      // If there is noise, the rank soon passes NOISELESS_RANK.
      const maxRank = Math.min(ranks.maxRank, NOISELESS_RANK);
      if ((mayBeExact ? aim : most).some((error, t) => noise[t] > error))
        swept = yield* sweepTo({ absolute: (t) => aim[t], maxRank });
    } catch (error) {
      if (!hasCode(error, 'RANK_LIMIT')) throw error;
    }
    const { train, keptBlocks } = swept ?? (yield* sweepTo({ absolute, ...ranks }));
    const points = Float64Array.from([
      ...pivots,
      ...freshPoints(bits, count, random),
      ...(yield* hiddenFeatures(f, keptBlocks, (index) => absolute(levelOf(index)))),
    ]).sort();
    const values = yield* sample(points);
    const allowedOn = (t: number): number =>
      Math.max(Math.min(CHECK_MARGIN * absolute(t), 4 * most[t]), 1e-300 * tolerance);
    let failures: Mismatch[] = [];
    (yield* entriesAt(train, points)).forEach((value, i) => {
      const excess = Math.abs(value - values[i]) / allowedOn(Math.max(0, levelOf(points[i])));
      if (excess > 1) failures.push({ index: points[i], excess });
    });
    if (failures.length === 0 && check) {
      failures = yield* scan(train, sequence, check, allowedOn, NEW_PIVOTS);
      // What the scan finds may be far larger than anything seen before.
      yield* sample(failures.map(({ index }) => index));
    }
    if (failures.length === 0) return train;
    failures.sort((x, y) => y.excess - x.excess);
    worst = failures[0].index;
    // Neighbours fail together, and one pivot serves them all.
    const [fresh, room]: [number[], number] = [[], Math.max(NEW_PIVOTS, maxRankOf(train))];
    for (const { index } of failures) {
      if (fresh.length < room && fresh.every((other) => Math.abs(other - index) > NEIGHBOURS))
        fresh.push(index);
    }
    pivots.push(...fresh.flatMap(around));
  }
  throw new VolterraError(
    'NOT_CONVERGED',
    `cross interpolation did not converge in ${MAX_SWEEPS} sweeps (worst at index ${worst}): the function is noisy or has many jumps`,
    { cures: [set('breakpoints'), raise('tolerance')] },
  );
}
