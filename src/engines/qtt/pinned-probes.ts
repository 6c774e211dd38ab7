// A random sketch sees a block's root mean square, in which a lone spike of a long block vanishes.
// A causal product has its spikes where its rougher operand has them, so the sketch also reads the
// product's entries at that operand's pivot rows.
import type { Work } from '../../base/work.js';
import { pivotSteps } from './round-levels.js';
import { maxRankOf, type Train } from './train.js';

export interface PinnedProbes {
  /** A multiple of four. */
  readonly count: number;
  /** For each bond, how each probe grows by a bit, as in `sketchRecipe`. */
  readonly recipes: readonly Float64Array[];
}

export function* pinnedProbes(train: Train): Work<PinnedProbes> {
  const count = 4 * Math.ceil(maxRankOf(train) / 4);
  // The probe that holds each pivot row. In a recipe, bit 0 can only continue the same probe.
  let holders = [0];
  const recipes = (yield* pivotSteps(train)).choices.map((choices) => {
    const recipe = new Float64Array(3 * count);
    const staying = new Set(choices.flatMap((row) => (row % 2 ? [] : [holders[row / 2]])));
    let free = -1;
    holders = choices.map((row) => {
      const [parent, bit] = [holders[Math.floor(row / 2)], row % 2];
      if (bit === 1) for (free++; staying.has(free);) free++;
      const probe = bit === 1 ? free : parent;
      recipe.set([1 - bit, bit, parent], 3 * probe);
      return probe;
    });
    return recipe;
  });
  return { count, recipes };
}

/** The recipe with the pinned probes put in before its probe number `at`. */
export function withPinned(recipe: Float64Array, pinned: Float64Array, at: number): Float64Array {
  const joined = new Float64Array(recipe.length + pinned.length);
  const count = pinned.length / 3;
  for (let j = 0; j < joined.length / 3; j++) {
    const isPinned = j >= at && j < at + count;
    const [from, k] = isPinned ? [pinned, j - at] : [recipe, j < at ? j : j - count];
    joined[3 * j] = from[3 * k];
    joined[3 * j + 1] = from[3 * k + 1];
    joined[3 * j + 2] = from[3 * k + 2] + (isPinned ? at : j < at ? 0 : count);
  }
  return joined;
}
