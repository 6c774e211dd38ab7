import type { SteppingMethod } from '../../base/methods.js';
import type { Task } from '../../base/task.js';
import { checkGrid, type Doubt } from './grid-check.js';
import { march, type Run, timeOf } from './march.js';
import { bandsOf, withoutNesting } from './memory.js';
import type { Equations } from '../../problems/nonlinear.js';
import { BLOW_UP, StepFailure } from './stepper.js';

export interface GridSettings {
  readonly steps: number;
  readonly method: SteppingMethod;
  /** As the user gave it. */
  readonly memory?: unknown;
}

/** A run, and what its check found. */
export interface Outcome extends Run {
  readonly doubt?: Doubt;
}

/** The entries of a row of Newton's matrix. */
export function rowLength({ y0, band }: Equations, method: GridSettings['method']): number {
  if (method === 'adams') return 1;
  return band ? Math.min(y0.length, band[0] + band[1] + 1) : y0.length;
}

/** Whether Newton's matrix is small enough for a solve that the user did not ask for. */
export function factorsQuickly(equations: Equations): boolean {
  return equations.y0.length * rowLength(equations, 'trapezoid') <= 2 ** 14;
}

/** Solves on one grid, with damped steps if the trapezoid rule alone fails, and checks the result. */
export async function attempt(
  equations: Equations,
  settings: GridSettings,
  task: Task,
): Promise<Outcome> {
  const { steps, method, memory } = settings;
  const grid = { steps, tEnd: equations.tEnd, bands: bandsOf(memory, steps, equations.tEnd) };
  let run = await march(equations, grid, method, task);
  if (method === 'trapezoid' && run.failure instanceof StepFailure) {
    const bands = withoutNesting(grid.bands);
    const damped = await march(equations, { ...grid, bands }, 'damped', task);
    if (!damped.failure || damped.reached > 2 * run.reached) run = damped;
  }
  if (run.failure) return run;
  // Adams may be unstable on both grids alike, so it checks itself only where Newton's method is too slow.
  const second = method === 'adams' && !factorsQuickly(equations) ? 'adams' : 'damped';
  const doubt = await checkGrid(equations, run, second, task.part(0, 0));
  if (doubt?.kind !== 'grows') return { ...run, doubt };
  const message = `${steps} steps are unstable: from t = ${timeOf(grid, doubt.from)} on the rule grows, and the equation does not`;
  const failure = new StepFailure('ACCURACY_LOST', message, BLOW_UP);
  return { ...run, reached: doubt.from - 1, failure };
}
