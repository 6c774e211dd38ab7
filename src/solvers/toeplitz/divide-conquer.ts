import type { Task } from '../../base/task.js';
import type { Engine } from '../../engines/engine.js';

/** From the inverse B of a leading block, the next as many entries: -B·C·B·e₀, in five transforms. */
export async function nextHalf<V, K, R>(
  engine: Engine<V, K, R>,
  column: V,
  inverse: V,
): Promise<V> {
  const block = engine.leading(column, 2 * engine.length(inverse));
  const kernel = await engine.prepare(inverse);
  const coupled = await engine.middleProduct(kernel, block);
  const half = await engine.multiply(kernel, coupled, -1);
  engine.release(block, kernel, coupled);
  return half;
}

export async function joinHalves<V, K, R>(
  engine: Engine<V, K, R>,
  column: V,
  lower: V,
  upper: V,
): Promise<V> {
  const joined = await engine.concat(lower, upper);
  return engine.trimInverse?.(joined, column) ?? joined;
}

export async function invertLeading<V, K, R>(
  engine: Engine<V, K, R>,
  column: V,
  length: number,
): Promise<V> {
  const block = engine.leading(column, Math.min(length, engine.directLength));
  const inverse = await engine.invertDirectly(block);
  engine.release(block);
  return inverse;
}

/** A doubling costs about its length in full format, and about its bits in QTT; this lies between. */
export function doublingProgress(size: number, length: number): number {
  return (size / length + Math.log2(size) / Math.log2(length)) / 2;
}

/** The first `length` entries of the inverse's first column. */
export async function divideConquer<V, K, R>(
  engine: Engine<V, K, R>,
  column: V,
  length: number,
  task: Task,
): Promise<V> {
  let inverse = await invertLeading(engine, column, length);
  while (engine.length(inverse) < length) {
    const [lower, upper] = [inverse, await nextHalf(engine, column, inverse)];
    inverse = await joinHalves(engine, column, lower, upper);
    engine.release(lower, upper);
    task.progress(doublingProgress(engine.length(inverse), length));
  }
  return inverse;
}
