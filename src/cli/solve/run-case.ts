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
import type { SolveFlags } from './flags.js';

export interface Solved {
  /** One for each unknown. */
  readonly solutions: readonly Solution[];
  readonly warnings: readonly string[];
}

const OPTIONS = [
  ...(['tolerance', 'maxStep', 'estimate', 'format', 'device', 'method'] as const),
  ...(['convolution', 'precision', 'epsilon', 'maxRank'] as const),
];

export async function runCase(
  { texts, equations, typed }: Statement,
  { values }: Case,
  flags: SolveFlags,
  task: TaskOptions,
  file?: ForcingFile,
): Promise<Solved> {
  const steps = file ? file.steps : flags.steps;
  const given = OPTIONS.filter((key) => flags[key] !== undefined).map((key) => [key, flags[key]]);
  const options: EquationOptions = { ...Object.fromEntries(given), steps, ...task };
  const attempt = async (changes: object, ...notes: string[]): Promise<Solved> => {
    const chosen = { ...options, ...changes };
    let solutions: Solution[];
    if (!typed && file?.steps !== undefined) {
      const { problem } = equations.problem(values);
      const sampled = { ...problem, forcing: file.forcing } as Problem;
      solutions = [await solve(sampled, chosen as SolveOptions)];
    } else {
      const named = await solveEquations(texts, values, chosen);
      solutions = equations.unknowns.map((name) => named[name]);
    }
    const messages = solutions.flatMap(({ info }) => info.warnings.map(({ message }) => message));
    return { solutions, warnings: [...new Set([...notes, ...messages])] };
  };

  try {
    return await attempt({});
  } catch (error) {
    const unverified = error instanceof NonlinearError && error.code === 'ACCURACY_LOST';
    if (!unverified || steps !== undefined || flags.estimate !== undefined) throw error;
    const time = Number((error.time + (file?.origin ?? 0)).toPrecision(6));
    return attempt(
      { estimate: false },
      `the solution is not verified from t = ${time} on: two solves part by more than the tolerance there, as they do in a chaotic system, so later values show only one possible trajectory`,
    );
  }
}
