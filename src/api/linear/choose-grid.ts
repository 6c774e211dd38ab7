// A uniform grid that meets a tolerance, verified against two coarser ones.
import { assessGrid, type Assessment } from '../../accuracy/richardson.js';
import { raise } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import type { LinearEquation } from '../../problems/equation.js';
import type { Settings } from '../options.js';
import { runRoutes } from '../run-routes.js';
import { solveOnGrid, type GridSolution } from './solve-on-grid.js';

export type ChosenGrid = GridSolution & Assessment;

/** The share of the tolerance that QTT's rounding may take. */
const ROUNDING_SHARE = 1 / 4;
const FINEST_ROUNDING = 1e-12;
/** QTT checks a function at this many points, enough to find a pulse of tEnd / 50,000. */
const CHECKED_POINTS = 2 ** 16;
/** Below this error a grid has reached its order, so the error of finer grids can be predicted. */
const ASYMPTOTIC_ERROR = 1e-3;

/** The forcing may be singular or undefined at t = 0. A value from just after it keeps the rule's order. */
function offOrigin(equation: LinearEquation, steps: number): LinearEquation {
  const { forcing, tEnd } = equation;
  if (forcing.kind !== 'function') return equation;
  return { ...equation, forcing: { ...forcing, at: (t) => forcing.at(t || tEnd / steps / 8) } };
}

/** Tries `sizes` in turn, in the format of `settings`. */
export async function chooseGrid(
  equation: LinearEquation,
  sizes: readonly number[],
  settings: Settings,
): Promise<ChosenGrid> {
  const { tolerance, task } = settings;
  if (sizes.length === 0)
    throw new VolterraError(
      'SIZE_LIMIT',
      'maxStep is finer than any grid of this format and method',
      { option: 'maxStep', cures: [raise('maxStep')] },
    );
  const rounding = Math.max(FINEST_ROUNDING, ROUNDING_SHARE * tolerance);
  // The finest grid of one try is the middle one of the next. No other is needed again.
  let finest: GridSolution | undefined;
  const solveOn = async (steps: number, part: number): Promise<GridSolution> => {
    const within = {
      ...settings,
      tolerance: rounding,
      checkedPoints: CHECKED_POINTS,
      task: task.part(part / 3, (part + 1) / 3),
    };
    if (finest?.later.count === steps) return finest;
    return (await solveOnGrid([offOrigin(equation, steps)], steps, within))[0];
  };
  const routes = sizes.map((steps) => ({
    name: `${steps} steps`,
    device: 'cpu' as const,
    cures: ['ACCURACY_LOST', 'SINGULAR'] as const,
    steps,
  }));
  const [chosen] = await runRoutes(routes, settings, async ({ route: { steps } }) => {
    // The middle grid is nested, so that it places a jump differently. The coarsest is not, to show aliasing.
    const coarser = [await solveOn(steps / 16 + 1, 0), await solveOn(steps / 4, 1)].reverse();
    const solution = (finest = await solveOn(steps, 2));
    const noise = solution.info.format === 'qtt' ? rounding : arithmeticError(solution, settings);
    const grid = { ...solution, ...assessGrid([solution, ...coarser], equation, tolerance, noise) };
    if (grid.error <= tolerance * grid.peak) return grid;
    const error = grid.error / grid.peak;
    const best = Math.max(noise / 2, error * (steps / sizes[sizes.length - 1]) ** 2);
    const finestWouldFail =
      error < ASYMPTOTIC_ERROR && best > tolerance && steps < sizes[sizes.length - 1];
    throw new VolterraError(
      finestWouldFail ? 'SIZE_LIMIT' : 'ACCURACY_LOST',
      `no uniform grid in ${solution.info.format} format meets the tolerance: on 2^${Math.log2(steps)} steps the error is about ${error.toExponential(0)}`,
      { cures: [raise('tolerance')] },
    );
  });
  return chosen;
}

/** What the arithmetic in full format usually leaves, relative to the largest value. */
function arithmeticError({ info }: GridSolution, { precision }: Settings): number {
  return info.device === 'cpu' ? 1e-13 : precision === 'double' ? 1e-11 : 1e-5;
}
