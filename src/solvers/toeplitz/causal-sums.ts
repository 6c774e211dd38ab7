import { analyticSequence } from '../../base/analytic.js';
import { sequenceOf } from '../../base/sequence.js';
import type { Task } from '../../base/task.js';
import type { Engine } from '../../engines/engine.js';
import { lengthFor } from './vectors.js';

const PREFIX_RATIO = 4;

/** The sums of weight(j - k) · data[k] over k ≤ j, each accurate relative to the sums near it. */
export async function causalSums<V, K>(
  engine: Engine<V, K, Float64Array>,
  weight: (p: number) => number,
  data: Float64Array,
  task: Task,
): Promise<Float64Array> {
  const whole = lengthFor(data.length);
  const weights = await engine.load([analyticSequence(data.length, weight)], whole);
  const values = await engine.load([sequenceOf(data)], whole);
  let sums: Float64Array | undefined;
  // A transform's round-off follows its largest entry, so early sums are redone from short prefixes.
  for (let length = whole; length > 1 || !sums; length /= PREFIX_RATIO) {
    const [head, start] = [weights, values].map((vector) => engine.leading(vector, length));
    const kernel = await engine.prepare(head);
    const product = await engine.multiply(kernel, start);
    const [prefix] = await engine.read(product, Math.min(length, data.length));
    engine.release(head, start, kernel, product);
    sums?.set(prefix);
    sums ??= prefix;
    task.progress(1 - length / whole / PREFIX_RATIO);
  }
  sums[0] = weight(0) * data[0];
  return sums;
}
