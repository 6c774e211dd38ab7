// Where each read-back is a slow round trip to a GPU, growth is judged once: all doublings run
// undamped, and the levels that round-off has not yet spoilt give the rate.
import { maxAbs, timesExp } from '../../base/arrays.js';
import type { Sequence } from '../../base/sequence.js';
import type { Task } from '../../base/task.js';
import type { Engine } from '../../engines/engine.js';
import { slotLength } from '../../engines/levels.js';
import { doublingProgress, invertLeading, joinHalves, nextHalf } from './divide-conquer.js';
import {
  damped,
  growsAt,
  MAX_GROWTH,
  normsOf,
  type FlatInverse,
  type GrowthPlan,
} from './growth.js';
import { cut } from './vectors.js';

/**
 * The column is loaded once, at the scale of its largest entry. A diagonal below this share of that
 * would lose its digits.
 */
const MIN_DIAGONAL = 2 ** -40;
/** Two estimates of the rate must agree on the last entry within e^4, which costs under two digits. */
const MAX_DRIFT = 4;

/** The inverse up to `reach`, and its first block followed by each later level. */
async function invertByLevels<V, K, R>(
  engine: Engine<V, K, R>,
  column: V,
  { count, reach }: GrowthPlan,
  task: Task,
): Promise<{ inverse: V; levels: V[] }> {
  let inverse = await invertLeading(engine, column, reach);
  const levels = [engine.leading(inverse, engine.length(inverse))];
  for (let size = engine.length(inverse); size < reach; size *= 2) {
    const kept = Math.min(size, Math.max(0, count - size));
    const [lower, upper] = [inverse, cut(engine, await nextHalf(engine, column, inverse), kept)];
    inverse = await joinHalves(engine, column, lower, upper);
    engine.release(lower);
    levels.push(upper);
    task.progress(doublingProgress(2 * size, reach));
  }
  return { inverse, levels };
}

/** The last slot that holds no padding, and whose peak round-off has left three digits. */
function lastReliableSlot(peaks: Float64Array, count: number, roundoff: number): number {
  let slot = 0;
  // A doubling magnifies the error of the level before it by that level's own growth.
  const isReliable = (next: number): boolean =>
    2 ** next <= count &&
    Number.isFinite(peaks[next]) &&
    (next < 2 || roundoff * peaks[next - 1] <= 1e-3 * maxAbs(peaks, 0, next - 1));
  while (slot + 1 < peaks.length && isReliable(slot + 1)) slot++;
  return slot;
}

/** The growth per entry, or undefined where the peaks do not show one steady exponential. */
function rateOf(peaks: Float64Array, last: number, count: number): number | undefined {
  if (peaks.every((_, slot) => !growsAt(peaks, slot))) return 0;
  if (last < 2 || !growsAt(peaks, last)) return undefined;
  const [before, rate] = [last - 1, last].map(
    (slot) => Math.log(peaks[slot] / peaks[slot - 1]) / slotLength(slot),
  );
  const steady = last === peaks.length - 1 || Math.abs(rate - before) * count <= MAX_DRIFT;
  return steady && rate > 0 && rate * count <= MAX_GROWTH ? rate : undefined;
}

/** About the peaks of the damped inverse, which stays flat after its last reliable level. */
function dampedPeaks(peaks: Float64Array, last: number, rate: number): Float64Array {
  if (rate === 0) return peaks;
  const atEnd = (slot: number): number => timesExp(peaks[slot], -rate * (2 ** slot - 1));
  return peaks.map((_, slot) => atEnd(Math.min(slot, last)));
}

/** Undefined where one read-back does not settle the rates. */
export async function invertWithOneReadback<V, K, R>(
  engine: Engine<V, K, R>,
  columns: readonly Sequence[],
  plan: GrowthPlan,
  task: Task,
): Promise<FlatInverse<V> | undefined> {
  const { count, length, damping } = plan;
  const whole = await engine.load(columns, length);
  const { inverse, levels } = await invertByLevels(engine, whole, plan, task.part(0, 0.5));
  const [columnPeaks, first, ...later] = await Promise.all(
    [whole, ...levels].map((x) => engine.levelPeaks(x)),
  );
  engine.release(...levels);
  const peaks = first.map((row, index) =>
    Float64Array.of(...row, ...later.map((level) => maxAbs(level[index]))),
  );
  const reliable = peaks.map((row) => lastReliableSlot(row, count, engine.roundoff));
  const rates = peaks.flatMap((row, index) => rateOf(row, reliable[index], count) ?? []);
  const settled =
    rates.length === columns.length &&
    columnPeaks.every((row) => row[0] >= MIN_DIAGONAL * maxAbs(row));
  if (settled && rates.every((rate) => rate === 0))
    return { rates, column: whole, inverse, ...normsOf(columnPeaks, peaks) };
  engine.release(whole, inverse);
  if (!settled || !damping.allowed) return undefined;

  damping.used = true;
  const column = await engine.load(
    columns.map((sequence, row) => damped(sequence, rates[row])),
    length,
  );
  const flat = await invertByLevels(engine, column, plan, task.part(0.5, 1));
  engine.release(...flat.levels);
  const norms = normsOf(
    columnPeaks.map((row, index) =>
      row.map((peak, slot) => timesExp(peak, -rates[index] * Math.floor(2 ** (slot - 1)))),
    ),
    peaks.map((row, index) => dampedPeaks(row, reliable[index], rates[index])),
  );
  return { rates, column, inverse: flat.inverse, ...norms };
}
