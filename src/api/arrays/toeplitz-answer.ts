// From an engine's answer for a caller's own matrix to the result, by way of an exact check if it needs one.
import { trainDistance } from '../../accuracy/toeplitz-error.js';
import { fillFrom, type Sequence } from '../../base/sequence.js';
import { borrowDoubles } from '../../base/snapshots.js';
import type { Qtt } from '../../engines/qtt/qtt.js';
import type { Train } from '../../engines/qtt/train.js';
import type { GridValues } from '../../solvers/grid/grid-values.js';
import { accuracyLost } from '../../solvers/toeplitz/accuracy.js';
import { verify } from '../../solvers/toeplitz/verify.js';
import type { Settings } from '../options.js';
import { checkFiniteResult, deliver } from './operands.js';

/** The caller's vectors. An inverse has no `rhs`. */
export interface Given {
  readonly column: Sequence;
  readonly rhs?: Sequence;
}

export interface Answer {
  /** Entry j times e^(-growth · j). */
  readonly damped: Float64Array | Train;
  readonly growth: number;
  /** The undamped entries, where early ones were solved again at their own scale. */
  readonly values?: GridValues;
  /** Relative to the largest entry. It includes what the engine's own check cannot see. */
  readonly errorBound: number;
}

/** Longer trains are not expanded for the exact check, which takes about a second at this length. */
const LONGEST_EXPANDED = 2 ** 20;

async function entriesOf(
  { damped, growth, values }: Answer,
  count: number,
  settings: Settings,
): Promise<Float64Array> {
  if (!values || growth === 0)
    return (await deliver(damped, count, growth, false, settings)) as Float64Array;
  const entries = borrowDoubles(count);
  values.copyTo(entries);
  return checkFiniteResult(entries);
}

/**
 * The result in the format of the given vectors, within `limit`. `sharper` solves again in QTT with
 * finer rounding, unless there is none.
 */
export async function checkedResult(
  answer: Answer,
  { column, rhs }: Given,
  limit: number,
  settings: Settings,
  sharper: () => Promise<Answer> | undefined,
): Promise<Float64Array | Qtt> {
  const { count } = column;
  const { growth, errorBound } = answer;
  const asTrain = !column.values;
  const asAnswered = (): Promise<Float64Array | Qtt> =>
    asTrain
      ? deliver(answer.damped, count, growth, true, settings)
      : entriesOf(answer, count, settings);
  if (errorBound <= limit) return asAnswered();
  const inQtt = !(answer.damped instanceof Float64Array);
  if (asTrain && inQtt && count > LONGEST_EXPANDED) {
    // The bound assumes the worst of every rounding. A second, finer solve measures the real error.
    const second = await sharper();
    if (!second) throw accuracyLost(errorBound, limit);
    const result = (await deliver(second.damped, count, second.growth, true, settings)) as Qtt;
    const error = await trainDistance(
      ((await asAnswered()) as Qtt).train,
      result.train,
      settings.task,
    );
    if (!(error <= limit)) throw accuracyLost(error, limit);
    return result;
  }

  const expanded = (x: Sequence): Float64Array => x.values ?? fillFrom(x, new Float64Array(count));
  // A train is delivered without the early entries that were solved again, so it is checked without them.
  const y = await entriesOf(asTrain ? { ...answer, values: undefined } : answer, count, settings);
  const system = { column: expanded(column), rhs: rhs && expanded(rhs), growth, limit };
  const corrected = await verify(y, system, settings.task);
  if (!asTrain) return y;
  return inQtt && !corrected ? asAnswered() : deliver(y, count, 0, true, settings);
}
