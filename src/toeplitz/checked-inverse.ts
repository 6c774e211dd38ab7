import { maxAbs, timesExp } from '../base/arrays.js';
import type { Sequence } from '../base/sequence.js';
import type { Task } from '../base/task.js';
import type { Engine } from '../engine/engine.js';
import { accuracyLost, type InversionBackend } from './accuracy.js';
import { normsOf } from './growth.js';
import {
  BINI_RESIDUAL,
  checkDiagonal,
  invert,
  type Inversion,
  type InversionPlan,
  type MethodChoice,
} from './invert.js';
import { newton } from './newton.js';
import { lengthFor } from './vectors.js';

export interface InverseRequest extends MethodChoice, Pick<InversionPlan, 'polish'> {
  /** An approximate inverse for Newton's iteration to start from. */
  readonly initial?: Sequence;
}

/** Bini's approximation is only that, but past this it is none. */
const UNPOLISHED_LIMIT = 1e-4;

async function givenStart<V, K, R>(
  engine: Engine<V, K, R>,
  sequence: Sequence,
  initial: Sequence,
): Promise<Inversion<V>> {
  checkDiagonal(sequence);
  const length = lengthFor(sequence.count);
  const [column, inverse] = [
    await engine.load([sequence], length),
    await engine.load([initial], length),
  ];
  return {
    column,
    inverse,
    rates: [0],
    ...normsOf(await engine.levelPeaks(column), await engine.levelPeaks(inverse)),
    method: 'newton',
  };
}

/**
 * By how much undoing the damping magnifies an error relative to the largest entry: about 1 if the
 * damped inverse is flat to its end. Halving towards the last entry finds late peaks with their places.
 */
async function magnification<V, K, R>(
  engine: Engine<V, K, R>,
  inverse: V,
  rate: number,
  count: number,
): Promise<number> {
  let [part, start, peak, largest] = [inverse, 0, 0, 0];
  for (let size = engine.length(inverse); ; size /= 2) {
    const here = maxAbs((await engine.levelPeaks(part))[0]);
    peak ||= here;
    largest = Math.max(largest, timesExp(here, rate * (start - count + 1)));
    if (size === 2 || rate * size < 1) return peak / largest;
    const late = start + size / 2 < count;
    part = late ? engine.upperHalf(part) : engine.leading(part, size / 2);
    if (late) start += size / 2;
  }
}

/** The damped inverse of one matrix, with its residual checked unless its condition number vouches for it. */
export async function checkedInverse<V, K, R>(
  { engine, inverter, accuracy }: InversionBackend<V, K, R>,
  sequence: Sequence,
  request: InverseRequest,
  task: Task,
): Promise<{ inverse: R; growth: number }> {
  const { count } = sequence;
  const length = lengthFor(count);
  const { initial, polish, method, damping } = request;
  const plan = { ...request, count, length, reach: length, goal: accuracy.goal };
  const inversion = await (initial
    ? givenStart(engine, sequence, initial)
    : invert(inverter, [sequence], plan, task.part(0, 0.8)));
  const { column, condition, rates } = inversion;
  let inverse = inversion.inverse;
  let [error, limit] = [4 * engine.roundoff, accuracy.limit];
  // Damping comes after the doubling that called for it, whose errors the condition number no longer shows.
  if (
    inversion.method !== 'divide-conquer' ||
    damping.used ||
    condition > accuracy.trustedCondition
  ) {
    const onlyMeasure = !polish && (method === 'bini' || method === 'modified-bini');
    const [expected, diagonal] = [
      initial || onlyMeasure ? BINI_RESIDUAL : 0,
      Math.abs(sequence.at(0)),
    ];
    const settings = {
      goal: accuracy.goal,
      expected,
      condition,
      diagonal,
      count,
      ending: onlyMeasure ? 'look' : 'measure',
    } as const;
    const checked = await newton(engine, column, inverse, settings, task.part(0.8, 1));
    if (onlyMeasure) limit = Math.max(UNPOLISHED_LIMIT, Math.sqrt(limit));
    [inverse, error] = [checked.inverse, Math.max(error, checked.error)];
  }
  if (rates[0] > 0) error *= await magnification(engine, inverse, rates[0], count);
  if (!(error <= limit)) throw accuracyLost(error, limit);
  return { inverse: (await engine.read(inverse, count))[0], growth: rates[0] };
}
