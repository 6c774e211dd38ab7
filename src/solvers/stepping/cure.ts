// What to advise when a grid fails: a finer grid that was seen to work, or a shorter tEnd if the
// solution itself ends.
import { solveSystem } from '../adaptive/solve.js';
import { StoppedShort } from '../adaptive/system.js';
import { maxAbs } from '../../base/arrays.js';
import { MAX_FULL_LENGTH } from '../../base/bits.js';
import { OWN_GRID, set } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { attempt, factorsQuickly, type GridSettings, rowLength } from './attempt.js';
import { type Run, timeOf } from './march.js';
import type { Equations } from '../../problems/nonlinear.js';
import { BLOW_UP, StepFailure, type Diagnosis } from './stepper.js';

/** The search for a grid that works stops at this many steps times components: some seconds. */
const MAX_SEARCH_SIZE = 2 ** 21;
/**
 * The adaptive solver gets this many calls of rhs to pass the place of a failure. The fast jump of
 * van der Pol's oscillator takes a fraction of them.
 */
const MAX_PROBE_CALLS = 30_000;
/** Two grids fail at the same time if they agree to this share of it. */
const SAME_TIME = 0.05;

/** Whether a finer grid fails where a coarser one did, so that the equation is the cause. */
function failAlike(coarse: Run, fine: Run): boolean {
  const [before, after] = [coarse, fine].map((run) => timeOf(run.grid, run.reached));
  const code = fine.failure?.code;
  if (code !== coarse.failure?.code || code === 'ACCURACY_LOST') return false;
  if (!(Math.abs(after - before) < SAME_TIME * after)) return false;
  // A sudden stiffness also stops both, but only at a singularity does the finer grid see larger rates.
  const largestRate = (run: Run, i: number): number => maxAbs(run.rates[i], 0, run.reached + 1);
  return (
    code !== 'NOT_CONVERGED' ||
    fine.rates.some((_, i) => largestRate(fine, i) > 1.1 * largestRate(coarse, i))
  );
}

/** Where and why the adaptive solver stops before `tEnd`, if it does. */
async function probe(
  equations: Equations,
  tEnd: number,
  task: Task,
): Promise<StoppedShort | undefined> {
  const { alphas, y0, jacobian, band } = equations;
  let calls = 0;
  const rhs: Equations['rhs'] = (t, y, out) => {
    if (++calls > MAX_PROBE_CALLS)
      throw new VolterraError('SIZE_LIMIT', 'the probe takes too long');
    equations.rhs(t, y, out);
  };
  const sides = Array.from(alphas, (order, i) => ({
    terms: [{ order, coefficient: 1 }],
    initial: [y0[i]],
  }));
  try {
    await solveSystem(
      { equations: sides, rhs, jacobian, band, tEnd },
      { tolerance: 1e-5, estimate: false },
      task,
    );
    return undefined;
  } catch (error) {
    if (error instanceof StoppedShort) return error;
    throw error;
  }
}

/**
 * Whether the solution really ends where a grid failed. The adaptive solver decides, since the fast
 * jump of a relaxation oscillator looks like a blow-up to every grid that does not resolve it.
 */
async function endsThere(equations: Equations, failed: Run, task: Task): Promise<boolean> {
  if (!factorsQuickly(equations)) return true;
  const tEnd = Math.min(
    equations.tEnd,
    (1 + 4 * SAME_TIME) * timeOf(failed.grid, failed.reached + 1),
  );
  const stop = await probe(equations, tEnd, task);
  const time = timeOf(failed.grid, failed.reached);
  return (
    stop !== undefined &&
    (stop.code !== 'SIZE_LIMIT' || Math.abs(stop.time - time) < SAME_TIME * time)
  );
}

/** Tries finer grids, so that the number of steps that it names is known to work. */
export async function findCure(
  equations: Equations,
  settings: GridSettings,
  failed: Run,
  task: Task,
): Promise<Diagnosis> {
  if (failed.failure?.code === 'OVERFLOW' && factorsQuickly(equations)) {
    if ((await probe(equations, equations.tEnd, task))?.code === 'OVERFLOW') return BLOW_UP;
  }
  const components = equations.y0.length;
  // A step costs about as much as 16 entries of a row of Newton's matrix.
  const cost = components * Math.ceil(rowLength(equations, settings.method) / 16);
  const affordable = Math.max(4 * settings.steps, MAX_SEARCH_SIZE / cost);
  const most = Math.floor(MAX_FULL_LENGTH / components);
  let last = failed;
  let solutionGoesOn = false;
  for (let steps = settings.steps; steps < most;) {
    const tried = steps;
    steps = Math.min(4 * steps, most);
    // A finer grid mostly fails near where the last one did, so first try it only that far.
    const count = Math.min(steps, 16 * (last.reached + 4));
    const tEnd = (equations.tEnd * count) / steps;
    const short = 4 * count <= steps && count <= affordable;
    let finer = short
      ? await attempt({ ...equations, tEnd }, { ...settings, steps: count }, task)
      : undefined;
    if (!finer?.failure) {
      if (steps > affordable)
        return { finding: `${tried} steps are still too few`, cures: [OWN_GRID] };
      finer = await attempt(equations, { ...settings, steps }, task);
    }
    const { failure, doubt } = finer;
    // An early transient may stay unresolved, as long as the rest is right.
    if (!failure && finer.skippedGrowthAt === undefined && (doubt?.to ?? 0) <= steps / 10)
      return { cures: [set('steps', steps), OWN_GRID] };
    if (failure && !(failure instanceof StepFailure))
      return { finding: `on ${steps} steps, ${failure.reason}`, cures: failure.cures };
    if (failure && !solutionGoesOn && failAlike(last, finer)) {
      solutionGoesOn = !(await endsThere(equations, finer, task));
      if (!solutionGoesOn)
        return {
          finding: `${steps} steps get no further than t = ${timeOf(finer.grid, finer.reached)}: ${failure.otherwise.finding}`,
          cures: failure.otherwise.cures,
        };
    }
    last = finer;
  }
  return { finding: 'no allowed number of steps cures it', cures: [OWN_GRID] };
}
