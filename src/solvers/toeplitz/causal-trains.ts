// The causal product of two trains, split as in causal-blocks.ts where they grow steeply:
// rounding an operand, QTT-FFT and the GPU's sketch all err by a share of terms that are dropped.
import { finishWith } from '../../base/work.js';
import type { Task } from '../../base/task.js';
import type { Engine } from '../../engines/engine.js';
import { trainSequence } from '../../engines/qtt/compress.js';
import type { QttKernel } from '../../engines/qtt/qtt-engine.js';
import { norm } from '../../engines/qtt/round-frobenius.js';
import { constantTrain, type Train } from '../../engines/qtt/train.js';
import { productOf } from './product.js';

/** As in causal-blocks.ts. It may be larger here, since products are rounded 10^4 times finer than `tolerance`. */
const MAX_ROUNDOFF_RATIO = 1000;

export function causalProduct(
  { engine, inverter }: Record<'engine' | 'inverter', Engine<Train, QttKernel, Train>>,
  first: Train,
  second: Train,
  task: Task,
): Promise<Train> {
  const product = (a: Train, b: Train, count: number): Promise<Train> =>
    productOf(inverter, trainSequence(a), trainSequence(b), count, engine.length(a));

  /** `scale` is the size of the terms kept so far on this level. A triangle at entry 0 has none yet. */
  async function triangle(a: Train, b: Train, scale?: { kept: number }): Promise<Train> {
    const size = engine.length(a);
    if (size <= 4) return product(a, b, size);
    const [aLow, bLow] = [engine.leading(a, size / 2), engine.leading(b, size / 2)];
    const norms: number[] = [];
    for (const x of [a, b, aLow, bLow]) norms.push(await finishWith(task, norm(x)));
    const level = scale ?? { kept: 0 };
    level.kept = Math.max(level.kept, norms[2] * norms[3]);
    if (norms[0] === 0 || norms[1] === 0) return constantTrain(0, a.length);
    if (norms[0] * norms[1] <= MAX_ROUNDOFF_RATIO * level.kept) return product(a, b, size);
    const square = await product(aLow, bLow, size - 1);
    const upper = await engine.combine([
      [1, engine.upperHalf(square)],
      [1, await triangle(engine.upperHalf(a), bLow, level)],
      [1, await triangle(aLow, engine.upperHalf(b), level)],
    ]);
    const lower = scale ? engine.leading(square, size / 2) : await triangle(aLow, bLow);
    return engine.combine([[1, await engine.concat(lower, upper)]]);
  }
  return triangle(first, second);
}
