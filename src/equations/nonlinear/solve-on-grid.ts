import { maxAbs } from '../../base/arrays.js';
import { MAX_FULL_LENGTH } from '../../base/bits.js';
import { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Warning } from '../../base/warnings.js';
import { gridCurve } from '../grid-curve.js';
import { arrayValues } from '../grid-values.js';
import { Solution } from '../solution.js';
import { checkGrid, type Doubt } from './grid-check.js';
import { march, type Run, timeOf } from './march.js';
import { bandsOf, withoutNesting } from './memory.js';
import { NonlinearError } from './nonlinear-error.js';
import type { Equations } from './problem.js';
import { BLOW_UP, StepFailure } from './stepper.js';

export interface GridSettings {
  readonly steps: number;
  readonly method: 'trapezoid' | 'adams';
  /** As the user gave it. */
  readonly memory?: unknown;
}

/** A run, and what its check found. */
interface Outcome extends Run {
  readonly doubt?: Doubt;
}

/** Newton's method factors a matrix with this many entries, and cannot pause meanwhile. */
const MAX_MATRIX_ENTRIES = 2 ** 20;
const MAX_COMPONENTS = 2 ** 16;
/** The search for a grid that works stops at this many steps times components: some seconds. */
const MAX_SEARCH_SIZE = 2 ** 21;
/** Two grids fail at the same time if they agree to this share of it. */
const SAME_TIME = 0.05;
const OWN_GRID = 'leave `steps` out, and the solver chooses its own grid';

/** The entries of a row of Newton's matrix. */
function rowLength({ y0, band }: Equations, method: GridSettings['method']): number {
  if (method === 'adams') return 1;
  return band ? Math.min(y0.length, band[0] + band[1] + 1) : y0.length;
}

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
      `steps times components must be at most 2^${Math.log2(MAX_FULL_LENGTH)} in a nonlinear solve, and is ${components * steps}; use fewer steps`,
    );
  }
}

/** Solves on one grid, with damped steps if the trapezoid rule alone fails, and checks the result. */
async function attempt(equations: Equations, settings: GridSettings, task: Task): Promise<Outcome> {
  const { steps, method, memory } = settings;
  const grid = { steps, tEnd: equations.tEnd, bands: bandsOf(memory, steps, equations.tEnd) };
  let run = await march(equations, grid, method, task);
  if (method === 'trapezoid' && run.failure instanceof StepFailure) {
    const bands = withoutNesting(grid.bands);
    const damped = await march(equations, { ...grid, bands }, 'damped', task);
    if (!damped.failure || damped.reached > 2 * run.reached) run = damped;
  }
  if (run.failure) return run;
  const doubt = await checkGrid(equations, run, method, task.part(0, 0));
  if (doubt?.kind !== 'grows') return { ...run, doubt };
  const message = `${steps} steps are unstable: from t = ${timeOf(grid, doubt.from)} on the rule grows, and the equation does not`;
  const failure = new StepFailure('ACCURACY_LOST', message, BLOW_UP);
  return { ...run, reached: doubt.from - 1, failure };
}

/** Whether a finer grid fails where a coarser one did, so that the equation is the cause. */
function failAlike(coarse: Run, fine: Run): boolean {
  const [before, after] = [coarse, fine].map((run) => timeOf(run.grid, run.reached));
  const code = fine.failure?.code;
  if (code !== coarse.failure?.code || code === 'ACCURACY_LOST') return false;
  if (!(Math.abs(after - before) < SAME_TIME * after)) return false;
  // A sudden stiffness also stops both, but only at a singularity does the finer grid see larger rates.
  const seen = (run: Run, i: number): number => maxAbs(run.rates[i], 0, run.reached + 1);
  return (
    code !== 'NOT_CONVERGED' || fine.rates.some((_, i) => seen(fine, i) > 1.1 * seen(coarse, i))
  );
}

/** Tries finer grids, so that the number of steps that it names is known to work. */
async function findCure(
  equations: Equations,
  settings: GridSettings,
  failed: Run,
  task: Task,
): Promise<string> {
  const components = equations.y0.length;
  // A step costs about as much as 16 entries of a row of Newton's matrix.
  const cost = components * Math.ceil(rowLength(equations, settings.method) / 16);
  const affordable = Math.max(4 * settings.steps, MAX_SEARCH_SIZE / cost);
  const most = Math.floor(MAX_FULL_LENGTH / components);
  let last = failed;
  for (let steps = settings.steps; steps < most;) {
    const tried = steps;
    steps = Math.min(4 * steps, most);
    // Most grids that fail do so near where the last one did, which a short run shows.
    const count = Math.min(steps, 16 * (last.reached + 4));
    const tEnd = (equations.tEnd * count) / steps;
    const short = 4 * count <= steps && count <= affordable;
    let finer = short
      ? await attempt({ ...equations, tEnd }, { ...settings, steps: count }, task)
      : undefined;
    if (!finer?.failure) {
      if (steps > affordable) return `${tried} steps are still too few, so ${OWN_GRID}`;
      finer = await attempt(equations, { ...settings, steps }, task);
    }
    const { failure, doubt } = finer;
    // An early transient may stay unresolved, as long as the rest is right.
    if (!failure && (doubt?.to ?? 0) <= steps / 10) return `use ${steps} steps, or ${OWN_GRID}`;
    if (failure && !(failure instanceof StepFailure))
      return `on ${steps} steps, ${failure.message}`;
    if (failure && failAlike(last, finer)) {
      return `${steps} steps get no further than t = ${timeOf(finer.grid, finer.reached)}: ${failure.otherwise}`;
    }
    last = finer;
  }
  return `no allowed number of steps cures it, so ${OWN_GRID}`;
}

function warningsOf({ grid, doubt, dampedSteps }: Outcome): Warning[] {
  const at = (step: number): string => `t = ${Number(timeOf(grid, step).toPrecision(6))}`;
  const warn = (code: Warning['code'], cause: string): Warning[] => [
    { code, message: `${cause}; use more steps, or ${OWN_GRID}` },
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
  const cure = await findCure(equations, settings, outcome, task.part(0, 0));
  const explained = new VolterraError(failure.code, `${failure.message}; ${cure}`);
  throw new NonlinearError(explained, time, result);
}
