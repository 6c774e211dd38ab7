// A linear equation that a record forces, or one of the first kind. No row is dropped: `steps` only says where values are reported.
import { raise } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { finishWith } from '../../base/work.js';
import type { LinearEquation } from '../../problems/equation.js';
import { reportedOn } from '../../solvers/grid/reported-on.js';
import { recordEquation, solveRecord } from '../../solution/record-curve.js';
import { checkFullSize } from '../backends.js';
import type { Settings } from '../options.js';
import { solveAdaptively, type SolvedCurve } from './solve-adaptively.js';

export async function solveWithRecord(
  equation: LinearEquation,
  steps: number | undefined,
  settings: Settings,
  estimate: boolean,
): Promise<SolvedCurve> {
  const { task, tolerance } = settings;
  const relaxation = recordEquation(equation);
  if (!relaxation) {
    checkFullSize(steps ?? 0);
    const { curve, info } = await solveAdaptively(equation, settings, estimate);
    return { curve: steps ? await finishWith(task, reportedOn(steps, curve)) : curve, info };
  }
  const { curve, error } = await solveRecord(relaxation, { steps, estimate }, task);
  if (error !== undefined && !(error <= tolerance)) {
    throw new VolterraError(
      'ACCURACY_LOST',
      `the response to the record cancels to an error of about ${error.toExponential(0)}`,
      { cures: [raise('tolerance')] },
    );
  }
  const info = {
    format: 'adaptive',
    device: 'cpu',
    method: 'contour',
    warnings: equation.warnings,
  } as const;
  return { curve, info: error === undefined ? info : { ...info, error } };
}
