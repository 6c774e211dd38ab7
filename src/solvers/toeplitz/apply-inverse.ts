import type { Engine } from '../../engines/engine.js';
import type { Inversion } from './invert.js';
import { plus } from './vectors.js';

/** B·x, which frees x. An inverse of half the length does it as two triangular solves, cheaper than the last doubling. */
export async function applyInverse<V, K, R>(
  engine: Engine<V, K, R>,
  { column, inverse }: Inversion<V>,
  x: V,
): Promise<V> {
  const length = engine.length(x);
  const size = Math.min(length, engine.length(inverse));
  const [block, start] = [engine.leading(inverse, size), engine.leading(x, size)];
  const kernel = await engine.prepare(block);
  const lower = await engine.multiply(kernel, start);
  const rest = size < length ? engine.upperHalf(x) : undefined;
  engine.release(block, start, x);
  if (rest === undefined) {
    engine.release(kernel);
    return lower;
  }
  const known = await engine.prepare(lower);
  const coupled = await engine.middleProduct(known, column);
  engine.release(known);
  const remainder = await plus(engine, rest, -1, coupled, size);
  const upper = await engine.multiply(kernel, remainder);
  engine.release(remainder, kernel);
  const y = await engine.concat(lower, upper);
  engine.release(lower, upper);
  return y;
}
