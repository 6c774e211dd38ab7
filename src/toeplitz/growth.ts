// Products are accurate relative to their largest entry, so exponential growth would drown the
// early entries. Multiplying entry j of every series by e^(-rate·j) keeps all products intact, and
// the right rate makes the inverse flat.
import { timesExp } from '../base/arrays.js';
import { VolterraError } from '../base/errors.js';
import { fillFrom, type Sequence } from '../base/sequence.js';
import type { Task } from '../base/task.js';
import type { Engine } from '../engine/engine.js';
import { mass } from '../engine/levels.js';
import { doublingProgress, invertLeading, joinHalves, nextHalf } from './divide-conquer.js';

/** A new half that outweighs all before it by this much grows faster than a cubic. */
const GROWTH_RATIO = 16;
/** e^750 passes the range of doubles from any start near 1. */
const MAX_GROWTH = 750;
/** A column this much heavier than its diagonal may grow itself, and lose its early entries when loaded whole. */
const HEAVY_COLUMN = 1e3;
/** Short enough that no rate can overflow it unnoticed. */
const FIRST_LENGTH = 2;

export function overflow(what: string): VolterraError {
  return new VolterraError(
    'OVERFLOW',
    `${what} grows past the range of doubles; solve a shorter interval`,
  );
}

export function damped(sequence: Sequence, rate: number): Sequence {
  if (rate === 0) return sequence;
  if (sequence.scaledByPowers) return sequence.scaledByPowers(-rate);
  return {
    count: sequence.count,
    analytic: sequence.analytic,
    breakpoints: sequence.breakpoints,
    stored: sequence.stored,
    at: (j) => timesExp(sequence.at(j), -rate * j),
    fill(out, start) {
      fillFrom(sequence, out, start);
      for (let i = 0; i < out.length; i++) out[i] = timesExp(out[i], -rate * (start + i));
    },
  };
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

export async function normsOf<V, K, R>(
  engine: Engine<V, K, R>,
  column: V,
  inverse: V,
): Promise<Pick<FlatInverse<V>, 'condition' | 'gain'>> {
  const [columnPeaks, inversePeaks] = await Promise.all([
    engine.levelPeaks(column),
    engine.levelPeaks(inverse),
  ]);
  const gains = inversePeaks.map((peaks) => mass(peaks));
  return {
    condition: Math.max(1, ...columnPeaks.map((peaks, row) => mass(peaks) * gains[row])),
    gain: Math.max(...gains),
  };
}

/** Divide and conquer up to `reach` entries, which corrects each row's rate after every doubling. */
export async function invertWatchingGrowth<V, K, R>(
  engine: Engine<V, K, R>,
  columns: readonly Sequence[],
  { count, length, reach }: { count: number; length: number; reach: number },
  task: Task,
): Promise<FlatInverse<V>> {
  let rates = columns.map(() => 0);
  const load = (size: number): Promise<V> =>
    engine.load(
      columns.map((column, row) => damped(column, rates[row])),
      size,
    );
  const whole = await load(length);
  const light = (await engine.levelPeaks(whole)).every(
    (peaks, row) =>
      columns[row].analytic || mass(peaks) <= HEAVY_COLUMN * Math.abs(columns[row].at(0)),
  );
  const block = async (size: number): Promise<V> =>
    light && rates.every((rate) => rate === 0) ? engine.leading(whole, size) : load(size);

  const first = await block(Math.min(reach, engine.directLength));
  let inverse = await invertLeading(engine, first, reach);
  const grows = (peaks: Float64Array): boolean =>
    peaks.some(
      (_, slot) => slot > 0 && !(mass(peaks, slot + 1) <= GROWTH_RATIO * mass(peaks, slot)),
    );
  if ((await engine.levelPeaks(inverse)).some(grows)) {
    engine.release(inverse);
    inverse = await invertLeading(engine, first, FIRST_LENGTH);
  }
  engine.release(first);

  for (let size = engine.length(inverse); ; size *= 2) {
    const changes = (await engine.levelPeaks(inverse)).map((peaks, row) => {
      const earlier = mass(peaks, peaks.length - 1);
      const ratio = size === 1 ? 1 : (peaks[peaks.length - 1] * size) / 2 / earlier;
      if (!Number.isFinite(ratio)) throw overflow('the inverse');
      const steady =
        rates[row] === 0 ? ratio <= GROWTH_RATIO : (ratio > 0.5 && ratio < 2) || size > count;
      return steady ? 0 : Math.max(-rates[row], Math.log(Math.max(ratio, 1e-3)) / (size / 2));
    });
    if (changes.some((change) => change !== 0)) {
      rates = rates.map((rate, row) => rate + changes[row]);
      const previous = inverse;
      inverse = await engine.scaleByPowers(
        previous,
        changes.map((change) => -change),
      );
      engine.release(previous);
    }
    if (rates.some((rate) => rate * Math.min(size, count) > 2 * MAX_GROWTH))
      throw overflow('the inverse');
    task.progress(doublingProgress(size, reach));
    if (size >= reach) break;
    const column = await block(2 * size);
    const [lower, half] = [inverse, await nextHalf(engine, column, inverse)];
    // Past `count` the column is padding, whose inverse means nothing.
    const upper = engine.mask(half, Math.min(size, Math.max(0, count - size)));
    inverse = await joinHalves(engine, column, lower, upper);
    engine.release(column, lower, half, upper);
  }
  if (rates.some((rate) => rate * count > MAX_GROWTH)) throw overflow('the inverse');
  const column = rates.every((rate) => rate === 0)
    ? engine.leading(whole, length)
    : await load(length);
  engine.release(whole);
  return { rates, column, inverse, ...(await normsOf(engine, column, inverse)) };
}
