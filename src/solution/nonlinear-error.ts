import type { SolutionJson } from './solution-json.js';
import { VolterraError, type VolterraErrorJson } from '../base/errors.js';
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

  /** @internal */
  constructor(failure: VolterraError, time: number, solution: Solution | Solution[]) {
    super(failure.code, failure.reason, failure);
    this.message += ` (the error's solution reaches t = ${time})`;
    this.time = time;
    this.solution = solution;
  }

  /** With `time`, and `solution` in the form that `Solution.fromJSON` opens. */
  override toJSON(): VolterraErrorJson & { time: number; solution: SolutionJson | SolutionJson[] } {
    const { time, solution } = this;
    const stored = Array.isArray(solution)
      ? solution.map((one) => one.toJSON())
      : solution.toJSON();
    return { ...super.toJSON(), time, solution: stored };
  }

  /** @internal */
  withSolution(solution: Solution | Solution[]): NonlinearError {
    return new NonlinearError(this, this.time, solution);
  }
}
