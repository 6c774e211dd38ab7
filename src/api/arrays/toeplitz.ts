import { roundingErrorBound } from '../../accuracy/toeplitz-error.js';
import { VolterraError } from '../../base/errors.js';
import { sequenceOf } from '../../base/sequence.js';
import { giveBack } from '../../base/snapshots.js';
import { checkChoice, type Numbers } from '../../base/validate.js';
import { solveSystems, type Backend } from '../../solvers/grid/solve-systems.js';
import { Qtt } from '../../engines/qtt/qtt.js';
import type { Train } from '../../engines/qtt/train.js';
import { checkedInverse } from '../../solvers/toeplitz/checked-inverse.js';
import type { MethodChoice } from '../../solvers/toeplitz/invert.js';
import { solveBySubstitution } from '../../solvers/toeplitz/substitution.js';
import { plainSystem } from '../../solvers/toeplitz/system.js';
import { gridAdviser } from '../advice.js';
import { qttBackend } from '../backends.js';
import { checkEqualLength, checkTrainDiagonal, deliver, operand, partner } from './operands.js';
import {
  noClosedForm,
  settle,
  TOEPLITZ_KEYS,
  type Settings,
  type ToeplitzOptions,
} from '../options.js';
import { outFor, writeOut } from './out.js';
import { planGrid, type Workload } from '../plan.js';
import { runRoutes } from '../run-routes.js';
import { inParts, methodChoice } from '../run-systems.js';
import { checkedResult, type Answer, type Given } from './toeplitz-answer.js';

/**
 * The options of {@link invertToeplitz}.
 *
 * @example
 * ```ts
 * import { invertToeplitz, type InvertOptions } from 'volterra-qtt';
 * const options: InvertOptions<number[]> = { method: 'newton', initial: [0.5, -0.24] };
 * console.log(await invertToeplitz([2, 1], options));
 * ```
 */
export interface InvertOptions<Vector> extends ToeplitzOptions {
  /** An approximate inverse, which Newton's iteration polishes. */
  initial?: Vector;
  /** False returns the approximation of Bini's methods as it is. By default Newton's iteration polishes it. */
  polish?: boolean;
  /** Arrays only: where to write the result, which may be the column. A call that fails leaves it as it was. */
  out?: Float64Array;
}

type FastRoute = <V, K, R extends Float64Array | Train>(
  backend: Backend<V, K, R>,
  choice: MethodChoice,
) => Promise<Answer>;

/** With 'auto', vectors are worked on in the format that they come in. */
async function runOnColumn(
  column: Numbers | Qtt,
  given: Given,
  settings: Settings,
  givenStart: boolean,
  run: FastRoute,
): Promise<Float64Array | Qtt> {
  const { task } = settings;
  const { count } = given.column;
  if (settings.method === 'contour') throw noClosedForm();
  await checkTrainDiagonal(column, task);
  const work: Workload = {
    count,
    faster: column instanceof Qtt ? 'qtt' : 'full',
    eitherFormat: false,
    repaysGpu: false,
    givenStart,
  };
  const [[result]] = await runRoutes(
    planGrid(settings, work),
    settings,
    (attempt) =>
      inParts([given], count, attempt, settings, async (backend) => {
        if (attempt.route.method !== 'substitution') {
          const answer = await run(backend, methodChoice(attempt, settings));
          const sharper = (): Promise<Answer> | undefined => {
            const finer = qttBackend(
              settings,
              attempt.session,
              true,
              attempt.route.extraDigits ? 0.001 : 0.01,
            );
            if (finer.engine.roundoff > backend.engine.roundoff / 2) return undefined;
            return run(finer, methodChoice(attempt, settings));
          };
          return [await checkedResult(answer, given, backend.accuracy.limit, settings, sharper)];
        }
        const system = plainSystem(given.column, given.rhs ?? sequenceOf(Float64Array.of(1)));
        const y = await solveBySubstitution(system, count, task);
        return [await deliver(y, count, 0, column instanceof Qtt, settings)];
      }),
    gridAdviser(settings, work),
  );
  giveBack(given.column.values, given.rhs?.values);
  task.progress(1);
  return result;
}

/**
 * The first column of the inverse of the lower triangular Toeplitz matrix with this first column.
 *
 * @example
 * ```ts
 * import { invertToeplitz } from 'volterra-qtt';
 * console.log(await invertToeplitz([1, -1, -1, 0, 0, 0])); // 1, 1, 2, 3, 5, 8
 * ```
 */
export function invertToeplitz(
  column: Numbers,
  options?: InvertOptions<Numbers>,
): Promise<Float64Array>;
export function invertToeplitz(column: Qtt, options?: InvertOptions<Qtt>): Promise<Qtt>;
export async function invertToeplitz(
  column: Numbers | Qtt,
  options: InvertOptions<Numbers | Qtt> = {},
): Promise<Float64Array | Qtt> {
  const settings = settle(options, [...TOEPLITZ_KEYS, 'initial', 'polish', 'out']);
  const { task, method } = settings;
  const sequence = operand('column', column);
  const { count } = sequence;
  const initial =
    options.initial === undefined
      ? undefined
      : partner('initial', options.initial, column, 'column');
  if (initial) checkEqualLength('column and initial', sequence, initial);
  if (initial && method !== 'auto' && method !== 'newton') {
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `initial is a start for method 'newton', not for '${method}'`,
    );
  }
  const polish = checkChoice('polish', options.polish, [true, false]);
  const out = outFor(options.out, count, column instanceof Qtt);
  const result = await runOnColumn(
    column,
    { column: sequence },
    settings,
    initial !== undefined,
    async (backend, choice) => {
      const request = { ...choice, initial, polish };
      const { inverse, growth, errorBound } = await checkedInverse(
        backend,
        sequence,
        request,
        task,
      );
      return { damped: inverse, growth, errorBound };
    },
  );
  return result instanceof Qtt ? result : writeOut(result, out);
}

/**
 * Solves A y = rhs, where A is the lower triangular Toeplitz matrix with this first column.
 * For arrays, `out` is where to write y; it may be an input, and a call that fails leaves it as it was.
 *
 * @example
 * ```ts
 * import { solveToeplitz } from 'volterra-qtt';
 * console.log(await solveToeplitz([1, 1, 1], [1, 3, 6])); // 1, 2, 3
 * ```
 */
export function solveToeplitz(
  column: Numbers,
  rhs: Numbers,
  options?: ToeplitzOptions & { out?: Float64Array },
): Promise<Float64Array>;
export function solveToeplitz(column: Qtt, rhs: Qtt, options?: ToeplitzOptions): Promise<Qtt>;
export async function solveToeplitz(
  column: Numbers | Qtt,
  rhs: Numbers | Qtt,
  options: ToeplitzOptions & { out?: Float64Array } = {},
): Promise<Float64Array | Qtt> {
  const settings = settle(options, [...TOEPLITZ_KEYS, 'out']);
  const [a, b] = [operand('column', column), partner('rhs', rhs, column, 'column')];
  checkEqualLength('column and rhs', a, b);
  const out = outFor(options.out, a.count, column instanceof Qtt);
  const given = { column: a, rhs: b };
  const result = await runOnColumn(column, given, settings, false, async (backend, choice) => {
    const system = plainSystem(a, b);
    const [solved] = await solveSystems(backend, [system], a.count, choice, settings.task);
    if (solved.unrefined && a.values) throw solved.unrefined.cause;
    return { ...solved, errorBound: await roundingErrorBound(backend, a, solved, settings.task) };
  });
  return result instanceof Qtt ? result : writeOut(result, out);
}
