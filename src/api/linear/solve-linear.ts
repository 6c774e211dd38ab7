// Checked linear equations to solutions: on the grid that was given, or to a tolerance.
import { advise } from '../../base/cures.js';
import { hasCode } from '../../base/errors.js';
import { warning } from '../../base/warnings.js';
import type { LinearEquation } from '../../problems/equation.js';
import { gridCurve } from '../../solvers/grid/grid-curve.js';
import { Solution } from '../../solution/solution.js';
import { settle, SOLVER_KEYS, type Settings, type SolveOptions } from '../options.js';
import { GAVE_UP } from '../plan.js';
import { linearGridError } from './grid-error.js';
import type { SolvedCurve } from './solve-adaptively.js';
import { solveOnGrid } from './solve-on-grid.js';
import { solveWithRecord } from './solve-record.js';
import { solveToTolerance } from './solve-to-tolerance.js';

function partOf(settings: Settings, from: number, to: number): Settings {
  return { ...settings, task: settings.task.part(from, to) };
}

async function solveOnSteps(
  equations: readonly LinearEquation[],
  steps: number,
  settings: Settings,
  estimate: boolean,
): Promise<SolvedCurve[]> {
  const grids = await solveOnGrid(equations, steps, partOf(settings, 0, estimate ? 0.5 : 1));
  const solved: SolvedCurve[] = [];
  for (const [row, grid] of grids.entries()) {
    const [equation, start, share] = [equations[row], 0.5, 0.5 / grids.length];
    const part = partOf(settings, start + row * share, start + (row + 1) * share);
    const error = estimate ? await linearGridError(equation, grid, part) : undefined;
    const info = error === undefined ? grid.info : { ...grid.info, error };
    solved.push({ curve: gridCurve(grid.first, grid.later, equation.tEnd), info });
  }
  return solved;
}

/** Samples bring their own grid, which may not reach a tolerance that was asked for. */
function warnedOfSamples({ curve, info }: SolvedCurve, tolerance?: number): SolvedCurve {
  if (tolerance === undefined || !(info.error && info.error > tolerance)) return { curve, info };
  const doubt = warning(
    'UNRESOLVED',
    `the samples fix the grid, whose error of about ${info.error.toExponential(0)} passes the tolerance`,
    [advise('give the forcing as a record { t, y }')],
  );
  return { curve, info: { ...info, warnings: [...(info.warnings ?? []), doubt] } };
}

/** No grid takes these: it would drop a record's rows, and its rule is barely stable for the first kind. */
function avoidsGrids(equation: LinearEquation): boolean {
  return (
    equation.forcing.kind === 'record' || (equation.kind === 'volterra' && !!equation.firstKind)
  );
}

async function solveAlone(
  equation: LinearEquation,
  steps: number | undefined,
  settings: Settings,
  estimate: boolean,
  stated?: number,
): Promise<SolvedCurve> {
  const { forcing } = equation;
  if (avoidsGrids(equation)) {
    // Here the estimate is a check within the solve, so going without it takes a second solve.
    return solveWithRecord(equation, steps, settings, estimate).catch((error: unknown) => {
      if (!(settings.onlyCheapEstimate && hasCode(error, ...GAVE_UP))) throw error;
      return solveWithRecord(equation, steps, settings, false);
    });
  }
  if (forcing.kind !== 'samples') return solveToTolerance(equation, settings, estimate);
  const [solved] = await solveOnSteps([equation], forcing.values.length - 1, settings, estimate);
  return warnedOfSamples(solved, stated);
}

export async function solveLinearEquations(
  equations: readonly LinearEquation[],
  options: SolveOptions,
): Promise<Solution[]> {
  const { steps, estimate, ...settings } = settle(options, SOLVER_KEYS);
  // Equations on one grid are solved together, so that they share a GPU's dispatches.
  const together = steps ? equations.filter((equation) => !avoidsGrids(equation)) : [];
  const share = together.length / equations.length;
  const onGrid =
    steps && share > 0
      ? await solveOnSteps(together, steps, partOf(settings, 0, share), estimate)
      : [];
  const solutions: Solution[] = [];
  let [taken, done] = [0, together.length];
  for (const equation of equations) {
    const { curve, info } =
      equation === together[taken]
        ? onGrid[taken++]
        : await solveAlone(
            equation,
            steps,
            partOf(settings, done / equations.length, ++done / equations.length),
            estimate,
            options.tolerance,
          );
    solutions.push(new Solution(curve, info));
  }
  settings.task.progress(1);
  return solutions;
}
