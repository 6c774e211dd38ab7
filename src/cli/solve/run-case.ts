import {
  NonlinearError,
  solve,
  solveEquations,
  type EquationOptions,
  type Problem,
  type Solution,
  type SolveOptions,
  type TaskOptions,
} from 'volterra-qtt';
import type { ForcingFile } from '../table/forcing-file.js';
import type { Case, Statement } from './cases.js';
import { inCommandWords } from '../messages.js';
import type { SolveFlags } from './flags.js';
import { verifiedUntil } from './verified-until.js';

export interface Solved {
  /** The unknowns, with h.re and h.im for a complex h. */
  readonly names: readonly string[];
  /** One for each name. */
  readonly solutions: readonly Solution[];
  readonly warnings: readonly string[];
}

type Attempt = (changes: SolveOptions) => Promise<Solved>;

const OPTIONS = [
  ...(['tolerance', 'maxStep', 'estimate', 'format', 'device', 'method'] as const),
  ...(['convolution', 'precision', 'epsilon', 'maxRank'] as const),
];

/** Where the check fails, as in a chaotic system, gives the trajectory with a warning. */
async function withWholeTrajectory(
  attempt: Attempt,
  tolerance?: number,
  origin = 0,
): Promise<Solved> {
  try {
    return await attempt({});
  } catch (error) {
    if (!(error instanceof NonlinearError && error.code === 'ACCURACY_LOST')) throw error;
    const solved = await attempt({ estimate: false });
    const { solutions, warnings } = solved;
    const time = origin + Number(verifiedUntil(error, solutions, tolerance).toPrecision(4));
    const cures = error.cures.filter(({ option }) => option !== 'estimate');
    const cause = inCommandWords({ message: error.reason, cures });
    const warning = `the solution is not verified from t = ${time} on, since ${cause}`;
    return { ...solved, warnings: [warning, ...warnings] };
  }
}

/** `wantsEstimate` says whether anything would show the error of a given grid. */
export function runCase(
  { texts, equations, typed }: Statement,
  { values }: Case,
  flags: SolveFlags,
  { wantsEstimate, ...task }: TaskOptions & { wantsEstimate: boolean },
  file?: ForcingFile,
): Promise<Solved> {
  const steps = file ? file.steps : flags.steps;
  const given = OPTIONS.filter((key) => flags[key] !== undefined).map((key) => [key, flags[key]]);
  const solutionsOf = async (options: EquationOptions): Promise<Record<string, Solution>> => {
    if (typed || file?.steps === undefined) return solveEquations(texts, values, options);
    // The Toeplitz solvers take the table's own samples.
    const problem = { ...equations.problem(values).problem, forcing: file.forcing };
    return { y: await solve(problem as Problem, options as SolveOptions) };
  };
  const attempt: Attempt = async (changes) => {
    const named = await solutionsOf({
      ...Object.fromEntries(given),
      steps,
      ...task,
      ...changes,
    });
    const solutions = Object.values(named);
    const messages = solutions.flatMap(({ info }) =>
      info.warnings.map((one) => inCommandWords(one)),
    );
    return { names: Object.keys(named), solutions, warnings: [...new Set(messages)] };
  };

  if (flags.estimate !== undefined) return attempt({});
  if (steps === undefined) return withWholeTrajectory(attempt, flags.tolerance, file?.origin);
  return attempt(wantsEstimate ? { estimate: 'if-cheap' } : {});
}
