import { maxAbs } from '../base/arrays.js';
import { VolterraError } from '../base/errors.js';
import { sequenceOf } from '../base/sequence.js';
import type { Task } from '../base/task.js';
import { cut, type Engine } from '../engine/engine.js';
import { mass } from '../engine/levels.js';

/** A residual this large no longer comes back without losing every digit. */
const DIVERGED = 1e3;
/** Below this a residual that stops falling has reached round-off. */
const CONVERGING = 0.05;
/** From a residual of 1 - 1/c, convergence takes log2(c) iterations and about this many more. */
const SPARE_ITERATIONS = 12;

export interface NewtonSettings {
  /** The norm of I - A·B to reach, unless round-off comes first. */
  readonly goal: number;
  readonly condition: number;
  /** Entries from here on are padding, which is kept zero. */
  readonly count: number;
  /** Whether the last step must be measured. Otherwise it is predicted, for callers that check their own result. */
  readonly measured: boolean;
  /** Takes one measurement and changes nothing. */
  readonly onlyMeasure?: boolean;
}

export interface Iterated<V> {
  readonly inverse: V;
  /** The last correction, relative to the largest entry; 0 when it was not measured. */
  readonly error: number;
}

export function unitVector<V, K, R>(
  engine: Engine<V, K, R>,
  length: number,
  values?: readonly number[],
): Promise<V> {
  const rows = Array.from({ length: engine.rows }, (_, row) => values?.[row] ?? 1);
  return engine.load(
    rows.map((value) => sequenceOf(Float64Array.of(value))),
    length,
  );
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
    peaks.map((row, index) => (2 * signs[index]) / (row[0] + mass(row))),
  );
}

/** B ← B + B·(I - A·B). It frees `start`. Where accuracy has a price, each step buys only what it can use. */
export async function newton<V, K, R>(
  engine: Engine<V, K, R>,
  column: V,
  start: V,
  settings: NewtonSettings,
  task: Task,
): Promise<Iterated<V>> {
  const { goal, condition, count, measured, onlyMeasure } = settings;
  const identity = await unitVector(engine, engine.length(column));
  const iterations = Math.log2(condition) + SPARE_ITERATIONS;
  let [inverse, distance] = [cut(engine, start, count), Infinity];
  for (let iteration = 0; iteration < iterations; iteration++) {
    // A start that was given may be exact already, so the first look is a sharp one.
    const expected = iteration === 0 && measured ? 0 : Math.min(1, distance) ** 2;
    const reachable = Math.max(goal, Math.min(0.1, expected ** 2));
    const rough = engine.loosened?.(reachable / 30 / condition) ?? engine;
    const kernel = await rough.prepare(inverse);
    const product = await rough.multiply(kernel, column);
    const residual = cut(
      engine,
      await rough.combine([
        [1, identity],
        [-1, product],
      ]),
      count,
    );
    const previous = distance;
    distance = Math.max(...(await engine.levelPeaks(residual)).map((peaks) => mass(peaks)));
    if (!(distance < DIVERGED)) break;
    const rougher =
      engine.loosened?.(Math.min(1e-3 / condition, rough.roundoff / distance)) ?? engine;
    const step = cut(engine, await rougher.multiply(kernel, residual), count);
    engine.release(kernel, product, residual);

    const sharp = reachable === goal;
    const stalled = sharp && distance < CONVERGING && distance > previous / 4;
    if (onlyMeasure || stalled || (sharp && distance <= goal)) {
      const [steps, sizes] = await Promise.all([
        engine.levelPeaks(step),
        engine.levelPeaks(inverse),
      ]);
      engine.release(step, identity);
      return {
        inverse,
        error: Math.max(...steps.map((peaks, row) => maxAbs(peaks) / maxAbs(sizes[row]))),
      };
    }
    const next = await rough.combine([
      [1, inverse],
      [1, step],
    ]);
    engine.release(inverse, step);
    inverse = next;
    task.progress((iteration + 1) / (iterations - SPARE_ITERATIONS / 2));
    if (!measured && sharp && distance ** 2 <= goal) {
      engine.release(identity);
      return { inverse, error: 0 };
    }
  }
  throw new VolterraError(
    'NOT_CONVERGED',
    `Newton's iteration diverges from this start (the residual I - A·B has norm ${distance.toPrecision(2)}); start closer to the inverse, or use method 'divide-conquer'`,
  );
}
