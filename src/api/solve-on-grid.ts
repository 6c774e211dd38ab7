// Linear equations on a given number of steps.
import type { Warning } from '../base/warnings.js';
import { discretize } from '../equations/discretize.js';
import type { Discretized, LinearEquation } from '../equations/equation.js';
import { spliced, type GridValues } from '../equations/grid-values.js';
import type { Provenance } from '../equations/solution.js';
import { TRUSTED_CONDITION } from '../toeplitz/accuracy.js';
import { gridAdviser } from './advice.js';
import type { Settings } from './options.js';
import { planGrid, repaysGpu, type Workload } from './plan.js';
import { runRoutes } from './run-routes.js';
import { runSystems, type Solved } from './run-systems.js';

export interface GridSolution {
  readonly first: number;
  /** The values from t_1 on. */
  readonly later: GridValues;
  readonly info: Provenance;
}

/** Early values that QTT cannot hold to their own size go in an array, up to this many. */
const MAX_EARLY_VALUES = 2 ** 18;

/** Whether QTT is the faster format on the CPU; docs/performance.md has the measurements. */
function isFasterInQtt({ grid, sampled, system }: Discretized): boolean {
  // Full format is quickest with a constant forcing and no refinement, and QTT is with almost no mass.
  const { rhs, condition = Infinity } = system;
  const easyInFull = rhs !== undefined && condition > 1.01 && condition <= TRUSTED_CONDITION;
  return !sampled && grid.steps > (easyInFull ? 2 ** 18 : 2 ** 17);
}

async function withEarlyValues(
  { values, unrefined }: Solved,
  { system, grid }: Discretized,
  settings: Settings,
): Promise<[GridValues, Warning[]]> {
  if (!unrefined) return [values, []];
  const count = Math.min(unrefined.count, MAX_EARLY_VALUES);
  const choices = { ...settings, format: 'full', device: 'cpu', method: 'auto' } as const;
  const work = { count, faster: 'full', eitherFormat: false, repaysGpu: false } as const;
  const [[early]] = await runRoutes(planGrid(choices, work), settings, (attempt) =>
    runSystems([system], count, attempt, settings),
  );
  const [from, to] = [count, unrefined.count].map((j) => (j * grid.step).toPrecision(8));
  const message = `from t = ${from} to ${to} the values are accurate relative to the later, larger ones, but not to their own size: ${unrefined.cause.message}`;
  return [
    spliced(early.values, values),
    count < unrefined.count ? [{ code: 'UNVERIFIED', message }] : [],
  ];
}

export async function solveOnGrid(
  equations: readonly LinearEquation[],
  steps: number,
  settings: Settings,
): Promise<GridSolution[]> {
  const rows = equations.map((equation) => discretize(equation, steps));
  const work: Workload = {
    count: steps,
    faster: rows.every(isFasterInQtt) ? 'qtt' : 'full',
    eitherFormat: true,
    repaysGpu: repaysGpu(steps * rows.length),
  };
  const systems = rows.map(({ system }) => system);
  const [{ solved, route }, placement] = await runRoutes(
    planGrid(settings, work),
    settings,
    async (attempt) => ({
      ...attempt,
      solved: await runSystems(systems, steps, attempt, settings),
    }),
    gridAdviser(settings, work),
  );
  const solutions: GridSolution[] = [];
  for (const [index, row] of rows.entries()) {
    const [later, doubts] = await withEarlyValues(solved[index], row, settings);
    const warnings = [...row.warnings, ...doubts];
    const info = { format: route.format, method: route.method, ...placement, warnings };
    solutions.push({ first: row.first, later, info });
  }
  return solutions;
}
