import type { Sequence } from '../../base/sequence.js';
import type { Engine } from '../../engines/engine.js';

/** a ∗ b, both loaded to `length`: the first `length` entries if `count` needs no more, and else all. */
export async function productOf<V, K, R>(
  engine: Engine<V, K, R>,
  a: Sequence,
  b: Sequence,
  count: number,
  length: number,
): Promise<R> {
  const first = await engine.load([a], length);
  const kernel = await engine.prepare(first);
  engine.release(first);
  const second = await engine.load([b], length);
  const product = await (count <= length
    ? engine.multiply(kernel, second)
    : engine.wholeProduct(kernel, second));
  engine.release(kernel, second);
  const [result] = await engine.read(product, count);
  engine.release(product);
  return result;
}
