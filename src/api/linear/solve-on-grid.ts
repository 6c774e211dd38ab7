// Linear equations on a given number of steps.
import { VolterraError } from '../../base/errors.js';
import { warning, type Warning } from '../../base/warnings.js';
import { discretize, discretizeBatch } from './discretize.js';
import type { Discretized } from '../../solvers/grid/grid.js';
import type { LinearEquation } from '../../problems/equation.js';
import { spliced, type GridValues } from '../../solvers/grid/grid-values.js';
import type { Provenance } from '../../solution/solution.js';
import { contourProblem, type ContourProblem } from '../../solvers/contour/solve-by-contour.js';
import { TRUSTED_CONDITION } from '../../solvers/toeplitz/accuracy.js';
import { gpuIsWorthwhile } from '../../engines/gpu/worthwhile.js';
import { inAlikeGroups } from '../../solvers/toeplitz/alike.js';
import { gridAdviser } from '../advice.js';
import { checkSpacing, planGrid, type GridRoute, type Workload } from '../plan.js';
import { noClosedForm, wantsGpu, type Settings } from '../options.js';
import { runContour } from './run-contour.js';
import { runRoutes, type Attempt } from '../run-routes.js';
import { runSystems, type Solved } from '../run-systems.js';

export interface GridSolution {
  readonly first: number;
  /** The values from t_1 on. */
  readonly later: GridValues;
  readonly info: Provenance;
}

interface Row extends Discretized {
  /** Its place in the batch. */
  readonly index: number;
  /** Set where the closed form is wanted, and covers it. */
  readonly problem?: ContourProblem;
}

/** Where QTT cannot make early values accurate to their own size, up to this many are solved again in full format. */
const MAX_EARLY_VALUES = 2 ** 18;

/** Whether QTT is the faster format on the CPU; docs/performance.md has the measurements. */
function isFasterInQtt({ grid, sampled, system, problem }: Row): boolean {
  if (problem) return !sampled && grid.steps > (problem.forcing.constant ? 2 ** 15 : 2 ** 19);
  // QTT overtakes later where full format needs no refinement, unless the mass is so small that the
  // ranks are low.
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
  const message = `from t = ${from} to ${to} the values are accurate relative to the later, larger ones, but not to their own size: ${unrefined.cause.reason}`;
  return [
    spliced(early.values, values),
    count < unrefined.count ? [warning('UNVERIFIED', message, unrefined.cause.cures)] : [],
  ];
}

function notCovered(): VolterraError {
  return new VolterraError(
    'ACCURACY_LOST',
    'the closed form does not cover a solution that grows or oscillates this fast, or scales this extreme',
  );
}

/** Rows that take the same routes, which start with the closed form if `contour` is set. */
async function solveAlike(
  rows: readonly Row[],
  contour: boolean,
  steps: number,
  settings: Settings,
): Promise<GridSolution[]> {
  const work: Workload = {
    count: steps,
    faster: rows.every(isFasterInQtt) ? 'qtt' : 'full',
    eitherFormat: true,
    repaysGpu: gpuIsWorthwhile({
      steps,
      rows: rows.length,
      closedForm: contour,
      sharesForcing: rows.every(
        ({ forcing }) => !forcing.constant && forcing.later === rows[0].forcing.later,
      ),
    }),
    contour,
    secondKind: true,
  };
  const run = (attempt: Attempt<GridRoute>): Promise<Solved[]> => {
    const systems = rows.map(({ system }) => system);
    if (attempt.route.method !== 'contour') {
      return inAlikeGroups(systems, (group, from, to) =>
        runSystems(group, steps, attempt, { ...settings, task: settings.task.part(from, to) }),
      );
    }
    const covered = rows.flatMap(({ problem, system }) => (problem ? [{ problem, system }] : []));
    if (covered.length < rows.length) throw notCovered();
    return runContour(covered, steps, attempt, settings);
  };
  const [{ solved, route }, placement] = await runRoutes(
    planGrid(settings, work),
    settings,
    async (attempt) => ({ ...attempt, solved: await run(attempt) }),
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

export async function solveOnGrid(
  equations: readonly LinearEquation[],
  steps: number,
  settings: Settings,
): Promise<GridSolution[]> {
  const { method, convolution, task } = settings;
  const isRelaxation = (equation: LinearEquation): boolean =>
    equation.kind === 'fractional' && equation.relaxation !== undefined;
  if (method === 'contour' && !equations.every(isRelaxation)) throw noClosedForm();
  // convolution: 'fft' has an effect only on an inversion, so it rules out the closed form.
  const wanted = method === 'contour' || (method === 'auto' && convolution === 'direct');
  const rows: Row[] = (
    equations.length === 1 ? [discretize(equations[0], steps)] : discretizeBatch(equations, steps)
  ).map((row, index) => ({
    ...row,
    index,
    problem: wanted ? contourProblem(equations[index], row) : undefined,
  }));
  const solutions = new Array<GridSolution>(rows.length);
  let done = 0;
  // On the CPU each row takes the format that it would take alone. On a GPU the rows share their work.
  const kindOf = (row: Row): number =>
    (row.problem ? 1 : 0) + (!wantsGpu(settings) && isFasterInQtt(row) ? 2 : 0);
  for (const kind of new Set(rows.map(kindOf))) {
    const group = rows.filter((row) => kindOf(row) === kind);
    const share = task.part(done / rows.length, (done += group.length) / rows.length);
    const contour = group[0].problem !== undefined || method === 'contour';
    const own = { ...settings, task: share, checkSpacing: checkSpacing(settings, steps) };
    const solved = await solveAlike(group, contour, steps, own);
    group.forEach(({ index }, place) => (solutions[index] = solved[place]));
  }
  return solutions;
}
