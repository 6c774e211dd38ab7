import { maxAbs, timesExp } from '../../base/arrays.js';
import type { Sequence } from '../../base/sequence.js';
import type { Task } from '../../base/task.js';
import type { Engine } from '../../engines/engine.js';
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
import { ERROR_PER_ROUNDOFF, inverseSensitivity } from './sensitivity.js';
import { lengthFor } from './vectors.js';
import { MAX_CORRECTABLE } from './verify.js';

export interface InverseRequest extends MethodChoice, Pick<InversionPlan, 'polish'> {
  /** An approximate inverse for Newton's iteration to start from. */
  readonly initial?: Sequence;
}

export interface CheckedInverse<R> {
  /** Entry j times e^(-growth · j). */
  readonly inverse: R;
  readonly growth: number;
  /** The measured error or the bound on the column's rounding, whichever is larger, relative to the largest entry. */
  readonly errorBound: number;
}

/** Bini's approximation is refused past this error, even where the caller asked for no polishing. */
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

/**
 * The damped inverse of one matrix. Its residual is checked unless the condition number is small.
 * The caller judges `errorBound`.
 */
export async function checkedInverse<V, K, R>(
  { engine, inverter, accuracy }: InversionBackend<V, K, R>,
  sequence: Sequence,
  request: InverseRequest,
  task: Task,
): Promise<CheckedInverse<R>> {
  const { count } = sequence;
  const length = lengthFor(count);
  const { initial, polish, method, damping } = request;
  const plan = { ...request, count, length, reach: length, goal: accuracy.goal };
  const inversion = await (initial
    ? givenStart(engine, sequence, initial)
    : invert(inverter, [sequence], plan, task.part(0, 0.8)));
  const { column, condition, rates } = inversion;
  const onlyMeasure = !polish && (method === 'bini' || method === 'modified-bini');
  let inverse = inversion.inverse;
  let [error, limit] = [ERROR_PER_ROUNDOFF * engine.roundoff, accuracy.limit];
  // Damping starts only after a doubling has shown growth. That doubling had larger errors than the
  // damped condition number suggests, so check then too.
  if (
    inversion.method !== 'divide-conquer' ||
    damping.used ||
    condition > accuracy.trustedCondition
  ) {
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
      ending: onlyMeasure ? 'measure-only' : 'measure',
    } as const;
    const checked = await newton(engine, column, inverse, settings, task.part(0.8, 1));
    if (onlyMeasure) limit = Math.max(UNPOLISHED_LIMIT, Math.sqrt(limit));
    [inverse, error] = [checked.inverse, Math.max(error, checked.error)];
  }
  const [growth] = rates;
  const magnified = growth > 0 ? await magnification(engine, inverse, growth, count) : 1;
  error *= magnified;
  if (!(error <= (onlyMeasure ? limit : MAX_CORRECTABLE * limit))) throw accuracyLost(error, limit);
  const rounding = onlyMeasure ? 0 : ERROR_PER_ROUNDOFF * engine.roundoff * magnified;
  // Rounding the column causes an error that no residual shows. The condition number bounds it for
  // free; take Skeel's sharper bound if that fails, or if it belongs to a given start.
  let roundingBound = rounding * condition;
  if (roundingBound > limit || initial) {
    const [[a], [b]] = await Promise.all([engine.levelPeaks(column), engine.levelPeaks(inverse)]);
    roundingBound = rounding * inverseSensitivity(a, b);
  }
  const errorBound = onlyMeasure ? 0 : Math.max(error, roundingBound);
  return { inverse: (await engine.read(inverse, count))[0], growth, errorBound };
}
