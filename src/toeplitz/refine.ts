// Iterative refinement: y ← y + B·(b - A y). It makes up for a rough inverse, and its last
// correction measures the error of the result.
import { maxAbs } from '../base/arrays.js';
import type { Task } from '../base/task.js';
import type { Engine } from '../engine/engine.js';
import { soFar } from '../engine/levels.js';
import { accuracyLost, type Workbench } from './accuracy.js';
import { Evaluator } from './evaluate.js';
import { overflow } from './growth.js';
import type { Inversion } from './invert.js';
import type { LinearSystem } from './system.js';
import { cut, plus } from './vectors.js';

export interface Refined<R> {
  readonly values: R;
  /** An estimate of the absolute error, and the largest entry, of the damped solution. */
  readonly error: number;
  readonly peak: number;
}

const MAX_ROUNDS = 12;
/** A correction is small, so it needs few digits of its own. */
const CORRECTION_ROUNDOFF = 1e-4;
/** A correction cancels y's error only up to its own, and the remainder must be rounded away. */
const COARSER_THAN_CORRECTIONS = 8;

/** B·x, which frees x. An inverse of half the length does it as two triangular solves, cheaper than the last doubling. */
async function applyInverse<V, K, R>(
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

async function firstAnswer<V, K, R>(
  { engine, inverter }: Workbench<V, K, R>,
  evaluator: Evaluator<V, K, R>,
  systems: readonly LinearSystem[],
  inversion: Inversion<V>,
  count: number,
): Promise<V> {
  const guesses = systems.flatMap((system) => system.guess ?? []);
  const guess = guesses.length === systems.length ? await evaluator.load(guesses) : undefined;
  const change = await applyInverse(inverter, inversion, await evaluator.residual(systems, guess));
  return guess === undefined ? cut(engine, change, count) : plus(engine, guess, 1, change, count);
}

function ratio(error: number, size: number): number {
  return error === 0 ? 0 : error / size;
}

/** Reads y, its size and its correction's size back together. */
async function inspect<V, K, R>(
  engine: Engine<V, K, R>,
  systems: readonly LinearSystem[],
  y: V,
  correction: V | undefined,
  count: number,
): Promise<{ results: Refined<R>[]; changes?: Float64Array[] }> {
  const [peaks, changes, values] = await Promise.all([
    engine.levelPeaks(y),
    correction === undefined ? undefined : engine.levelPeaks(correction),
    engine.read(y, count),
  ]);
  const results = values.map((row, index) => {
    const peak = Math.max(maxAbs(peaks[index]), systems[index].baseline ?? 0);
    if (!Number.isFinite(peak)) throw overflow('the solution');
    return { values: row, peak, error: changes ? maxAbs(changes[index]) : 0 };
  });
  return { results, changes };
}

/** The first `count` entries of each system's damped solution. */
export async function solveRefined<V, K, R>(
  bench: Workbench<V, K, R>,
  systems: readonly LinearSystem[],
  inversion: Inversion<V>,
  count: number,
  task: Task,
): Promise<Refined<R>[]> {
  const { engine, accuracy } = bench;
  const conditions = systems.map(({ condition }) => condition);
  const trusted =
    inversion.method === 'divide-conquer' &&
    conditions.every((known = Infinity) => known <= accuracy.trustedCondition);
  const evaluator = new Evaluator<V, K, R>(engine, count, inversion.rates, !trusted);
  let y = await firstAnswer(bench, evaluator, systems, inversion, count);
  if (trusted) return (await inspect(engine, systems, y, undefined, count)).results;

  // Where a correction is sure to be needed it is applied unseen, since a look costs a read-back.
  const unseen =
    !engine.loosened && conditions.some((known = 0) => 4 * known * engine.roundoff > accuracy.goal);
  for (let round = 0, previous = Infinity; ; round++) {
    task.progress(1 - 0.5 / (round + 1));
    // What lies below round-off in y needs no rank in y, its residual or its correction.
    const sizes =
      engine.loosened && soFar((await engine.levelPeaks(y))[0], systems[0].baseline ?? 0);
    const within = (roundoff: number, share: number): Engine<V, K, R> =>
      engine.loosened?.(
        roundoff,
        sizes?.map((size) => share * engine.roundoff * size),
      ) ?? engine;
    const residual = await evaluator.residual(systems, y, within(0, 1 / inversion.gain));
    const rough = within(CORRECTION_ROUNDOFF / inversion.condition, 1);
    const correction = cut(engine, await applyInverse(rough, inversion, residual), count);

    if (round > 0 || !unseen) {
      const { results, changes } = await inspect(engine, systems, y, correction, count);
      const worst = Math.max(...results.map(({ error, peak }) => ratio(error, peak)));
      // An engine that rounds level by level also refines until each level is accurate.
      const measure =
        sizes && changes
          ? maxAbs(changes[0].map((change, slot) => ratio(change, sizes[slot])))
          : worst;
      const stalled = !(measure < previous / 2) || round >= MAX_ROUNDS;
      if (measure <= accuracy.goal || (stalled && worst <= accuracy.limit)) {
        engine.release(y, correction);
        evaluator.release();
        return results;
      }
      if (stalled) throw accuracyLost(worst, accuracy.limit);
      previous = measure;
    }
    y = await plus(within(0, COARSER_THAN_CORRECTIONS), y, 1, correction, count);
  }
}
