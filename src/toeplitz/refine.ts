// Iterative refinement: y ← y + B·(b - A y). It makes up for a rough inverse, and its last
// correction measures the error of the result.
import { maxAbs } from '../base/arrays.js';
import type { Task } from '../base/task.js';
import type { Engine } from '../engine/engine.js';
import { soFar } from '../engine/levels.js';
import { accuracyLost, type Workbench } from './accuracy.js';
import { applyInverse } from './apply-inverse.js';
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
/** A train's largest error, in units of its rounding threshold. */
const ERROR_PER_ROUNDOFF = 3;
/** A correction is small, so it needs few digits of its own. */
const CORRECTION_ROUNDOFF = 1e-4;
/** A correction cancels y's error only up to its own, and the remainder must be rounded away. */
const COARSER_THAN_CORRECTIONS = 5;

async function firstAnswer<V, K, R>({
  bench,
  evaluator,
  systems,
  inversion,
  count,
}: Job<V, K, R>): Promise<V> {
  const { engine, inverter } = bench;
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
): Promise<{ results: Refined<R>[]; changes: Float64Array[] }> {
  const [peaks, changes, values] = await Promise.all([
    engine.levelPeaks(y),
    correction === undefined ? [] : engine.levelPeaks(correction),
    engine.read(y, count),
  ]);
  const results = values.map((row, index) => {
    const peak = Math.max(maxAbs(peaks[index]), systems[index].baseline ?? 0);
    if (!Number.isFinite(peak)) throw overflow('the solution');
    return { values: row, peak, error: maxAbs(changes[index] ?? []) };
  });
  return { results, changes };
}

interface Round<V, R> {
  readonly y: V;
  readonly results: Refined<R>[];
  /** The correction relative to y, which is done when this is at most `goal`. */
  readonly measure: number;
  readonly goal: number;
  /** The start of the next round. */
  next(): Promise<V>;
}

interface Job<V, K, R> {
  readonly bench: Workbench<V, K, R>;
  readonly evaluator: Evaluator<V, K, R>;
  readonly systems: readonly LinearSystem[];
  readonly inversion: Inversion<V>;
  readonly count: number;
}

function worstOf(results: readonly Refined<unknown>[]): number {
  return Math.max(...results.map(({ error, peak }) => ratio(error, peak)));
}

/** Where a correction is free to apply, it is applied before the look: that look is a read-back. */
async function plainRound<V, K, R>(
  { bench, evaluator, systems, inversion, count }: Job<V, K, R>,
  start: V,
): Promise<Round<V, R>> {
  const { engine, accuracy } = bench;
  const correction = cut(
    engine,
    await applyInverse(engine, inversion, await evaluator.residual(systems, start)),
    count,
  );
  const y = await plus(
    engine,
    start,
    1,
    engine.leading(correction, engine.length(correction)),
    count,
  );
  const { results } = await inspect(engine, systems, y, correction, count);
  engine.release(correction);
  // An error that a known condition number explains is all but gone after its correction.
  const explained =
    100 * engine.roundoff * (systems.every(({ condition }) => condition) ? inversion.condition : 0);
  const goal = Math.max(accuracy.goal, Math.min(explained, accuracy.limit));
  return { y, results, measure: worstOf(results), goal, next: async () => y };
}

/** Where accuracy has a price, each level is refined to the size so far, and what lies below that gets no rank. */
async function roundByLevels<V, K, R>(
  { bench, evaluator, systems, inversion, count }: Job<V, K, R>,
  y: V,
): Promise<Round<V, R>> {
  const { engine, accuracy } = bench;
  const sizes = soFar((await engine.levelPeaks(y))[0], systems[0].baseline ?? 0);
  const within = (roundoff: number, share: number): Engine<V, K, R> =>
    engine.loosened?.(
      roundoff,
      sizes.map((size) => share * engine.roundoff * size),
    ) ?? engine;
  const residual = await evaluator.residual(systems, y, within(0, 1 / inversion.gain));
  // A stiff inverse turns errors into short spikes, which a product's thresholds understate.
  const rough = within(
    CORRECTION_ROUNDOFF / inversion.condition,
    inversion.condition > 100 ? 1 / 30 : 1,
  );
  const correction = cut(engine, await applyInverse(rough, inversion, residual), count);
  const { results, changes } = await inspect(engine, systems, y, correction, count);
  const measure = maxAbs(changes[0].map((change, slot) => ratio(change, sizes[slot])));
  // No residual shows the rounding of b itself, which matters where b is far larger than y.
  const [
    {
      column,
      residual: { known },
    },
  ] = systems;
  const data = known ? maxAbs((await engine.levelPeaks(await evaluator.known([known])))[0]) : 0;
  const unseen = ratio(
    (ERROR_PER_ROUNDOFF * engine.roundoff * data) / Math.abs(column.at(0)),
    results[0].peak,
  );
  if (unseen > accuracy.limit) throw accuracyLost(unseen, accuracy.limit);
  const next = (): Promise<V> => plus(within(0, COARSER_THAN_CORRECTIONS), y, 1, correction, count);
  return { y, results, measure, goal: accuracy.goal, next };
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
  const trusted =
    inversion.method === 'divide-conquer' &&
    systems.every(({ condition = Infinity }) => condition <= accuracy.trustedCondition);
  const evaluator = new Evaluator<V, K, R>(engine, count, inversion.rates, !trusted);
  const job = { bench, evaluator, systems, inversion, count };
  let y = await firstAnswer(job);
  if (trusted) return (await inspect(engine, systems, y, undefined, count)).results;

  // At round-off the rounds wander, so the last one need not be the best.
  let best: Refined<R>[] | undefined;
  for (let rounds = 1, previous = Infinity; ; rounds++) {
    task.progress(1 - 0.5 / rounds);
    const round = await (engine.loosened ? roundByLevels(job, y) : plainRound(job, y));
    const { results, measure } = round;
    const done = measure <= round.goal;
    // A plain round's values include its correction, so only its own measure speaks for them.
    if (done || !best || !engine.loosened || worstOf(results) < worstOf(best)) best = results;
    if (done || !(measure < previous / 2) || rounds >= MAX_ROUNDS) {
      if (!done && !(worstOf(best) <= accuracy.limit))
        throw accuracyLost(worstOf(best), accuracy.limit);
      engine.release(round.y);
      evaluator.release();
      return best;
    }
    [y, previous] = [await round.next(), measure];
  }
}
