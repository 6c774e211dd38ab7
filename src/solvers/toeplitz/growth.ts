// Products are accurate relative to their largest entry, so exponential growth would drown the
// early entries. Multiplying entry j of every series by e^(-rate·j) keeps all products intact, and
// the right rate makes the inverse flat.
import { maxAbs, timesExp } from '../../base/arrays.js';
import { VolterraError } from '../../base/errors.js';
import type { ScaledSequence } from '../../base/scaled-sequence.js';
import { fillFrom, type Sequence } from '../../base/sequence.js';
import type { Task } from '../../base/task.js';
import type { Engine } from '../../engines/engine.js';
import { oneNorm, slotLength } from '../../engines/levels.js';
import { doublingProgress, invertLeading, joinHalves, nextHalf } from './divide-conquer.js';
import { invertNearIdentity, nearIdentityLength } from './near-identity.js';
import { cut } from './vectors.js';

/** A new half that outweighs all before it by this much grows faster than a cubic. */
const GROWTH_RATIO = 16;
/** e^750 passes the range of doubles from any start near 1. */
export const MAX_GROWTH = 750;
/**
 * If the 1-norm of a column is over this many times its diagonal, the column itself may grow. Its
 * leading blocks are then loaded apart, each at its own scale.
 */
const HEAVY_COLUMN = 1e3;
/** Where the first block already grows, the doubling starts again from this length, at which no rate can overflow. */
const FIRST_LENGTH = 2;

export function overflow(what: string): VolterraError {
  return new VolterraError(
    'OVERFLOW',
    `${what} grows past the range of doubles; solve a shorter interval`,
  );
}

export function damped(sequence: Sequence, rate: number): ScaledSequence {
  if (rate === 0) return sequence;
  if (sequence.scaledByPowers) return sequence.scaledByPowers(-rate);
  return {
    count: sequence.count,
    analytic: sequence.analytic,
    breakpoints: sequence.breakpoints,
    stored: sequence.stored,
    unscaled: sequence,
    rate: -rate,
    at: (j) => timesExp(sequence.at(j), -rate * j),
    fill(out, start) {
      fillFrom(sequence, out, start);
      for (let i = 0; i < out.length; i++) out[i] = timesExp(out[i], -rate * (start + i));
    },
  };
}

/** Whether exponential growth may be taken out of the series, and whether it was. */
export interface Damping {
  readonly allowed: boolean;
  used: boolean;
}

export interface GrowthPlan {
  /** The entries that matter, the power of two that holds them, and how many of the inverse's are wanted. */
  readonly count: number;
  readonly length: number;
  readonly reach: number;
  readonly damping: Damping;
  /** For one row: the doubling may start from a long block; see near-identity.ts. */
  readonly longStart?: boolean;
}

export interface FlatInverse<V> {
  /** The growth per entry, for each row; 0 for all but exponential growth. */
  readonly rates: number[];
  /** The damped column, in full length. */
  readonly column: V;
  readonly inverse: V;
  /** About ‖A‖·‖B‖ and ‖B‖ after damping, the largest over the rows. */
  readonly condition: number;
  readonly gain: number;
}

export function normsOf(
  column: readonly Float64Array[],
  inverse: readonly Float64Array[],
): Pick<FlatInverse<never>, 'condition' | 'gain'> {
  const gains = inverse.map((peaks) => oneNorm(peaks));
  return {
    condition: Math.max(1, ...column.map((peaks, row) => oneNorm(peaks) * gains[row])),
    gain: Math.max(...gains),
  };
}

/** The 1-norm of a level over that of all before it: about 1 for a flat vector. */
function growthRatio(peaks: Float64Array, slot = peaks.length - 1): number {
  return (peaks[slot] * slotLength(slot)) / oneNorm(peaks, slot);
}

export function growsAt(peaks: Float64Array, slot: number): boolean {
  return slot > 0 && !(growthRatio(peaks, slot) <= GROWTH_RATIO);
}

/** What to add to a row's rate, judged by the last level of its inverse, unless that is partly padding. */
function rateChange(peaks: Float64Array, rate: number, padded: boolean): number {
  const ratio = growthRatio(peaks);
  if (!Number.isFinite(ratio)) throw overflow('the inverse');
  const steady = rate === 0 ? ratio <= GROWTH_RATIO : ratio < 2 && (ratio > 0.5 || padded);
  return steady
    ? 0
    : Math.max(-rate, Math.log(Math.max(ratio, 1e-3)) / slotLength(peaks.length - 1));
}

/** Divide and conquer up to `reach` entries, which corrects each row's rate after every doubling. */
export async function invertWatchingGrowth<V, K, R>(
  engine: Engine<V, K, R>,
  columns: readonly Sequence[],
  { count, length, reach, damping, longStart }: GrowthPlan,
  task: Task,
): Promise<FlatInverse<V>> {
  let rates = columns.map(() => 0);
  const undamped = (): boolean => rates.every((rate) => rate === 0);
  const load = (size: number): Promise<V> =>
    engine.load(
      columns.map((column, row) => damped(column, rates[row])),
      size,
    );
  const whole = await load(length);
  const wholePeaks = await engine.levelPeaks(whole);
  const canShareLoad = columns.every(
    (column, row) =>
      column.analytic || oneNorm(wholePeaks[row]) <= HEAVY_COLUMN * Math.abs(column.at(0)),
  );
  const block = async (size: number): Promise<V> =>
    canShareLoad && undamped() ? engine.leading(whole, size) : load(size);

  const first = await block(Math.min(reach, engine.directLength));
  const long = longStart && nearIdentityLength(wholePeaks[0], Math.min(count, reach));
  const start = long
    ? await invertNearIdentity(engine, await block(long), columns[0].at(0), task.part(0, 0.4))
    : undefined;
  let inverse = start ?? (await invertLeading(engine, first, reach));
  let peaks = await engine.levelPeaks(inverse);
  if (peaks.some((row) => row.some((_, slot) => growsAt(row, slot)))) {
    engine.release(inverse);
    inverse = await invertLeading(engine, first, FIRST_LENGTH);
    peaks = await engine.levelPeaks(inverse);
  }
  engine.release(first);

  for (let size = engine.length(inverse); ; size *= 2) {
    const changes = peaks.map((row, index) =>
      size === 1 ? 0 : rateChange(row, rates[index], size > count),
    );
    if (damping.allowed && changes.some((change) => change !== 0)) {
      damping.used = true;
      rates = rates.map((rate, row) => rate + changes[row]);
      const previous = inverse;
      inverse = await engine.scaleByPowers(
        previous,
        changes.map((change) => -change),
      );
      peaks = await engine.levelPeaks(inverse);
      engine.release(previous);
    }
    // A rate from a short block is rough, so only the final one is held to the limit for the whole length.
    const most = size < reach ? (2 * MAX_GROWTH) / size : MAX_GROWTH / count;
    if (rates.some((rate) => rate > most)) throw overflow('the inverse');
    task.progress(doublingProgress(size, reach));
    if (size >= reach) break;

    const column = await block(2 * size);
    // Past `count` the column is padding, whose inverse means nothing.
    const upper = cut(
      engine,
      await nextHalf(engine, column, inverse),
      Math.min(size, Math.max(0, count - size)),
    );
    const added = await engine.levelPeaks(upper);
    peaks = peaks.map((row, index) => Float64Array.of(...row, maxAbs(added[index])));
    const lower = inverse;
    inverse = await joinHalves(engine, column, lower, upper);
    engine.release(column, lower, upper);
  }
  if (undamped()) return { rates, column: whole, inverse, ...normsOf(wholePeaks, peaks) };
  engine.release(whole);
  const column = await load(length);
  return { rates, column, inverse, ...normsOf(await engine.levelPeaks(column), peaks) };
}
