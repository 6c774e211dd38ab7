// Small steps that the methods share. Each frees the vectors that it is given.
import { ceilPowerOfTwo } from '../../base/bits.js';
import type { Engine, PerRow } from '../../engines/engine.js';

/** The power of two that holds `count` entries; every engine and method takes 4. */
export function lengthFor(count: number): number {
  return Math.max(4, ceilPowerOfTwo(count));
}

/** Zeroes the padding from `count` on. */
export function cut<V, K, R>(engine: Engine<V, K, R>, x: V, count: number): V {
  const masked = engine.mask(x, count);
  engine.release(x);
  return masked;
}

/** The padding goes first: it may be far larger than a sum that cancels, and would set the scale of its rounding. */
export async function sumOf<V, K, R>(
  engine: Engine<V, K, R>,
  terms: readonly (readonly [PerRow, V])[],
  count: number,
): Promise<V> {
  const masked = terms.map(([weight, x]) => [weight, cut(engine, x, count)] as const);
  if (masked.length === 1 && masked[0][0] === 1) return masked[0][1];
  const sum = await engine.combine(masked);
  engine.release(...masked.map(([, x]) => x));
  return sum;
}

/** x + weight · y, up to `count`. */
export function plus<V, K, R>(
  engine: Engine<V, K, R>,
  x: V,
  weight: number,
  y: V,
  count: number,
): Promise<V> {
  const terms = [x, y].map((vector, index) => [index === 0 ? 1 : weight, vector] as const);
  return sumOf(engine, terms, count);
}
