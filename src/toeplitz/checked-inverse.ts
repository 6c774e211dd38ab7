import type { Sequence } from '../base/sequence.js';
import type { Task } from '../base/task.js';
import type { Engine } from '../engine/engine.js';
import { accuracyLost, type Workbench } from './accuracy.js';
import { normsOf } from './growth.js';
import {
  BINI_RESIDUAL,
  checkDiagonal,
  invert,
  type Inversion,
  type InversionPlan,
} from './invert.js';
import { newton } from './newton.js';
import { lengthFor } from './vectors.js';

export interface InverseRequest extends Pick<InversionPlan, 'method' | 'epsilon' | 'polish'> {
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

/** The damped inverse of one matrix, with its residual checked unless its condition number vouches for it. */
export async function checkedInverse<V, K, R>(
  { engine, inverter, accuracy }: Workbench<V, K, R>,
  sequence: Sequence,
  request: InverseRequest,
  task: Task,
): Promise<{ inverse: R; growth: number }> {
  const { count } = sequence;
  const length = lengthFor(count);
  const { initial, polish, method } = request;
  const plan = { ...request, count, length, reach: length, goal: accuracy.goal };
  const inversion = await (initial
    ? givenStart(engine, sequence, initial)
    : invert(inverter, [sequence], plan, task.part(0, 0.8)));
  const { column, condition, rates } = inversion;
  let inverse = inversion.inverse;
  if (inversion.method !== 'divide-conquer' || condition > accuracy.trustedCondition) {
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
    const limit = onlyMeasure
      ? Math.max(UNPOLISHED_LIMIT, Math.sqrt(accuracy.limit))
      : accuracy.limit;
    if (!(checked.error <= limit)) throw accuracyLost(checked.error, limit);
    inverse = checked.inverse;
  }
  return { inverse: (await engine.read(inverse, count))[0], growth: rates[0] };
}
