import { MAX_FULL_LENGTH } from '../../base/bits.js';
import { lower, OWN_GRID, raise } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { warning, type Warning } from '../../base/warnings.js';
import { gridCurve } from '../../solvers/grid/grid-curve.js';
import { arrayValues } from '../../solvers/grid/grid-values.js';
import { Solution } from '../../solution/solution.js';
import {
  attempt,
  type GridSettings,
  type Outcome,
  rowLength,
} from '../../solvers/stepping/attempt.js';
import { findCure } from '../../solvers/stepping/cure.js';
import { timeOf } from '../../solvers/stepping/march.js';
import { NonlinearError } from '../../solution/nonlinear-error.js';
import type { Equations } from '../../problems/nonlinear.js';
import { StepFailure } from '../../solvers/stepping/stepper.js';

/** Newton's method factors a matrix with this many entries, and cannot pause meanwhile. */
const MAX_MATRIX_ENTRIES = 2 ** 20;
const MAX_COMPONENTS = 2 ** 16;
function checkSize(equations: Equations, { steps, method }: GridSettings): void {
  const components = equations.y0.length;
  const entries = components * rowLength(equations, method);
  if (components > MAX_COMPONENTS || entries > MAX_MATRIX_ENTRIES) {
    throw new VolterraError(
      'SIZE_LIMIT',
      `y0 has ${components} components; a grid takes ${MAX_COMPONENTS}, and the method 'trapezoid' only ${Math.sqrt(MAX_MATRIX_ENTRIES)} without band, or with it ${MAX_MATRIX_ENTRIES} divided by its diagonals`,
    );
  }
  if (components * steps > MAX_FULL_LENGTH) {
    throw new VolterraError(
      'SIZE_LIMIT',
      `steps times components must be at most 2^${Math.log2(MAX_FULL_LENGTH)} in a nonlinear solve, and is ${components * steps}`,
      { option: 'steps', cures: [lower('steps')] },
    );
  }
}

function warningsOf({ grid, doubt, dampedSteps, skippedGrowthAt }: Outcome): Warning[] {
  const at = (step: number): string => `t = ${Number(timeOf(grid, step).toPrecision(6))}`;
  const warn = (code: Warning['code'], cause: string): Warning[] => [
    warning(code, cause, [raise('steps'), OWN_GRID]),
  ];
  if (doubt?.kind === 'unconfirmed') {
    return warn('UNRESOLVED', `the values are in doubt: a second grid fails at ${at(doubt.from)}`);
  }
  if (doubt) {
    const extent = `from ${at(doubt.from - 1)} to ${at(doubt.to)}, and differ from a second solve by up to ${Math.round(100 * doubt.gap)}% of the solution's size`;
    return doubt.kind === 'rings'
      ? warn('RINGING', `${grid.steps} steps ring round the solution ${extent}`)
      : warn('UNRESOLVED', `${grid.steps} steps do not resolve the solution ${extent}`);
  }
  if (skippedGrowthAt !== undefined) {
    return warn(
      'UNRESOLVED',
      `the step to t = ${skippedGrowthAt} skips growth that is too fast for it`,
    );
  }
  if (dampedSteps.length === 0) return [];
  return warn(
    'UNRESOLVED',
    `the solution changes too fast for the trapezoid rule near ${at(dampedSteps[0])}, so ${dampedSteps.length} of the steps used the less accurate rectangle rule`,
  );
}

/** Solves equations of orders up to 1 on a uniform grid. A failure keeps the solution up to there. */
export async function solveOnGrid(
  equations: Equations,
  settings: GridSettings,
  task: Task,
): Promise<Solution | Solution[]> {
  checkSize(equations, settings);
  const outcome = await attempt(equations, settings, task);
  const { grid, reached, failure } = outcome;
  const warnings = failure ? [] : warningsOf(outcome);
  const info = { format: 'full', device: 'cpu', method: settings.method, warnings } as const;
  const time = timeOf(grid, reached);
  const solutions = outcome.values.map((all, i) => {
    const later = arrayValues(reached === all.length ? all : all.slice(0, reached));
    return new Solution(gridCurve(equations.y0[i], later, time), info);
  });
  const result = equations.scalar ? solutions[0] : solutions;
  if (!failure) return result;
  if (!(failure instanceof StepFailure)) throw new NonlinearError(failure, time, result);
  const { finding, cures } = await findCure(equations, settings, outcome, task.part(0, 0));
  const reason = finding ? `${failure.reason}; ${finding}` : failure.reason;
  const explained = new VolterraError(failure.code, reason, {
    cures: [...cures, ...failure.cures],
  });
  throw new NonlinearError(explained, time, result);
}
