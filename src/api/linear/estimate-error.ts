// The error of a solution on a given grid, against a better solution of the same equation.
import { maxAbs } from '../../base/arrays.js';
import { finishWith, type Work } from '../../base/work.js';
import type { Curve } from '../../base/curve.js';
import type { LinearEquation } from '../../problems/equation.js';
import { forcingFunction } from '../../problems/forcing.js';
import { gridCurve, gridTime } from '../../solvers/grid/grid-curve.js';
import { roughPoints, spreadPoints } from '../../accuracy/probe-points.js';
import { withFreeChoices, type Settings } from '../options.js';
import { planReference } from './plan-tolerance.js';
import { runRoutes } from '../run-routes.js';
import { solveAdaptively } from './solve-adaptively.js';
import { solveOnGrid, type GridSolution } from './solve-on-grid.js';

/** Up to here every grid point is compared. */
const MAX_COMPARED = 2 ** 16;
const REFERENCE_TOLERANCE = 1e-11;

/** Relative to the reference's largest value. */
function* largestDifference(
  curve: Curve,
  reference: Curve,
  times: readonly number[],
): Work<number> {
  let [difference, peak] = [0, 0];
  for (const t of times) {
    const value = reference.at(t);
    [difference, peak] = [
      Math.max(difference, Math.abs(curve.at(t) - value)),
      Math.max(peak, Math.abs(value)),
    ];
    yield;
  }
  // A coarse grid may miss the solution's peak altogether.
  if (reference.steps <= MAX_COMPARED) peak = Math.max(peak, maxAbs(reference.toArray()));
  return difference === 0 ? 0 : difference / (peak || difference);
}

/** The same equation, for another grid than that of its samples. */
function resampled(equation: LinearEquation, steps: number): LinearEquation {
  if (equation.forcing.kind !== 'samples') return equation;
  const [at, { tEnd }] = [forcingFunction(equation.forcing), equation];
  const values = new Float64Array(steps + 1).map((_, j) => at(gridTime(j, steps, tEnd)));
  return { ...equation, forcing: { kind: 'samples', values, span: tEnd } };
}

/** The largest error at the grid points, relative to the largest value. */
export async function estimateError(
  equation: LinearEquation,
  { first, later }: GridSolution,
  given: Settings,
): Promise<number> {
  const { tEnd, breakpoints } = equation;
  const settings = { ...withFreeChoices(given), maxStep: undefined };
  const [curve, steps] = [gridCurve(first, later, tEnd), later.count];
  const points =
    steps <= MAX_COMPARED
      ? Array.from({ length: steps + 1 }, (_, j) => j)
      : [...spreadPoints(steps), ...roughPoints(later, breakpoints, tEnd)];
  const against = (reference: Curve, times = points.map(curve.time)): Promise<number> =>
    finishWith(settings.task, largestDifference(curve, reference, times));
  const [error] = await runRoutes(planReference(steps, equation), settings, async ({ route }) => {
    if (route.grid === 'adaptive') {
      const sharp = { ...settings, tolerance: REFERENCE_TOLERANCE };
      const reference = await solveAdaptively(equation, sharp, true, route.maxIntervals);
      return (await against(reference.curve)) + (reference.info.error ?? 0);
    }
    const [other] = await solveOnGrid([resampled(equation, route.steps)], route.steps, settings);
    const reference = gridCurve(other.first, other.later, tEnd);
    // At a fixed time the order is 1 at least. A coarser grid errs more, so its error is a bound.
    if (route.steps > steps) return (4 / 3) * (await against(reference));
    return against(
      reference,
      points.map((j) => reference.time(Math.round((j / steps) * route.steps))),
    );
  });
  return error;
}
