import { maxAbs } from '../../base/arrays.js';
import type { Work } from '../../base/work.js';
import { factorRows, leadingRows, leftSingular, times, transpose } from '../../math/dense.js';
import { rankLimit } from './skeleton.js';
import { absorbLeft, absorbRight, newCore, tall, wide, type Core, type Train } from './train.js';

export function twoNorm(values: ArrayLike<number>): number {
  const peak = maxAbs(values);
  if (peak === 0) return 0;
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += (values[i] / peak) ** 2;
  return peak * Math.sqrt(sum);
}

/** The same vector with orthonormal rows in every core but the first, which then holds the norm. */
function* orthogonalize(train: Train): Work<Core[]> {
  const cores = [...train];
  for (let k = cores.length - 1; k > 0; k--) {
    const { lower, rows } = factorRows(wide(cores[k]));
    cores[k] = newCore(rows.rows, cores[k].right, rows.data);
    cores[k - 1] = absorbRight(cores[k - 1], lower);
    yield;
  }
  return cores;
}

export function* norm(train: Train): Work<number> {
  return twoNorm((yield* orthogonalize(train))[0].data);
}

/** How many leading values to keep, at least one, so that the 2-norm of the others is within `allowed`. */
export function keptCount(values: ArrayLike<number>, allowed: number): number {
  let count = values.length;
  for (let tail = 0; count > 1; count--) {
    tail += values[count - 1] === 0 ? 0 : (values[count - 1] / allowed) ** 2;
    if (tail > 1) break;
  }
  return count;
}

/** Oseledets' rounding: the error's 2-norm is at most `tolerance` times the vector's, or times `scale`. */
export function* roundFrobenius(
  train: Train,
  tolerance: number,
  maxRank: number,
  scale?: number,
): Work<Train> {
  const cores = yield* orthogonalize(train);
  const allowed = (tolerance * (scale ?? twoNorm(cores[0].data))) / Math.sqrt(cores.length);
  for (let k = 0; k < cores.length - 1; k++) {
    const { vectors, values } = yield* leftSingular(tall(cores[k]));
    const basis = leadingRows(vectors, Math.min(cores[k].right, keptCount(values, allowed)));
    if (basis.rows > maxRank) throw rankLimit(maxRank);
    cores[k + 1] = absorbLeft(times(basis, tall(cores[k])), cores[k + 1]);
    cores[k] = newCore(cores[k].left, basis.rows, transpose(basis).data);
    yield;
  }
  return cores;
}
