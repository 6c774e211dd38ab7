// An engine computes a residual with the round-off that caused the error, and from a column that it
// has rounded itself, so its check is blind below round-off times the condition number. Where that
// could pass the limit, the answer is refined here against the caller's own numbers, on the CPU.
import { maxAbs, timesExp } from '../../base/arrays.js';
import { sequenceOf } from '../../base/sequence.js';
import type { Task } from '../../base/task.js';
import { finishWith } from '../../base/work.js';
import { createCpuEngine } from '../../engines/cpu/full-engine.js';
import { accuracyLost } from './accuracy.js';
import { divideConquer } from './divide-conquer.js';
import { exactResidual, timesPowers, type Multiply } from './exact-residual.js';
import { overflow } from './growth.js';
import { productOf } from './product.js';
import { lengthFor } from './vectors.js';

/** A correction comes from an inverse that is itself inexact, so it must be well within the limit. */
const MARGIN = 8;
const MAX_ROUNDS = 6;
/**
 * An error of over this many times the limit cannot be corrected: the residual's own round-off may
 * be 2^-20 of the first correction.
 */
export const MAX_CORRECTABLE = 2 ** 16;

export interface Verification {
  readonly column: Float64Array;
  /** Left out for an inverse. */
  readonly rhs?: Float64Array;
  /** The growth per entry that was taken out of the series. */
  readonly growth: number;
  readonly limit: number;
}

/** Corrects `y` in place until it is within the limit, and says whether it had to. */
export async function verify(
  y: Float64Array,
  { column, rhs, growth, limit }: Verification,
  task: Task,
): Promise<boolean> {
  const count = y.length;
  const length = lengthFor(count);
  const ratio = Math.exp(-growth);
  const rate = -Math.log(ratio);
  const engine = createCpuEngine(task);
  const multiply: Multiply = (a, b) =>
    productOf(engine, sequenceOf(a), sequenceOf(b), count, length);
  try {
    const a = await finishWith(task, timesPowers(column, ratio));
    const b = await finishWith(
      task,
      timesPowers(rhs ?? new Float64Array(count).fill(1, 0, 1), ratio),
    );
    let inverse: Float64Array | undefined;
    if (rhs) {
      const loaded = await engine.load([sequenceOf(a.high)], length);
      const whole = await divideConquer(engine, loaded, length, task.part(0, 0));
      [inverse] = await engine.read(whole, count);
      engine.release(loaded, whole);
    }
    for (let round = 1, allowed = MAX_CORRECTABLE * limit; ; round++) {
      const x = await finishWith(task, timesPowers(y, ratio));
      const residual = await exactResidual(a, b, x, multiply, task);
      const damped = await multiply(inverse ?? x.high, residual);
      const change = rate === 0 ? damped : damped.map((value, j) => timesExp(value, rate * j));
      const [size, dampedSize] = [maxAbs(change), maxAbs(damped)];
      // The early entries of a growing solution are tiny, and their error shows only after damping.
      const error = size && Math.max(size / maxAbs(y), dampedSize / maxAbs(x.high));
      if (error <= limit / MARGIN) return round > 1;
      if (!(error < allowed) || round === MAX_ROUNDS) throw accuracyLost(error, limit);
      allowed = error / 2;
      for (let j = 0; j < count; j++) y[j] += change[j];
      if (maxAbs(y) === Infinity) throw overflow('the result');
    }
  } finally {
    engine.dispose();
  }
}
