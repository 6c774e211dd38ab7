import { maxAbs } from '../../base/arrays.js';
import { bitsFor } from '../../base/bits.js';
import { advise, set } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { sequenceOf } from '../../base/sequence.js';
import type { Task } from '../../base/task.js';
import type { Engine } from '../../engines/engine.js';
import { oneNorm, slotLength } from '../../engines/levels.js';
import { accuracyLost } from './accuracy.js';
import { cut, plus } from './vectors.js';

/** A residual this large no longer comes back without losing every digit. */
const DIVERGED = 1e3;
/** Below this a residual that stops falling has reached round-off. */
const CONVERGING = 0.05;
/** From a residual of 1 - 1/c, convergence takes log2(c) iterations and about this many more. */
const SPARE_ITERATIONS = 12;
/** Below this condition number, ordinary rounding already removes the round-off of A·B. */
const TRIM_FROM_CONDITION = 30;
/**
 * A step aims to shrink the residual by no more than this factor. In QTT the last step's error is
 * rough, and resolving more of its digits would cost rank.
 */
const MAX_GAIN = 1e-4;
/**
 * B is rounded this much more coarsely than the step that is added to it, so that what the step
 * leaves of the old error is rounded away.
 */
const INVERSE_ROUNDING_FACTOR = 8;
/** The norm of an error, summed over levels and bonds, in units of its rounding threshold. */
const NORM_PER_THRESHOLD = 100;

export interface NewtonSettings {
  /** The norm of I - A·B to reach, unless round-off comes first. */
  readonly goal: number;
  /** What that norm is likely to be at the start. */
  readonly expected: number;
  readonly condition: number;
  /** The largest |a(0)| over the rows. */
  readonly diagonal: number;
  /** Entries from here on are padding, which is kept zero. */
  readonly count: number;
  /**
   * `predict` ends on a step that should reach the goal, for callers that check their own result.
   * `measure` ends on a step that is seen to be small. `measure-only` takes one measurement and
   * changes nothing.
   */
  readonly ending: 'predict' | 'measure' | 'measure-only';
}

export interface Iterated<V> {
  readonly inverse: V;
  /** The last step, relative to the largest entry; 0 when it was not measured. */
  readonly error: number;
}

export function unitVector<V, K, R>(
  engine: Engine<V, K, R>,
  length: number,
  values?: readonly number[],
): Promise<V> {
  const rows = Array.from({ length: engine.rows }, (_, row) => Float64Array.of(values?.[row] ?? 1));
  return engine.load(rows.map(sequenceOf), length);
}

/** A multiple of I, midway between the smallest and the largest eigenvalue that a positive column can have. */
export async function scaledIdentity<V, K, R>(
  engine: Engine<V, K, R>,
  column: V,
  signs: readonly number[],
): Promise<V> {
  const peaks = await engine.levelPeaks(column);
  return unitVector(
    engine,
    engine.length(column),
    peaks.map((row, index) => (2 * signs[index]) / (row[0] + oneNorm(row))),
  );
}

/** The size of a step relative to the inverse: its largest entry, and its 1-norm, which also sees a long tail. */
async function measureStep<V, K, R>(
  engine: Engine<V, K, R>,
  step: V,
  inverse: V,
): Promise<[number, number]> {
  const [steps, sizes] = await Promise.all([engine.levelPeaks(step), engine.levelPeaks(inverse)]);
  const relative = (norm: (peaks: Float64Array) => number): number =>
    Math.max(...steps.map((peaks, row) => norm(peaks) / norm(sizes[row])));
  return [relative(maxAbs), relative(oneNorm)];
}

/** B ← B + B·(I - A·B). It frees `start`. In QTT each step is rounded only as finely as its expected gain needs. */
export async function newton<V, K, R>(
  engine: Engine<V, K, R>,
  column: V,
  start: V,
  settings: NewtonSettings,
  task: Task,
): Promise<Iterated<V>> {
  const { goal, condition, diagonal, count, ending } = settings;
  const length = engine.length(column);
  const identity = await unitVector(engine, length);
  const iterations = Math.log2(condition) + SPARE_ITERATIONS;
  const perEntry = Float64Array.from(
    { length: bitsFor(length) + 1 },
    (_, slot) => 1 / slotLength(slot),
  );
  let inverse = cut(engine, start, count);
  let [expected, distance] = [settings.expected, Infinity];
  for (let iteration = 0; iteration < iterations; iteration++) {
    const aim = Math.max(goal, Math.min(0.1, expected * Math.max(expected, MAX_GAIN)));
    const threshold = Math.max(engine.roundoff, aim / condition / NORM_PER_THRESHOLD);
    const within = (size: number): Engine<V, K, R> =>
      engine.withTolerance?.(
        threshold,
        perEntry.map((share) => share * size * threshold),
      ) ?? engine;
    const rounded = within(1);
    const atFullPrecision = aim === goal || rounded.roundoff === engine.roundoff;

    const kernel = await engine.prepare(inverse);
    const product = await rounded.multiply(kernel, column);
    const residual = await plus(rounded, engine.leading(identity, length), -1, product, count);
    const previous = distance;
    distance = Math.max(...(await engine.levelPeaks(residual)).map((peaks) => oneNorm(peaks)));
    if (!(distance < DIVERGED)) break;
    const step = cut(engine, await within(1 / diagonal).multiply(kernel, residual), count);
    engine.release(kernel, residual);

    if (ending === 'measure-only' || (atFullPrecision && distance < CONVERGING)) {
      const [error, drift] = await measureStep(engine, step, inverse);
      const noise = (4 * NORM_PER_THRESHOLD + condition / 100) * engine.roundoff;
      const settled = error <= goal && drift <= Math.max(goal, noise);
      if (ending === 'measure-only' || settled || distance > previous / 4) {
        engine.release(step, identity);
        return { inverse, error };
      }
    }
    const coarser = within(INVERSE_ROUNDING_FACTOR / diagonal);
    inverse = await plus(coarser, inverse, 1, step, count);
    if (condition > TRIM_FROM_CONDITION)
      inverse = (await coarser.trimInverse?.(inverse, column)) ?? inverse;
    task.progress((iteration + 1) / (iterations - SPARE_ITERATIONS / 2));
    if (ending === 'predict' && atFullPrecision && distance ** 2 <= goal) {
      engine.release(identity);
      return { inverse, error: 0 };
    }
    expected = Math.min(1, Math.max(aim, distance ** 2));
  }
  // A start that should need no steps has not diverged: round-off keeps its residual up, which more digits may cure.
  if (settings.expected === 0 && distance < DIVERGED) throw accuracyLost(Infinity, goal);
  throw new VolterraError(
    'NOT_CONVERGED',
    `Newton's iteration diverges from this start (the residual I - A·B has norm ${distance.toPrecision(2)})`,
    { cures: [advise('start closer to the inverse'), set('method', 'divide-conquer')] },
  );
}
