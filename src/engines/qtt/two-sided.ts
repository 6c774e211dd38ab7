// Products of trains whose contractions run on a device. Both sides are sketched in advance, so the
// device needs no decision from the CPU: one read-back brings all cores, and one SVD a bond links them.
import { maxAbs, powerOfTwoNear } from '../../base/arrays.js';
import { seededRandom } from '../../base/random.js';
import type { Task } from '../../base/task.js';
import { finishNow, finishWith, type Work } from '../../base/work.js';
import {
  factorRows,
  leadingRows,
  leftSingular,
  matrix,
  pickColumns,
  times,
  transpose,
  type Matrix,
} from '../../math/dense.js';
import type { Contractor } from '../contractor.js';
import { oneNorm } from '../levels.js';
import {
  FIXED_PROBES,
  sketchRecipe,
  SketchTooNarrow,
  sketchWidth,
  widerGuess,
  type ProductKind,
  type SketchSettings,
} from './product.js';
import { balance, levelPeaks } from './round-levels.js';
import { ORDINARY_RANK, rankLimit, skeletonTrain } from './skeleton.js';
import {
  maxRankOf,
  newCore,
  pad,
  rankOneCore,
  scale,
  tall,
  wide,
  type Core,
  type Train,
} from './train.js';

/** Levels below this share of the largest would leave the range of f32. */
const SMALLEST_LEVEL = 2 ** -58;
const EXTRA_LEFT_PROBES = 4;

/** The size of the terms that are summed on each level of the product. */
function levelSizes(kind: ProductKind, a: Float64Array, b: Float64Array): number[] {
  const near = (peaks: Float64Array, slot: number): number =>
    maxAbs(peaks, slot - 1, Math.min(slot + 1, peaks.length));
  const sizes = Array.from({ length: b.length - 1 }, (_, t) => {
    if (kind === 'element-wise') return a[t + 1] * b[t + 1];
    const slot = kind === 'middle' ? b.length : t + 1;
    return (
      oneNorm(a, slot + 1) * near(b, slot) +
      oneNorm(b, Math.min(slot + 1, b.length)) * near(a, slot)
    );
  });
  const smallest = SMALLEST_LEVEL * Math.max(1, ...sizes);
  return sizes.map((size) => powerOfTwoNear(Math.max(size, smallest)));
}

function leftProbes(bits: number, width: number): Train {
  return Array.from({ length: bits }, (_, k) => {
    const [core, recipe] = [newCore(k === 0 ? 1 : width, width), sketchRecipe(width, k)];
    for (let j = 0; j < width; j++) {
      core.data[2 * (k === 0 ? 0 : j) * width + j] = recipe[3 * j];
      core.data[(2 * (k === 0 ? 0 : recipe[3 * j + 2]) + 1) * width + j] = recipe[3 * j + 1];
    }
    return core;
  });
}

/** Test 0 is block 0. The others mix all later blocks, each level in units of its size. */
function rightProbes(sizes: readonly number[], width: number): Train {
  const random = seededRandom(width);
  return sizes.map((size, k) => {
    const last = k === sizes.length - 1;
    const [core, recipe] = [newCore(width, last ? 1 : width), sketchRecipe(width, k)];
    core.data[0] = 1;
    for (let j = 1; j < width; j++) {
      core.data[(2 * j + 1) * core.right] = (2 * random() - 1) / size;
      if (last) continue;
      core.data[2 * j * width + j] = recipe[3 * j];
      core.data[(2 * j + 1) * width + recipe[3 * j + 2]] = recipe[3 * j + 1];
    }
    return core;
  });
}

/** The least-squares solution of tests · x = targets, without directions weaker than `cutoff`. */
function solveTruncated(
  tests: Matrix,
  targets: Matrix,
  cutoff: number,
): { solution: Matrix; rank: number } {
  const { vectors, values } = finishNow(leftSingular(tests));
  const rank = Math.min(tests.columns, values.filter((value) => value > cutoff).length);
  const basis = leadingRows(vectors, rank);
  const { lower, rows } = factorRows(times(basis, tests));
  const x = times(basis, targets);
  for (let i = 0; i < rank; i++) {
    for (let j = 0; j < x.columns; j++) {
      let sum = x.data[i * x.columns + j];
      for (let k = 0; k < i; k++) sum -= lower.data[i * rank + k] * x.data[k * x.columns + j];
      x.data[i * x.columns + j] = sum / lower.data[i * rank + i];
    }
  }
  return { solution: times(transpose(rows), x), rank };
}

/** Builds the product's train from the cores that the device sketched. Each kept block is held as a combination of the right probes. */
function* link(
  sketched: readonly Core[],
  right: Train,
  sizes: readonly number[],
  cutoff: number,
  settings: SketchSettings,
): Work<Train> {
  let blocks = matrix(1, 1, Float64Array.of(1));
  let [values, current] = [blocks, 0];
  return yield* skeletonTrain(
    {
      bits: right.length,
      *split(bond) {
        yield;
        current = bond;
        values = matrix(
          sketched[bond].left,
          2 * blocks.columns,
          times(tall(sketched[bond]), blocks).data,
        );
        return { values, stride: blocks.columns };
      },
      keep(columns) {
        if (current === 0) return;
        const width = right[current].left;
        const tests = times(wide(sketched[current]), transpose(wide(right[current])));
        for (let i = 0; i < tests.rows; i++) tests.data[i * width] = 0;
        const { solution, rank } = solveTruncated(tests, pickColumns(values, columns), cutoff);
        if (rank < 2 ** current && sketchWidth(rank, settings.oversampling) > width)
          throw new SketchTooNarrow();
        // Block 0 is test 0, and no other block may hold even round-off of it: it can be far larger.
        solution.data.fill(0, 0, solution.columns);
        for (let j = 0; j < width; j++) solution.data[j * solution.columns] = j === 0 ? 1 : 0;
        blocks = solution;
      },
    },
    { ...settings, absolute: (t) => cutoff * sizes[t] },
  );
}

export async function multiplyOnDevice(
  contractor: Contractor,
  kind: ProductKind,
  a: Train,
  b: Train,
  settings: SketchSettings,
  task: Task,
): Promise<Train> {
  const peaks = [await finishWith(task, levelPeaks(a)), await finishWith(task, levelPeaks(b))];
  const units = peaks.map((levels) => powerOfTwoNear(maxAbs(levels)));
  const [ofA, ofB] = peaks.map((levels, k) => levels.map((peak) => peak / units[k]));
  const relative = levelSizes(kind, ofA, ofB);
  // The product of two small tails could underflow in f32, so scale both until its smallest level is near 1.
  const lift = powerOfTwoNear(Math.min(1, ...relative) ** -0.5);
  const sizes = relative.map((size) => size * lift ** 2);
  const first = await finishWith(task, balance(a, units[0] / lift));
  const second = pad(await finishWith(task, balance(b, units[1] / lift)), a.length);

  let cutoff = Math.max(8 * contractor.roundoff, settings.tolerance / 4);
  const coarsest = cutoff * (settings.slack ?? 1);
  for (
    let guess = Math.max(maxRankOf(a), maxRankOf(b)) + FIXED_PROBES;
    ;
    guess = widerGuess(guess)
  ) {
    const width = sketchWidth(guess, settings.oversampling);
    const right = rightProbes(sizes, width);
    const sketched = await contractor.sketch({
      a: first,
      b: second,
      lastCarry: kind === 'element-wise' ? undefined : [1, 0],
      left: leftProbes(a.length, width + EXTRA_LEFT_PROBES),
      right: kind === 'middle' ? [...right, rankOneCore(0, 1)] : right,
    });
    try {
      const product = await finishWith(task, link(sketched, right, sizes, cutoff, settings));
      return scale(scale(product, units[0] / lift), units[1] / lift);
    } catch (error) {
      if (!(error instanceof SketchTooNarrow)) throw error;
      if (guess > settings.maxRank) throw rankLimit(settings.maxRank);
      // A rank that outgrows even a wide sketch is most likely the device's round-off, so drop more of it.
      if (guess > 2 * ORDINARY_RANK) cutoff = Math.min(coarsest, 8 * cutoff);
    }
  }
}
