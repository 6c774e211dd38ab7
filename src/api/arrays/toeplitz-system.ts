import { MAX_FULL_LENGTH } from '../../base/bits.js';
import { TASK_KEYS, type TaskOptions } from '../../base/task.js';
import type { Engine } from '../../engines/engine.js';
import { checkSteps } from '../../problems/forcing.js';
import { discretize } from '../linear/discretize.js';
import { checkProblem, type Problem } from '../../problems/linear.js';
import type { Qtt } from '../../engines/qtt/qtt.js';
import { Evaluator } from '../../solvers/toeplitz/evaluate.js';
import type { LinearSystem } from '../../solvers/toeplitz/system.js';
import { checkFullSize, fullBackend, qttBackend, using } from '../backends.js';
import { checkFiniteResult, deliver } from './operands.js';
import { settle, type ToeplitzOptions } from '../options.js';

async function loadSystem<V, K, R>(
  engine: Engine<V, K, R>,
  system: LinearSystem,
  steps: number,
): Promise<R[]> {
  const evaluator = new Evaluator(engine, steps, [0], false);
  const [rhs] = await engine.read(await evaluator.residual([system]), steps);
  const [column] = await engine.read(await evaluator.load([system.column]), steps);
  return [column, rhs];
}

/**
 * The system A y = b for the values y_1 to y_steps of a problem. Trains have the next power of two
 * as their length; the column runs on to it, and b is padded with zeros. `'auto'` gives arrays where they fit.
 *
 * @example
 * ```ts
 * import { solveToeplitz, toeplitzSystem } from 'volterra-qtt';
 * const problem = { alpha: 0.5, mass: -1, y0: 1, tEnd: 10 };
 * const { column, rhs } = await toeplitzSystem(problem, { steps: 2 ** 30, format: 'qtt' });
 * console.log((await solveToeplitz(column, rhs)).get(2 ** 30 - 1));
 * ```
 */
export function toeplitzSystem(
  problem: Problem,
  options: TaskOptions & { steps: number; format: 'full' },
): Promise<{ column: Float64Array; rhs: Float64Array }>;
export function toeplitzSystem(
  problem: Problem,
  options: TaskOptions & { steps: number; format: 'qtt'; tolerance?: number; maxRank?: number },
): Promise<{ column: Qtt; rhs: Qtt }>;
export function toeplitzSystem(
  problem: Problem,
  options: TaskOptions & {
    steps: number;
    format?: 'auto' | 'full' | 'qtt';
    tolerance?: number;
    maxRank?: number;
  },
): Promise<{ column: Float64Array; rhs: Float64Array } | { column: Qtt; rhs: Qtt }>;
export async function toeplitzSystem(
  problem: Problem,
  options: ToeplitzOptions & { steps: number },
): Promise<{ column: Float64Array | Qtt; rhs: Float64Array | Qtt }> {
  const settings = settle(options, ['steps', 'format', 'tolerance', 'maxRank', ...TASK_KEYS]);
  const steps = checkSteps(options.steps);
  const asTrain =
    settings.format === 'qtt' || (settings.format === 'auto' && steps > MAX_FULL_LENGTH);
  if (!asTrain) checkFullSize(steps);
  const { system } = discretize(checkProblem(problem), steps, { judged: false });
  // Errors in the system are magnified by its condition number, so it is built with care.
  const [column, rhs] = asTrain
    ? await Promise.all(
        (await loadSystem(qttBackend(settings, undefined, true).engine, system, steps)).map(
          (train) => deliver(train, Math.max(2, steps), 0, true, settings),
        ),
      )
    : (await using(fullBackend(settings), ({ engine }) => loadSystem(engine, system, steps))).map(
        checkFiniteResult,
      );
  settings.task.progress(1);
  return { column, rhs };
}
