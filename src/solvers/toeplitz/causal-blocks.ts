// A transform's round-off follows the product of its operands' 2-norms. Where they grow, most of
// that belongs to terms a(i)·b(j) which a causal convolution drops, and it drowns those that it keeps.
// The kept terms form a triangle in (i, j): a square, and two triangles of half the size.
import { maxAbs } from '../../base/arrays.js';

/** Entries from `start` on get the first `count` entries of a ∗ b added. */
export interface Block {
  readonly a: Float64Array;
  readonly b: Float64Array;
  readonly start: number;
  readonly count: number;
}

/**
 * A triangle is split if its one product would have over this many times the round-off of the kept
 * terms alone. Constant operands give 2 and ramps 8, so they are not split.
 */
const MAX_ROUNDOFF_RATIO = 16;
/** Squares of entries around these sizes stay in the range of doubles. */
const [SMALL_NORM, LARGE_NORM] = [1e-140, 1e140];

function twoNorm(values: Float64Array): number {
  let [even, odd, j] = [0, 0, 0];
  for (; j + 1 < values.length; j += 2) {
    even += values[j] * values[j];
    odd += values[j + 1] * values[j + 1];
  }
  const norm = Math.sqrt(even + odd + (j < values.length ? values[j] ** 2 : 0));
  if (norm > SMALL_NORM && norm < LARGE_NORM) return norm;
  const peak = maxAbs(values);
  return peak && peak * twoNorm(values.map((value) => value / peak));
}

/** Products whose sum is the first `count` entries of a ∗ b. Operands that do not grow give just one. */
export function causalBlocks(a: Float64Array, b: Float64Array, count: number): Block[] {
  const blocks: Block[] = [];
  // Breadth first, so that large squares set the scale before small triangles are judged.
  const triangles: Block[] = [{ a, b, start: 0, count }];
  let kept = 0;
  for (const triangle of triangles) {
    const { start, count: size } = triangle;
    const half = Math.ceil(size / 2);
    const [[aLow, aHigh], [bLow, bHigh]] = [triangle.a, triangle.b].map((x) => [
      x.subarray(0, half),
      x.subarray(half),
    ]);
    const norms = [aLow, aHigh, bLow, bHigh].map(twoNorm);
    const [aNorm, bNorm] = [Math.hypot(norms[0], norms[1]), Math.hypot(norms[2], norms[3])];
    if (aNorm === 0 || bNorm === 0) continue;
    kept = Math.max(kept, norms[0] * norms[2]);
    if (
      triangle.a.length + triangle.b.length - 1 <= size ||
      aNorm * bNorm <= MAX_ROUNDOFF_RATIO * kept
    ) {
      blocks.push(triangle);
      continue;
    }
    if (norms[0] > 0 && norms[2] > 0)
      blocks.push({ a: aLow, b: bLow, start, count: aLow.length + bLow.length - 1 });
    const rest = { start: start + half, count: size - half };
    triangles.push(
      { ...rest, a: aHigh, b: bLow.subarray(0, rest.count) },
      { ...rest, a: aLow.subarray(0, rest.count), b: bHigh },
    );
  }
  return blocks;
}
