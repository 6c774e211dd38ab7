// How a linear equation is solved again, to estimate the error of its grid.
import { pointsToCompare } from '../../accuracy/grid-error.js';
import type { LinearEquation } from '../../problems/equation.js';
import { forcingFunction } from '../../problems/forcing.js';
import { Solution } from '../../solution/solution.js';
import { gridCurve, gridTime } from '../../solvers/grid/grid-curve.js';
import { estimateError, type SolvedGrid } from '../estimate-error.js';
import { withFreeChoices, type Settings } from '../options.js';
import { planReference } from './plan-tolerance.js';
import { solveAdaptively } from './solve-adaptively.js';
import { solveOnGrid, type GridSolution } from './solve-on-grid.js';

/** The same equation, for another grid than that of its samples. */
function resampled(equation: LinearEquation, steps: number): LinearEquation {
  if (equation.forcing.kind !== 'samples') return equation;
  const [at, { tEnd }] = [forcingFunction(equation.forcing), equation];
  const values = new Float64Array(steps + 1).map((_, j) => at(gridTime(j, steps, tEnd)));
  return { ...equation, forcing: { kind: 'samples', values, span: tEnd } };
}

export async function linearGridError(
  equation: LinearEquation,
  grid: GridSolution,
  given: Settings,
): Promise<number | undefined> {
  const { tEnd, breakpoints } = equation;
  const settings = { ...withFreeChoices(given), maxStep: undefined };
  const solutionOf = ({ first, later, info }: GridSolution): Solution =>
    new Solution(gridCurve(first, later, tEnd), info);
  const solved: SolvedGrid = {
    solutions: [solutionOf(grid)],
    points: pointsToCompare(grid.later, breakpoints, tEnd),
    references: planReference(grid.later.count, equation),
    async solveAdaptively(tolerance, maxIntervals) {
      const { curve, info } = await solveAdaptively(
        equation,
        { ...settings, tolerance },
        true,
        maxIntervals,
      );
      return [new Solution(curve, info)];
    },
    solveOnGrid: async (steps) =>
      (await solveOnGrid([resampled(equation, steps)], steps, settings)).map(solutionOf),
  };
  return (await estimateError(solved, settings.task, settings.onlyCheapEstimate))?.error;
}
