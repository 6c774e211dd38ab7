import { VolterraError } from '../base/errors.js';
import type { Solution } from './solution.js';

/**
 * A nonlinear solve that did not reach `tEnd`, or not within its tolerance. It keeps the solution up to there.
 *
 * @example
 * ```ts
 * import { NonlinearError, solveNonlinear } from 'volterra-qtt';
 * try {
 *   await solveNonlinear({ alpha: 1, rhs: (t, y) => y * y, y0: 1, tEnd: 2 }, { steps: 1000 });
 * } catch (error) {
 *   if (error instanceof NonlinearError) console.log(error.time); // just under 1
 * }
 * ```
 */
export class NonlinearError extends VolterraError {
  /** The name of the error's class. */
  override name = 'NonlinearError';
  /** The last time reached. Without `steps`, the last up to which the tolerance held. */
  readonly time: number;
  /** The solution on [0, time]; for a system, one a component. It has no steps if the first one failed. */
  readonly solution: Solution | Solution[];
  readonly #failure: VolterraError;

  /** @internal */
  constructor(failure: VolterraError, time: number, solution: Solution | Solution[]) {
    const message = `${failure.message} (the error's solution reaches t = ${time})`;
    super(failure.code, message, failure.cause === undefined ? {} : { cause: failure.cause });
    this.time = time;
    this.solution = solution;
    this.#failure = failure;
  }

  /** @internal */
  withSolution(solution: Solution | Solution[]): NonlinearError {
    return new NonlinearError(this.#failure, this.time, solution);
  }
}
