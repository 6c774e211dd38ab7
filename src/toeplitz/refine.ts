// Iterative refinement: y ← y + B·(b - A y). It makes up for a rough inverse, and its last
// correction measures the error of the result.
import { maxAbs } from '../base/arrays.js';
import { ceilPowerOfTwo } from '../base/bits.js';
import { VolterraError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { cut, type Engine } from '../engine/engine.js';
import { soFar } from '../engine/levels.js';
import { Evaluator } from './evaluate.js';
import { overflow } from './growth.js';
import type { Inversion } from './invert.js';
import type { LinearSystem } from './system.js';

/** Errors relative to max |y|. */
export interface Accuracy {
  /** Refinement goes on until the correction is this small, or stops shrinking. */
  readonly goal: number;
  /** A larger error is a failure. */
  readonly limit: number;
  /** Up to this condition number, the first answer needs no check. */
  readonly trustedCondition: number;
}

export interface Workbench<V, K, R> {
  /** Computes residuals, and so decides the accuracy. */
  readonly engine: Engine<V, K, R>;
  /** Inverts and applies the inverse. It shares the engine's vectors, and may be rougher. */
  readonly inverter: Engine<V, K, R>;
  readonly accuracy: Accuracy;
}

export interface Refined<R> {
  readonly values: R;
  /** An estimate of the absolute error, and the largest entry, of the damped solution. */
  readonly error: number;
  readonly peak: number;
}

const MAX_ROUNDS = 12;
/** A correction cancels y's error only up to its own, and the remainder must be rounded away. */
const COARSER_THAN_CORRECTIONS = 8;
/** A correction is small, so it needs few digits of its own. */
const CORRECTION_ROUNDOFF = 1e-4;

/** The shortest vector that every engine and method takes. */
export function lengthFor(count: number): number {
  return Math.max(4, ceilPowerOfTwo(count));
}

export function accuracyLost(error: number, limit: number): VolterraError {
  const size = Number.isFinite(error) ? `about ${error.toPrecision(1)}` : 'unbounded';
  return new VolterraError(
    'ACCURACY_LOST',
    `the error is ${size} where ${limit} is allowed: the problem is too ill-conditioned for this format, method and precision; try a larger tolerance, a shorter interval, or format 'full' with method 'substitution'`,
  );
}

/** B·x. An inverse of half the length does it as two triangular solves, which is cheaper than the last doubling. */
async function applyInverse<V, K, R>(
  engine: Engine<V, K, R>,
  { column, inverse }: Inversion<V>,
  x: V,
  count: number,
): Promise<V> {
  const length = engine.length(x);
  const size = Math.min(length, engine.length(inverse));
  const [block, start] = [engine.leading(inverse, size), engine.leading(x, size)];
  const kernel = await engine.prepare(block);
  let y = await engine.multiply(kernel, start);
  engine.release(block, start);
  if (size < length) {
    const [lower, known, rest] = [y, await engine.prepare(y), engine.upperHalf(x)];
    const coupled = await engine.middleProduct(known, column);
    engine.release(known);
    const remainder = await engine.combine([
      [1, rest],
      [-1, coupled],
    ]);
    engine.release(rest, coupled);
    const upper = await engine.multiply(kernel, remainder);
    engine.release(remainder, kernel);
    y = await engine.concat(lower, upper);
    engine.release(lower, upper);
  } else engine.release(kernel);
  return cut(engine, y, count);
}

function ratio(error: number, size: number): number {
  return error === 0 ? 0 : error / size;
}

function isTrusted(systems: readonly LinearSystem[], { trustedCondition }: Accuracy): boolean {
  return systems.every(({ condition }) => condition !== undefined && condition <= trustedCondition);
}

export async function rightHandSide<V, K, R>(
  evaluator: Evaluator<V, K, R>,
  systems: readonly LinearSystem[],
  guess?: V,
): Promise<V> {
  const closed = systems.flatMap((system) => system.rhs ?? []);
  if (closed.length === systems.length && guess === undefined) return evaluator.load(closed);
  // Every system has a known term, so this is never zero by shape.
  return (await evaluator.evaluate(
    systems.map((system) => system.residual),
    guess,
  )) as V;
}

/** The first `count` entries of each system's damped solution. */
export async function solveRefined<V, K, R>(
  { engine, inverter, accuracy }: Workbench<V, K, R>,
  systems: readonly LinearSystem[],
  inversion: Inversion<V>,
  count: number,
  task: Task,
): Promise<Refined<R>[]> {
  const trusted = inversion.method === 'divide-conquer' && isTrusted(systems, accuracy);
  const evaluator = new Evaluator(engine, lengthFor(count), inversion.rates, !trusted);
  const guesses = systems.flatMap((system) => system.guess ?? []);
  const guess =
    guesses.length === systems.length
      ? cut(engine, await evaluator.load(guesses), count)
      : undefined;
  const rhs = cut(engine, await rightHandSide(evaluator, systems, guess), count);
  task.progress(0.3);
  let y = await applyInverse(inverter, inversion, rhs, count);
  engine.release(rhs);
  if (guess !== undefined) {
    const change = y;
    y = await engine.combine([
      [1, guess],
      [1, change],
    ]);
    engine.release(guess, change);
  }
  task.progress(0.6);

  // Corrections are applied unseen where one is sure to be needed, since a look costs a read-back.
  const unseen =
    !engine.loosened &&
    systems.some(({ condition = 0 }) => 4 * condition * engine.roundoff > accuracy.goal)
      ? 1
      : 0;
  for (let round = 0, previous = Infinity; ; round++) {
    // What lies below round-off in y needs no rank in y, its residual or its correction.
    const sizes =
      engine.loosened && soFar((await engine.levelPeaks(y))[0], systems[0].baseline ?? 0);
    const within = (roundoff: number, share: number): Engine<V, K, R> =>
      engine.loosened?.(
        roundoff,
        sizes?.map((size) => share * engine.roundoff * size),
      ) ?? engine;
    let correction: V | undefined;
    if (!trusted) {
      const residual = cut(
        engine,
        (await evaluator.evaluate(
          systems.map((system) => system.residual),
          y,
          within(0, 1),
        )) as V,
        count,
      );
      correction = await applyInverse(
        within(CORRECTION_ROUNDOFF / inversion.condition, 1),
        inversion,
        residual,
        count,
      );
      engine.release(residual);
    }
    if (round >= unseen || correction === undefined) {
      const [peaks, changes, values] = await Promise.all([
        engine.levelPeaks(y),
        correction === undefined ? undefined : engine.levelPeaks(correction),
        engine.read(y, count),
      ]);
      const results = values.map((row, index) => {
        const peak = Math.max(maxAbs(peaks[index]), systems[index].baseline ?? 0);
        return { values: row, peak, error: changes ? maxAbs(changes[index]) : 0 };
      });
      if (results.some(({ peak }) => !Number.isFinite(peak))) throw overflow('the solution');
      const worst = Math.max(...results.map(({ error, peak }) => ratio(error, peak)));
      // An engine that rounds level by level also refines until each level is accurate.
      const measure =
        sizes && changes
          ? maxAbs(changes[0].map((change, slot) => ratio(change, sizes[slot])))
          : worst;
      const stalled = !(measure < previous / 2) || round >= MAX_ROUNDS;
      if (measure <= accuracy.goal || (stalled && worst <= accuracy.limit)) {
        engine.release(y, ...(correction === undefined ? [] : [correction]));
        evaluator.release();
        return results;
      }
      if (stalled || correction === undefined) throw accuracyLost(worst, accuracy.limit);
      previous = measure;
    }
    const improved = await within(0, COARSER_THAN_CORRECTIONS).combine([
      [1, y],
      [1, correction],
    ]);
    engine.release(y, correction);
    y = improved;
    task.progress(1 - 0.2 / (round + 1));
  }
}
