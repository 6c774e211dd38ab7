// Vectors as users pass them, arrays or trains, on their way into an engine and back.
import { allFinite, maxAbs, timesExp } from '../../base/arrays.js';
import { VolterraError } from '../../base/errors.js';
import { sequenceOf, type Sequence } from '../../base/sequence.js';
import { borrowDoubles } from '../../base/snapshots.js';
import type { Task } from '../../base/task.js';
import { checkNumbers } from '../../base/validate.js';
import { finishWith } from '../../base/work.js';
import { bitsFor } from '../../base/bits.js';
import { checkRange } from '../../math/dense.js';
import { compress, trainSequence } from '../../engines/qtt/compress.js';
import { bondTolerance, Qtt } from '../../engines/qtt/qtt.js';
import { levelPeaks } from '../../engines/qtt/round-levels.js';
import { expander, scaleByPowers, subtrain, type Train } from '../../engines/qtt/train.js';
import { overflow } from '../../solvers/toeplitz/growth.js';
import { zeroDiagonal } from '../../solvers/toeplitz/invert.js';
import type { Settings } from '../options.js';

const CHUNK = 2 ** 18;

/** An array is copied, and `giveBack` may have the copy once the call is done with it. */
export function operand(name: string, x: unknown, allocate = borrowDoubles): Sequence {
  return x instanceof Qtt ? trainSequence(x.train) : sequenceOf(checkNumbers(name, x, allocate));
}

/** A train's entries carry the round-off of their neighbours, so a zero on the diagonal is not exact. */
export async function checkTrainDiagonal(column: unknown, task: Task): Promise<void> {
  if (!(column instanceof Qtt)) return;
  const peaks = await finishWith(task, levelPeaks(column.train));
  if (peaks[0] <= Math.max(1e-11 * peaks[1], 64 * Number.EPSILON * maxAbs(peaks)))
    throw zeroDiagonal();
}

/** A second operand, which must be of the first one's kind, and for trains of its length. */
export function partner(
  name: string,
  x: unknown,
  first: unknown,
  firstName: string,
  allocate = borrowDoubles,
): Sequence {
  if (x instanceof Qtt !== first instanceof Qtt) {
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `${firstName} and ${name} must both be arrays or both be Qtt`,
    );
  }
  return operand(name, x, allocate);
}

export function checkEqualLength(names: string, a: Sequence, b: Sequence): void {
  if (a.count === b.count) return;
  throw new VolterraError(
    'INVALID_ARGUMENT',
    `${names} must have equal length; got ${a.count} and ${b.count}`,
  );
}

export function checkFiniteResult(values: Float64Array): Float64Array {
  if (allFinite(values)) return values;
  throw resultOverflow();
}

export function resultOverflow(): VolterraError {
  return new VolterraError(
    'OVERFLOW',
    'the result passes the range of doubles; scale the input down',
  );
}

/** An engine's first `count` entries, with entry j times e^(growth · j), as a train or an array. */
export async function deliver(
  result: Float64Array | Train,
  count: number,
  growth: number,
  asTrain: boolean,
  settings: Settings,
): Promise<Float64Array | Qtt> {
  const { task, tolerance, maxRank } = settings;
  if (asTrain) {
    const bits = bitsFor(count);
    const limits = { tolerance: bondTolerance(tolerance), limit: tolerance, maxRank };
    const damped =
      result instanceof Float64Array
        ? await finishWith(task, compress(sequenceOf(result), bits, limits))
        : subtrain(result, bits, 0);
    const train = growth === 0 ? damped : scaleByPowers(damped, growth);
    if (growth > 0) checkRange(4 * maxAbs(await finishWith(task, levelPeaks(train))));
    return new Qtt(train);
  }
  const values = result instanceof Float64Array ? result : borrowDoubles(count);
  const fill = result instanceof Float64Array ? undefined : expander(result);
  for (let start = 0; start < count && (fill || growth > 0); start += CHUNK) {
    const part = values.subarray(start, start + CHUNK);
    fill?.(part, start);
    for (let i = 0; i < part.length; i++) part[i] = timesExp(part[i], growth * (start + i));
    if (!allFinite(part)) throw overflow('the result');
    await task.breathe();
  }
  return values;
}
