import { maxAbs } from '../../base/arrays.js';
import { omit } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { fillFrom, type Sequence } from '../../base/sequence.js';
import type { Task } from '../../base/task.js';
import { finishWith, type Work } from '../../base/work.js';
import { addProduct, addProductCompensated, substitute } from '../../math/plain-series.js';
import { accuracyLost, TRUSTED_CONDITION } from './accuracy.js';
import { overflow } from './growth.js';
import { checkDiagonal } from './invert.js';
import type { Expression, LinearSystem } from './system.js';

/** About ten minutes of work. */
const MAX_COUNT = 2 ** 20;
const LOAD_CHUNK = 256;
/** The largest error accepted, relative to the size so far. */
const LIMIT = 1e-9;
const MAX_PASSES = 8;
/**
 * The compensated residual has only 26 more bits than a double, so a first correction larger than
 * this cannot be trusted.
 */
const LARGEST_CORRECTION = 1e-3;

function* load(sequence: Sequence, count: number): Work<Float64Array> {
  const values = new Float64Array(count);
  for (let start = 0; start < count; start += LOAD_CHUNK) {
    fillFrom(sequence, values.subarray(start, start + LOAD_CHUNK), start);
    yield;
  }
  return values;
}

function* evaluate(
  { known, unknown = 0, products = [] }: Expression,
  y: Float64Array,
  add: typeof addProduct,
): Work<Float64Array> {
  const sum = known ? yield* load(known, y.length) : new Float64Array(y.length);
  y.forEach((value, j) => (sum[j] += unknown * value));
  for (const { kernel, operand } of products) {
    const x = yield* evaluate(operand, y, add);
    if (maxAbs(x) > 0) yield* add(sum, yield* load(kernel, y.length), x);
  }
  return sum;
}

/** Forward substitution in O(n²), with no transform anywhere: the plain twin of every other method. */
export async function solveBySubstitution(
  system: LinearSystem,
  count: number,
  task: Task,
): Promise<Float64Array> {
  if (count > MAX_COUNT) {
    throw new VolterraError(
      'SIZE_LIMIT',
      `method 'substitution' costs n² and takes at most 2^20 steps; got ${count}`,
      { option: 'method', cures: [omit('method')] },
    );
  }
  checkDiagonal(system.column);
  const column = await finishWith(task, load(system.column, count));
  const y = new Float64Array(count);
  const trusted = (system.condition ?? Infinity) <= TRUSTED_CONDITION;
  // An equation's residual cancels before it is convolved, so its round-off shrinks with the error.
  const isPlain = system.residual.known === system.rhs;
  // Later passes solve for the residual. They gain digits, and their size measures the error.
  // In plain doubles that residual would be round-off, or even zero, whatever the error.
  for (let pass = 1, allowed = Infinity; ; pass++) {
    const add = pass === 1 ? addProduct : addProductCompensated;
    const residual = await finishWith(task, evaluate(system.residual, y, add));
    task.progress(1 - 0.5 / pass);
    let [largest, error] = [system.baseline ?? 0, 0];
    (await finishWith(task, substitute(column, residual))).forEach((change, j) => {
      largest = Math.max(largest, Math.abs((y[j] += change)));
      if (change !== 0) error = Math.max(error, Math.abs(change) / largest);
    });
    if (!Number.isFinite(largest)) throw overflow('the solution');
    if (trusted || error <= LIMIT) return y;
    if (pass === MAX_PASSES || !(error < allowed)) throw accuracyLost(error, LIMIT);
    allowed = pass > 1 ? error / 2 : isPlain ? LARGEST_CORRECTION : Infinity;
  }
}
