// Error against time on the standard test problems, for the adaptive solver and for uniform grids.
import { VolterraError, type NonlinearOptions } from 'volterra-qtt';
import { settingOf, type Setting } from './run.js';
import type { Machine } from './text.js';
import { solveStated, testProblems, trueError, type TestProblem } from './test-problems.js';
import { checkedTrial, median, repeat } from './timing.js';

export const TOLERANCES = [1e-4, 1e-7, 1e-10, 1e-12];
export const GRIDS = [2 ** 8, 2 ** 10, 2 ** 12, 2 ** 14, 2 ** 16, 2 ** 18, 2 ** 20];

export interface Solved {
  /** The true error: the largest at the reference's times, and that at the last of them. */
  readonly error: number;
  readonly endError: number;
  readonly ms: number;
}

/** One solve, or the code with which it was refused. */
export type Outcome = Solved | { readonly refused: string };

export interface ProblemResults {
  readonly name: string;
  /** By `TOLERANCES`, as far as the reference has the digits. */
  readonly adaptive: Outcome[];
  /** By `GRIDS`, as far as the budget goes. */
  readonly uniform: Outcome[];
  /** The adaptive solver missed a tolerance. */
  readonly wrong: boolean;
}

export interface AccuracyReport extends Setting {
  readonly problems: ProblemResults[];
}

/** Quick solves are repeated for this long, which also warms the compiler up. */
const REPEAT_MS = 80;
const MOST_RUNS = 25;
/** A grid has four times the steps of the last, and runs once for its error and once for its time. */
const NEXT_GRID_COST = 8;

async function outcomeOf(known: TestProblem, options: NonlinearOptions): Promise<Outcome> {
  const ends = { ...known, values: known.values.slice(-1) };
  let [error, endError] = [NaN, NaN];
  try {
    const trial = await checkedTrial(
      () => solveStated(known.problem, options),
      (solutions) => void ([error, endError] = [known, ends].map((at) => trueError(at, solutions))),
    );
    const samples = await repeat(trial, 1, MOST_RUNS, REPEAT_MS);
    return { error, endError, ms: median(samples.map(({ ms }) => ms)) };
  } catch (cause) {
    if (cause instanceof VolterraError) return { refused: cause.code };
    throw cause;
  }
}

/** `budget` is in seconds, for each problem's grids. */
export async function measureProblem(known: TestProblem, budget: number): Promise<ProblemResults> {
  const [adaptive, uniform]: Outcome[][] = [[], []];
  let wrong = false;
  for (const tolerance of TOLERANCES.filter((value) => value >= 10 ** -known.digits)) {
    const outcome = await outcomeOf(known, { tolerance });
    wrong ||= 'error' in outcome && !(outcome.error <= tolerance);
    adaptive.push(outcome);
  }
  const end = performance.now() + 1000 * budget;
  for (const steps of GRIDS) {
    const last = uniform.at(-1);
    if (last && performance.now() + ('ms' in last ? NEXT_GRID_COST * last.ms : 0) > end) break;
    uniform.push(await outcomeOf(known, { steps }));
  }
  return { name: known.name, adaptive, uniform, wrong };
}

export async function runAccuracy(
  machine: Machine,
  budget: number,
  onProgress: (fraction: number) => void,
): Promise<AccuracyReport> {
  const [known, problems]: [TestProblem[], ProblemResults[]] = [testProblems(), []];
  // Otherwise the first problems would pay for compiling the solvers.
  for (const problem of known) await outcomeOf(problem, { tolerance: TOLERANCES[0] });
  for (const options of [{ steps: GRIDS[2] }, { steps: GRIDS[3] }])
    await outcomeOf(known[0], options);
  for (const problem of known) {
    onProgress(problems.length / known.length);
    problems.push(await measureProblem(problem, budget));
  }
  return { ...settingOf(machine), problems };
}
