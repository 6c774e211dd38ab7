import { TASK_KEYS } from '../../base/task.js';
import { checkInteger, invalid, isArrayOfAnyKind, type Numbers } from '../../base/validate.js';
import { finishWith, type Work } from '../../base/work.js';
import { checkExpandable, Qtt } from '../../engines/qtt/qtt.js';
import { entry, type Train } from '../../engines/qtt/train.js';
import { checkFiniteResult, deliver } from './operands.js';
import { settle, type EngineOptions } from '../options.js';
import { planDevices } from '../plan.js';
import { runRoutes } from '../run-routes.js';

function* entries(train: Train, indices: readonly number[]): Work<Float64Array> {
  const values = new Float64Array(indices.length);
  for (const [k, index] of indices.entries()) {
    values[k] = entry(train, index);
    yield;
  }
  return values;
}

/**
 * The entries of a train at `indices`, or all of them. Unlike `get` and `toArray` it can be stopped,
 * and can contract the cores on the GPU. `'auto'` stays on the CPU.
 *
 * @example
 * ```ts
 * import { evaluate, Qtt } from 'volterra-qtt';
 * const root = Qtt.fromFunction(Math.sqrt, 40);
 * console.log(await evaluate(root, { indices: [4, 2 ** 38], device: 'gpu' })); // 2, 524288
 * ```
 */
export async function evaluate(
  x: Qtt,
  options: Omit<EngineOptions, 'tolerance' | 'maxRank'> & { indices?: Numbers } = {},
): Promise<Float64Array> {
  const settings = settle(options, [...TASK_KEYS, 'device', 'precision', 'indices']);
  if (!(x instanceof Qtt)) throw invalid('x', 'a Qtt', x);
  const given = options.indices;
  if (given === undefined) checkExpandable(x.length);
  else if (!isArrayOfAnyKind(given)) throw invalid('indices', 'an array of indices', given);
  const indices =
    given && Array.from(given, (j, k) => checkInteger(`indices[${k}]`, j, 0, x.length - 1));
  const [values] = await runRoutes(planDevices(settings, false), settings, async ({ session }) => {
    if (session)
      return indices
        ? session.contractor.evaluate(x.train, indices)
        : session.contractor.expand(x.train);
    return indices
      ? finishWith(settings.task, entries(x.train, indices))
      : (deliver(x.train, x.length, 0, false, settings) as Promise<Float64Array>);
  });
  settings.task.progress(1);
  return checkFiniteResult(values);
}
