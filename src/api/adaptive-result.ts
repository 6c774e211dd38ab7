// What the adaptive solver found, as the public calls give it back.
import type { Warning } from '../base/warnings.js';
import { NonlinearError } from '../solution/nonlinear-error.js';
import { Solution, type Provenance } from '../solution/solution.js';
import { StoppedShort, type Result } from '../solvers/adaptive/system.js';

export function adaptiveInfo(result: Result, known: readonly Warning[] = []): Provenance {
  const { error } = result;
  const warnings = [...known, ...(result.warnings ?? [])];
  const info = { format: 'adaptive', device: 'cpu', method: 'collocation', warnings } as const;
  return error === undefined ? info : { ...info, error };
}

/** One solution for a scalar problem, and else one for each component. */
export function adaptiveSolutions(
  result: Result,
  scalar: boolean,
  warnings?: readonly Warning[],
): Solution | Solution[] {
  const solutions = result.curves.map(
    (curve) => new Solution(curve, adaptiveInfo(result, warnings)),
  );
  return scalar ? solutions[0] : solutions;
}

/** If the solve stops before tEnd, rejects with a `NonlinearError` that holds the solution so far. */
export async function keepingPartial(
  solving: Promise<Result>,
  scalar: boolean,
  warnings?: readonly Warning[],
): Promise<Result> {
  try {
    return await solving;
  } catch (error) {
    if (!(error instanceof StoppedShort)) throw error;
    throw new NonlinearError(error, error.time, adaptiveSolutions(error.partial, scalar, warnings));
  }
}
