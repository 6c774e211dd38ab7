import { maxAbs } from '../../base/arrays.js';
import { bitsFor } from '../../base/bits.js';
import { hasCode } from '../../base/errors.js';
import { fillFrom, type Sequence } from '../../base/sequence.js';
import type { Work } from '../../base/work.js';
import { levelTolerances } from './level-tolerances.js';
import { cross, type CrossSettings } from './cross.js';
import { fromExpansion } from './from-expansion.js';
import { roundLevels } from './round-levels.js';
import { mask } from './shifts.js';
import { entry, expander, pad, scaleByPowers, subtrain, type Train } from './train.js';
import { ttSvd } from './tt-svd.js';

export interface TrainSequence extends Sequence {
  readonly train: Train;
}

export function trainSequence(train: Train): TrainSequence {
  let fill: ReturnType<typeof expander> | undefined;
  return {
    train,
    count: 2 ** train.length,
    at: (index) => entry(train, index),
    scaledByPowers: (rate) => trainSequence(scaleByPowers(train, rate)),
    fill: (out, start) => (fill ??= expander(train))(out, start),
  };
}

/** Up to here a function is sampled at every index, so that nothing can be missed. */
const EXHAUSTIVE_BITS = 12;

function* fromAllEntries(sequence: Sequence, bits: number, settings: CrossSettings): Work<Train> {
  const values = new Float64Array(2 ** bits);
  const peaks = new Float64Array(bits + 1);
  const chunk = sequence.stored ? 2 ** 16 : 64;
  for (let slot = 0, start = 0; slot <= bits; slot++) {
    for (const end = 2 ** slot; start < end; start = Math.min(end, start + chunk)) {
      const part = fillFrom(sequence, values.subarray(start, Math.min(end, start + chunk)), start);
      peaks[slot] = Math.max(peaks[slot], maxAbs(part));
      yield;
    }
  }
  const allowed = levelTolerances(peaks, settings.tolerance);
  const absolute = (t: number): number => allowed[t];
  const train = yield* ttSvd(values, absolute, settings);
  return yield* roundLevels(train, { ...settings, floor: Number.EPSILON, absolute });
}

/** Any sequence as a train of 2^bits entries, accurate level by level. */
export function* compress(sequence: Sequence, bits: number, settings: CrossSettings): Work<Train> {
  if ('train' in sequence) {
    const { train } = sequence as TrainSequence;
    // A sum that was never rounded may cancel inside, which would raise the floors of later products.
    const sized = bits < train.length ? subtrain(train, bits, 0) : pad(train, bits);
    return yield* roundLevels(mask(sized, sequence.count), {
      ...settings,
      floor: 4 * Number.EPSILON,
    });
  }
  const used = Math.max(1, bitsFor(sequence.count));
  if (used < bits) return pad(yield* compress(sequence, used, settings), bits);
  // A stiff matrix magnifies the round-off of its column, so a train takes that from the entries.
  if (sequence.expansion && !sequence.interpolated) {
    const truncation = { ...settings, floor: 0 };
    const train = yield* fromExpansion(sequence.expansion(2 ** bits), bits, truncation);
    return mask(train, sequence.count);
  }
  const build =
    sequence.analytic || (!sequence.stored && bits > EXHAUSTIVE_BITS) ? cross : fromAllEntries;
  const pivots: number[] = [];
  const coarsest = settings.limit / 4;
  try {
    return yield* build(sequence, bits, settings, pivots);
  } catch (error) {
    // The data's own round-off may lie between the aim and the limit.
    if (!hasCode(error, 'RANK_LIMIT') || coarsest <= settings.tolerance) throw error;
    return yield* build(sequence, bits, { ...settings, tolerance: coarsest }, pivots);
  }
}
