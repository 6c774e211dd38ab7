// A linear equation without `steps`: by the adaptive solver, or on a uniform grid of its own choosing.
import { noted, omit } from '../../base/cures.js';
import { hasCode } from '../../base/errors.js';
import type { LinearEquation } from '../../problems/equation.js';
import { gridCurve, gridTime } from '../../solvers/grid/grid-curve.js';
import { chooseGrid } from './choose-grid.js';
import { wantsGpu, withFreeChoices, type Settings } from '../options.js';
import { planTolerance, type ToleranceRoute } from './plan-tolerance.js';
import { runRoutes, type Adviser } from '../run-routes.js';
import { solveAdaptively, type SolvedCurve } from './solve-adaptively.js';

/** The tolerance is promised only from this share of tEnd on. */
const EARLIEST = 1e-30;
const COARSEST_TOLERANCE = 1e-2;

/**
 * Solves on a uniform grid. Its first steps miss the tolerance, so that stretch is solved again as
 * a shorter problem.
 */
async function solveUniformly(
  equation: LinearEquation,
  { format, sizes }: Extract<ToleranceRoute, { grid: 'uniform' }>,
  settings: Settings,
  earliest: number,
): Promise<SolvedCurve> {
  const { tolerance, task } = settings;
  const grid = await chooseGrid(equation, sizes, { ...settings, format, task: task.part(0, 0.9) });
  const { first, later, headSteps, peak } = grid;
  const info = { ...grid.info, warnings: equation.warnings, error: peak && grid.error / peak };
  const tEnd = gridTime(headSteps, later.count, equation.tEnd);
  if (tEnd < earliest) return { curve: gridCurve(first, later, equation.tEnd), info };
  // The start is measured against its own largest value, of which the grid has seen only an estimate.
  const scale = peak && Math.min(1, (2 * grid.headPeak) / peak);
  const head = await solveToTolerance(
    { ...equation, tEnd, breakpoints: equation.breakpoints.filter((t) => t <= tEnd) },
    {
      ...withFreeChoices(settings),
      tolerance: Math.max(tolerance, Math.min(COARSEST_TOLERANCE, tolerance / scale)),
      task: task.part(0.9, 1),
    },
    true,
    earliest,
  );
  return {
    curve: gridCurve(first, later, equation.tEnd, { steps: headSteps, curve: head.curve }),
    info: { ...info, error: Math.max(info.error, (head.info.error ?? 0) * scale) },
  };
}

function adviser(settings: Settings): Adviser<ToleranceRoute> {
  const fixed = [
    ...(settings.format === 'auto' ? [] : ['format']),
    ...(settings.method === 'auto' ? [] : ['method']),
    ...(wantsGpu(settings) ? ['device'] : []),
  ];
  return ({ error }) =>
    hasCode(error, 'ACCURACY_LOST', 'SIZE_LIMIT', 'RANK_LIMIT', 'NOT_CONVERGED')
      ? fixed.map((option) => noted(omit(option), ', towards the adaptive solver'))
      : [];
}

export async function solveToTolerance(
  equation: LinearEquation,
  settings: Settings,
  estimate: boolean,
  earliest = EARLIEST * equation.tEnd,
): Promise<SolvedCurve> {
  const { forcing } = equation;
  if (forcing.kind === 'function' && forcing.refusal) throw forcing.refusal;
  const [{ curve, info }, { fallback }] = await runRoutes(
    planTolerance(settings, equation),
    settings,
    ({ route }) =>
      route.grid === 'adaptive'
        ? solveAdaptively(equation, settings, estimate, route.maxIntervals)
        : solveUniformly(equation, route, settings, earliest),
    adviser(settings),
  );
  const fallbacks = [fallback, info.fallback].filter(Boolean).join('; ');
  return { curve, info: fallbacks ? { ...info, fallback: fallbacks } : info };
}
