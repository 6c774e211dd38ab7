// Solves a batch in closed form along one route.
import { hasCode } from '../../base/errors.js';
import { inaccuratePrefix } from '../../solvers/grid/early-values.js';
import { grown, spliced, type GridValues } from '../../solvers/grid/grid-values.js';
import {
  solveByContour,
  type ContourPass,
  type ContourProblem,
} from '../../solvers/contour/solve-by-contour.js';
import type { Train } from '../../engines/qtt/train.js';
import { accuracyLost } from '../../solvers/toeplitz/accuracy.js';
import type { LinearSystem } from '../../solvers/toeplitz/system.js';
import type { Settings } from '../options.js';
import type { GridRoute } from '../plan.js';
import type { Attempt } from '../run-routes.js';
import { inParts, type Solved } from '../run-systems.js';

export interface ContourRow {
  readonly problem: ContourProblem;
  readonly system: LinearSystem;
}

interface Pass extends ContourPass<Float64Array | Train> {
  readonly values: GridValues;
  readonly pointwiseLimit: number;
}

/**
 * A growing solution is computed this many times more accurately than the limit, so that each pass
 * serves three decades of its values.
 */
const GROWTH_MARGIN = 100;
/** Up to this many early values are quicker in an array than in a train. */
const EARLY_IN_FULL = 2 ** 15;

function passesOf(
  rows: readonly ContourRow[],
  count: number,
  attempt: Attempt<GridRoute>,
  settings: Settings,
): Promise<Pass[]> {
  return inParts<ContourRow, Pass>(rows, count, attempt, settings, async (backend, part, task) => {
    const problems = part.map(({ problem }) => problem);
    const canGrow = part.some(
      ({ problem, system }) => system.pointwiseDownTo !== undefined && !problem.forcing.constant,
    );
    const passes = await solveByContour(
      backend,
      problems,
      count,
      task,
      canGrow ? GROWTH_MARGIN : 1,
    );
    return passes.map((pass) => ({
      ...pass,
      values: grown(backend.values(pass.damped, count), pass.growth),
      pointwiseLimit: backend.pointwiseLimit,
    }));
  });
}

/** How many leading values are too small for the error of their pass. */
function earlyCount({ values, error, peak, growth, pointwiseLimit }: Pass, baseline = 0): number {
  const smallest = error / pointwiseLimit;
  // If it can, redo all that is below a thousandth of the peak: a few more short passes keep digits
  // beyond the limit.
  for (const size of [Math.max(smallest, peak / 1000), smallest]) {
    const count = inaccuratePrefix(values, baseline, size, growth);
    if (count < values.count) return count;
  }
  throw accuracyLost(Infinity, pointwiseLimit);
}

/** Solves the start of a growing solution again at its own scale, on the CPU, which costs no read-back. */
async function withAccurateStart(
  row: ContourRow,
  whole: Pass,
  { route, damping }: Attempt<GridRoute>,
  settings: Settings,
): Promise<Solved> {
  const { pointwiseDownTo, baseline } = row.system;
  let [pass, { values }] = [whole, whole];
  const quiet = { ...settings, task: settings.task.part(0, 0) };
  while (!pass.isPointwise && pass.peak > (pointwiseDownTo ?? Infinity) * whole.peak) {
    const count = earlyCount(pass, baseline);
    if (count === 0) break;
    const format = count <= EARLY_IN_FULL ? 'full' : route.format;
    try {
      [pass] = await passesOf([row], count, { route: { ...route, format }, damping }, quiet);
    } catch (cause) {
      // Data can compress as a whole but not at its own small scale. The caller mends that, or warns.
      if (!hasCode(cause, 'RANK_LIMIT', 'NOT_CONVERGED')) throw cause;
      return { ...whole, values, unrefined: { count, cause } };
    }
    values = spliced(pass.values, values);
  }
  return { ...whole, values };
}

export async function runContour(
  rows: readonly ContourRow[],
  count: number,
  attempt: Attempt<GridRoute>,
  settings: Settings,
): Promise<Solved[]> {
  const passes = await passesOf(rows, count, attempt, settings);
  const solved: Solved[] = [];
  for (const [index, row] of rows.entries())
    solved.push(await withAccurateStart(row, passes[index], attempt, settings));
  return solved;
}
