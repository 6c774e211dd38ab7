import { maxAbs, powerOfTwoNear } from '../../base/arrays.js';
import type { Work } from '../../base/work.js';
import {
  borrowScratch,
  newDoubles,
  type Scratch,
  type ScratchMatrix,
} from '../../math/dense-kernels.js';
import {
  matrix,
  pickColumns,
  pickRows,
  skeletonColumns,
  times,
  timesInScratch,
  type Matrix,
} from '../../math/dense.js';
import { skeletonTrain, type Truncation } from './skeleton.js';
import { sliceTimes, tall, wide, type Train } from './train.js';

/** Rows whose combinations, with coefficients of order 1, give all rows up to round-off. */
function spanningRows(scratch: Scratch, { rows, columns, address }: ScratchMatrix): number[] {
  const balanced = scratch.matrix(columns, rows);
  const { heap } = scratch;
  for (let j = 0, to = balanced.address >>> 3; j < columns; j++) {
    const first = (address >>> 3) + j;
    const end = first + rows * columns;
    let peak = Number.MIN_VALUE;
    for (let at = first; at < end; at += columns)
      if (Math.abs(heap[at]) > peak) peak = Math.abs(heap[at]);
    for (let at = first; at < end; at += columns) heap[to++] = (heap[at] / peak) * 2 ** 53;
  }
  const chosen = skeletonColumns(scratch, balanced);
  return chosen.length > 0 ? chosen : [0];
}

/**
 * For each bond, the left vectors of a few positions in a block whose entries determine the whole
 * block. A block is small at these positions only if it is small everywhere.
 */
export function* pivotRows(train: Train): Work<Matrix[]> {
  return (yield* pivotSteps(train)).probes;
}

/** The pivot rows, and how each came from the bond below: 2 · (its row there) + bit. */
export function* pivotSteps(train: Train): Work<{ probes: Matrix[]; choices: number[][] }> {
  const choices: number[][] = [];
  const probes = [matrix(1, 1, Float64Array.of(1))];
  for (let k = 0; k < train.length - 1; k++) {
    const scratch = borrowScratch();
    const { address } = timesInScratch(scratch, probes[k], wide(train[k]));
    const [rows, columns] = [2 * probes[k].rows, train[k].right];
    choices.push(spanningRows(scratch, { rows, columns, address }));
    probes.push(pickRows(matrix(rows, columns, scratch.view(address, rows * columns)), choices[k]));
    scratch.giveBack();
    yield;
  }
  return { probes, choices };
}

function largestProduct({ rows, columns, data }: Matrix, vector: Float64Array): number {
  let peak = 0;
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let j = 0; j < columns; j++) sum += data[i * columns + j] * vector[j];
    peak = Math.max(peak, Math.abs(sum));
  }
  return peak;
}

/** The largest absolute value of entry 0, and of each level. They are true entries, near the largest. */
export function* levelPeaks(train: Train): Work<Float64Array> {
  const probes = yield* pivotRows(train);
  const peaks = new Float64Array(train.length + 1);
  let head: Float64Array = Float64Array.of(1);
  for (let k = train.length - 1; k >= 0; k--) {
    peaks[k + 1] = largestProduct(probes[k], sliceTimes(train[k], 1, head));
    head = sliceTimes(train[k], 0, head);
  }
  peaks[0] = Math.abs(head[0]);
  return peaks;
}

/** The largest sum of absolute terms in each column of probes · blocks, or a little more. */
function termSizes(probes: Matrix, blocks: Matrix): Float64Array {
  const sizes = newDoubles(blocks.columns);
  for (let state = 0; state < blocks.rows; state++) {
    let peak = 0;
    for (let i = 0; i < probes.rows; i++)
      peak = Math.max(peak, Math.abs(probes.data[i * probes.columns + state]));
    for (let j = 0; j < blocks.columns; j++)
      sizes[j] += peak * Math.abs(blocks.data[state * blocks.columns + j]);
  }
  return sizes;
}

/** Rounds in the maximum norm, each level to its own size. */
export function* roundLevels(train: Train, truncation: Truncation): Work<Train> {
  const probes = yield* pivotRows(train);
  let blocks = matrix(1, 1, Float64Array.of(1));
  return yield* skeletonTrain(
    {
      bits: train.length,
      *split(bond) {
        yield;
        const stride = blocks.columns;
        blocks = matrix(train[bond].left, 2 * stride, times(tall(train[bond]), blocks).data);
        return {
          values: times(probes[bond], blocks),
          stride,
          sizes: termSizes(probes[bond], blocks),
        };
      },
      keep(columns) {
        blocks = pickColumns(blocks, columns);
      },
    },
    truncation,
  );
}

/** The vector divided by `unit`, with every state scaled by a power of two so that its left vector is near 1. */
export function* balance(train: Train, unit: number): Work<Train> {
  const units = (yield* pivotRows(train)).map((probes) =>
    Array.from({ length: probes.columns }, (_, state) => {
      const peak = maxAbs(pickColumns(probes, [state]).data);
      return peak === 0 ? 0 : powerOfTwoNear(peak);
    }),
  );
  units.push([unit]);
  return train.map(({ left, right, data }, k) => {
    const rescale = (value: number, at: number): number => {
      const to = units[k + 1][at % right];
      return to === 0 ? 0 : (value * units[k][Math.floor(at / (2 * right))]) / to;
    };
    return { left, right, data: data.map(rescale) };
  });
}
