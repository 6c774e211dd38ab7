// Where a solution could not be verified, as that of a chaotic system cannot for long.
import { NonlinearError, type Solution } from 'volterra-qtt';
import { inPageWords } from '../problem/faults.js';
import type { State } from '../state.js';
import { numberText } from '../text.js';

const COMPARED_TIMES = 2000;

/** Whether two solves that should agree part ways. */
export function isUnverifiable(error: unknown): error is NonlinearError {
  return error instanceof NonlinearError && error.code === 'ACCURACY_LOST';
}

/** The error holds the best solve, as far as it is verified. An unchecked one may leave it sooner. */
export function doubtOf(
  error: NonlinearError,
  unchecked: readonly Solution[],
  tolerance: number,
): { time: number; warning: string } {
  const partings = [error.solution].flat().map((verified, k) => {
    const { t, y } = verified.sample(COMPARED_TIMES);
    const allowed = tolerance * Math.max(...y.map(Math.abs));
    const first = t.findIndex((time, j) => Math.abs(unchecked[k].at(time) - y[j]) > allowed);
    return first < 0 ? error.time : t[Math.max(0, first - 1)];
  });
  const time = Math.min(...partings);
  const warning = `the solution is not verified from t = ${numberText(time)} on: the equation magnifies small errors, as a chaotic or unstable one does`;
  return { time, warning };
}

export function warningsOf(solutions: readonly Solution[], state: State): string[] {
  const all = solutions.flatMap(({ info }) => info.warnings);
  return [...new Set(all.map(({ message }) => inPageWords(message, state)))];
}
