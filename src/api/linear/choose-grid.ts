// A uniform grid that meets a tolerance, verified against two coarser ones.
import { maxAbs } from '../../base/arrays.js';
import { raise } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import type { Curve } from '../../base/curve.js';
import type { LinearEquation } from '../../problems/equation.js';
import { gridCurve, gridTime } from '../../solvers/grid/grid-curve.js';
import { roughPoints, spreadPoints } from '../../accuracy/probe-points.js';
import type { Settings } from '../options.js';
import { runRoutes } from '../run-routes.js';
import { solveOnGrid, type GridSolution } from './solve-on-grid.js';

/** A grid whose error is within the tolerance from `headSteps` on. */
export interface ChosenGrid extends GridSolution {
  readonly headSteps: number;
  /** Absolute, like the two sizes: the largest value seen, and the largest before `headSteps`. */
  readonly error: number;
  readonly peak: number;
  readonly headPeak: number;
}

/** No uniform grid follows t^alpha down to t = 0, so its first steps are always solved apart. */
const MIN_HEAD_STEPS = 32;
const MAX_HEAD_SHARE = 1 / 16;
/** The share of the tolerance that QTT's rounding may take. */
const ROUNDING_SHARE = 1 / 4;
const FINEST_ROUNDING = 1e-12;
/** Enough for QTT to find a pulse of tEnd / 50,000. */
const CHECKED_POINTS = 2 ** 16;
/** Four times the steps gain a factor 16 at best. A far larger gain means that a grid aliases the forcing. */
const BEST_GAIN = 16;
const IMPLAUSIBLE_GAIN = 64;
/** Below this error, the gain of finer grids can be foretold. */
const ASYMPTOTIC_ERROR = 1e-3;

/** The forcing may be singular or undefined at t = 0. A value from just after it keeps the rule's order. */
function offOrigin(equation: LinearEquation, steps: number): LinearEquation {
  const { forcing, tEnd } = equation;
  if (forcing.kind !== 'function') return equation;
  return { ...equation, forcing: { ...forcing, at: (t) => forcing.at(t || tEnd / steps / 8) } };
}

/** Richardson's estimate in the middle of the steps that start at the probe points, at the order seen. */
function assess(
  [solution, ...coarser]: readonly GridSolution[],
  { tEnd, breakpoints }: LinearEquation,
  tolerance: number,
  rounding: number,
): ChosenGrid {
  const steps = solution.later.count;
  const [fine, middle, coarse] = [solution, ...coarser].map(({ first, later }): Curve =>
    gridCurve(first, later, tEnd),
  );
  const rough = new Set(roughPoints(solution.later, breakpoints, tEnd));
  const probes = [...new Set([...spreadPoints(steps), ...rough])].map((j) => {
    const t = gridTime(Math.min(steps, j + 0.5), steps, tEnd);
    const [value, second] = [fine.at(t), middle.at(t)];
    return { j, value, change: Math.abs(value - second), before: Math.abs(second - coarse.at(t)) };
  });
  const peak = maxAbs([solution.first, ...probes.map(({ value }) => value)]);
  const noise = rounding * peak;
  const late = probes.filter(({ j }) => j >= (MAX_HEAD_SHARE * steps) / 2);
  const [change, before] = (['change', 'before'] as const).map((key) =>
    maxAbs(late.map((probe) => probe[key])),
  );
  const gain = change > noise ? before / change : 4;
  const share = 1 / Math.max(0.02, Math.min(gain, BEST_GAIN / 2) - 1);
  const aliased = before > IMPLAUSIBLE_GAIN * (change + noise);
  const errorOf = (probe: (typeof probes)[number]): number =>
    noise / 2 +
    // Next to a jump or the origin the order is lower than elsewhere.
    Math.max(share, rough.has(probe.j) ? 1 : late.includes(probe) ? 0 : 1 / 3) * probe.change +
    (aliased ? probe.before : 0);
  // Grids can agree beside a cusp that both cut off. The second difference bounds what a straight line misses.
  const cutOff = (j: number): number =>
    rough.has(j) && j > 0 && j < steps
      ? Math.abs(fine.get(j - 1) - 2 * fine.get(j) + fine.get(j + 1)) - noise
      : 0;
  const errors = probes.map((probe) => Math.max(errorOf(probe), cutOff(probe.j)));
  const lastMiss = Math.max(0, ...probes.map(({ j }, k) => (errors[k] > tolerance * peak ? j : 0)));
  const headSteps = Math.min(Math.max(MIN_HEAD_STEPS, 2 * lastMiss), MAX_HEAD_SHARE * steps);
  return {
    ...solution,
    headSteps,
    peak,
    error: maxAbs(errors.filter((_, k) => probes[k].j >= headSteps)),
    headPeak: maxAbs(probes.map(({ j, value }) => (j < headSteps ? value : 0))),
  };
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
  const solved = new Map<number, GridSolution>();
  const solveOn = async (steps: number, part: number): Promise<GridSolution> => {
    const within = {
      ...settings,
      tolerance: rounding,
      checkedPoints: CHECKED_POINTS,
      task: task.part(part / 3, (part + 1) / 3),
    };
    if (!solved.has(steps))
      solved.set(steps, (await solveOnGrid([offOrigin(equation, steps)], steps, within))[0]);
    return solved.get(steps) as GridSolution;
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
    const solution = await solveOn(steps, 2);
    const noise = solution.info.format === 'qtt' ? rounding : arithmeticError(solution, settings);
    const grid = assess([solution, ...coarser], equation, tolerance, noise);
    if (grid.error <= tolerance * grid.peak) return grid;
    const error = grid.error / grid.peak;
    const best = Math.max(noise / 2, error * (steps / sizes[sizes.length - 1]) ** 2);
    const hopeless =
      error < ASYMPTOTIC_ERROR && best > tolerance && steps < sizes[sizes.length - 1];
    throw new VolterraError(
      hopeless ? 'SIZE_LIMIT' : 'ACCURACY_LOST',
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
