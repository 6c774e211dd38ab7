// Iterative refinement: y ← y + B·(b - A y). It makes up for a rough inverse, and its last
// correction measures the error of the result.
import { maxAbs } from '../../base/arrays.js';
import type { Task } from '../../base/task.js';
import type { Engine } from '../../engines/engine.js';
import { accuracyLost, type InversionBackend } from './accuracy.js';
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

async function firstAnswer<V, K, R>({
  backend,
  evaluator,
  systems,
  inversion,
  count,
}: Job<V, K, R>): Promise<V> {
  const { engine, inverter } = backend;
  const guesses = systems.flatMap((system) => system.guess ?? []);
  const guess = guesses.length === systems.length ? await evaluator.load(guesses) : undefined;
  const change = await applyInverse(inverter, inversion, await evaluator.residual(systems, guess));
  return guess === undefined ? cut(engine, change, count) : plus(engine, guess, 1, change, count);
}

export function ratio(error: number, size: number): number {
  return error === 0 ? 0 : error / size;
}

/** Reads y, its size and its correction's size back together. */
export async function inspect<V, K, R>(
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

export interface Round<V, R> {
  readonly y: V;
  readonly results: Refined<R>[];
  /** The correction relative to y, which is done when this is at most `goal`. */
  readonly measure: number;
  readonly goal: number;
  /** The start of the next round. */
  next(): Promise<V>;
}

export interface Job<V, K, R> {
  readonly backend: InversionBackend<V, K, R>;
  readonly evaluator: Evaluator<V, K, R>;
  readonly systems: readonly LinearSystem[];
  readonly inversion: Inversion<V>;
  readonly count: number;
}

export function worstOf(results: readonly Refined<unknown>[]): number {
  return Math.max(...results.map(({ error, peak }) => ratio(error, peak)));
}

/** How a format corrects an answer. */
export interface Refinement {
  round<V, K, R>(job: Job<V, K, R>, y: V): Promise<Round<V, R>>;
  /** Whether the round with the smallest error gives the result, and not the last. */
  readonly keepsBest: boolean;
}

export interface RefiningBackend<V, K, R> extends InversionBackend<V, K, R> {
  readonly refinement: Refinement;
}

/** The first `count` entries of each system's damped solution. */
export async function solveRefined<V, K, R>(
  backend: RefiningBackend<V, K, R>,
  systems: readonly LinearSystem[],
  inversion: Inversion<V>,
  count: number,
  task: Task,
): Promise<Refined<R>[]> {
  const { engine, accuracy, refinement } = backend;
  const trusted =
    inversion.method === 'divide-conquer' &&
    systems.every(({ condition = Infinity }) => condition <= accuracy.trustedCondition);
  const evaluator = new Evaluator<V, K, R>(engine, count, inversion.rates, !trusted);
  const job = { backend, evaluator, systems, inversion, count };
  let y = await firstAnswer(job);
  if (trusted) return (await inspect(engine, systems, y, undefined, count)).results;

  let best: Refined<R>[] | undefined;
  for (let rounds = 1, previous = Infinity; ; rounds++) {
    task.progress(1 - 0.5 / rounds);
    const round = await refinement.round(job, y);
    const { results, measure } = round;
    const done = measure <= round.goal;
    if (done || !best || !refinement.keepsBest || worstOf(results) < worstOf(best)) best = results;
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
