// Where a solution could not be verified, as that of a chaotic system cannot for long.
import { NonlinearError, type Solution } from 'volterra-qtt';
import { verifiedUntil } from '../../src/cli/solve/verified-until.js';
import { inPageWords } from '../problem/faults.js';
import type { State } from '../state.js';
import { numberText } from '../text.js';

/** Whether two solves that should agree part ways. */
export function isUnverifiable(error: unknown): error is NonlinearError {
  return error instanceof NonlinearError && error.code === 'ACCURACY_LOST';
}

export function doubtOf(
  error: NonlinearError,
  unchecked: readonly Solution[],
  tolerance: number,
): { time: number; warning: string } {
  const time = verifiedUntil(error, unchecked, tolerance);
  const warning = `the solution is not verified from t = ${numberText(time)} on: the equation magnifies small errors, as a chaotic or unstable one does`;
  return { time, warning };
}

export function warningsOf(solutions: readonly Solution[], state: State): string[] {
  const all = solutions.flatMap(({ info }) => info.warnings);
  return [...new Set(all.map((warning) => inPageWords(warning, state)))];
}
