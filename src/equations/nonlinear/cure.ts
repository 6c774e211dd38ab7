// What to advise when a grid fails: a finer one that works, or nothing of the kind if the solution ends.
import { solveSystem } from '../../adaptive/solve.js';
import { StoppedShort } from '../../adaptive/system.js';
import { maxAbs } from '../../base/arrays.js';
import { MAX_FULL_LENGTH } from '../../base/bits.js';
import type { Task } from '../../base/task.js';
import { attempt, type GridSettings, rowLength } from './attempt.js';
import { type Run, timeOf } from './march.js';
import type { Equations } from './problem.js';
import { StepFailure } from './stepper.js';

/** The search for a grid that works stops at this many steps times components: some seconds. */
const MAX_SEARCH_SIZE = 2 ** 21;
/** Two grids fail at the same time if they agree to this share of it. */
const SAME_TIME = 0.05;
/** The adaptive solver is asked only about systems whose Jacobian it factors quickly. */
const MAX_PROBE_ENTRIES = 2 ** 14;

export const OWN_GRID = 'leave `steps` out, and the solver chooses its own grid';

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

/**
 * Whether the adaptive solver gets well past the step that failed. The jump of a relaxation
 * oscillator looks like a blow-up to every grid that does not resolve it.
 */
async function goesOn(equations: Equations, failed: Run, task: Task): Promise<boolean> {
  const { alphas, y0, rhs, jacobian, band } = equations;
  if (y0.length * rowLength(equations, 'trapezoid') > MAX_PROBE_ENTRIES) return false;
  const system = {
    equations: Array.from(alphas, (order, i) => ({
      terms: [{ order, coefficient: 1 }],
      initial: [y0[i]],
    })),
    rhs,
    jacobian,
    band,
    tEnd: Math.min(equations.tEnd, (1 + 4 * SAME_TIME) * timeOf(failed.grid, failed.reached + 1)),
  };
  try {
    await solveSystem(system, { tolerance: 1e-5, estimate: false }, task);
    return true;
  } catch (error) {
    if (!(error instanceof StoppedShort)) throw error;
    return error.code === 'SIZE_LIMIT';
  }
}

/** Tries finer grids, so that the number of steps that it names is known to work. */
export async function findCure(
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
  let continues = false;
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
    if (failure && !continues && failAlike(last, finer)) {
      continues = await goesOn(equations, finer, task);
      if (!continues)
        return `${steps} steps get no further than t = ${timeOf(finer.grid, finer.reached)}: ${failure.otherwise}`;
    }
    last = finer;
  }
  return `no allowed number of steps cures it, so ${OWN_GRID}`;
}
