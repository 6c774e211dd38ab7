import { maxAbs } from '../../base/arrays.js';
import type { Work } from '../../base/work.js';
import { levelTolerances } from './level-tolerances.js';
import { roundFrobenius } from './round-frobenius.js';
import { levelPeaks } from './round-levels.js';
import { rankLimit } from './skeleton.js';
import { absorbLeft, add, leftInterface, maxRankOf, newCore, scale, type Train } from './train.js';

/** Where a rank passes 2^bond, the bits themselves are the smaller basis. */
function spellOutLowBits(train: Train): Train {
  const bond = train.findLastIndex((core, k) => core.left > 2 ** k);
  if (bond < 0) return train;
  const bits = Array.from({ length: bond }, (_, k) => {
    const core = newCore(2 ** k, 2 ** (k + 1));
    for (let l = 0; l < core.left; l++) {
      for (const bit of [0, 1]) core.data[(2 * l + bit) * core.right + l + bit * core.left] = 1;
    }
    return core;
  });
  return [
    ...bits,
    absorbLeft(leftInterface(train.slice(0, bond)), train[bond]),
    ...train.slice(bond + 1),
  ];
}

/**
 * Rounding by levels keeps one state for block 0 even where the others could do its work, as for
 * an exponential. This drops it, if that moves no level by more than `tolerance`.
 */
export function* withMinimalRanks(train: Train, tolerance: number, maxRank: number): Work<Train> {
  const allowed = levelTolerances(yield* levelPeaks(train), tolerance);
  const lean = yield* roundFrobenius(train, tolerance / 4, Infinity);
  const moved = yield* levelPeaks(add(train, scale(lean, -1)));
  const harmless = allowed.every((limit, t) => maxAbs(moved, t === 0 ? 0 : t + 1, t + 2) <= limit);
  const result = harmless ? lean : spellOutLowBits(train);
  if (maxRankOf(result) > maxRank) throw rankLimit(maxRank);
  return result;
}
