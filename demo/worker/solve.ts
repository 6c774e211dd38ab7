// The solutions stay in the worker, and the page asks for the points that it shows.
import { solveEquations, VolterraError, type SolutionInfo } from 'volterra-qtt';
import { inPageWords } from '../problem/faults.js';
import { readOptions, Statement } from '../problem/read.js';
import type { State } from '../state.js';
import { codeOf } from './code.js';
import { doubtOf, isUnverifiable, warningsOf } from './doubt.js';
import { exactSolution } from './exact.js';
import { sampleWindow, type Samples, type Solved } from './sample.js';

export interface Summary {
  /** The equations and all their values, in one line. */
  readonly title: string;
  readonly steps: number;
  /** Of the first unknown, but for `bytes` and `error`, which cover all. */
  readonly info: SolutionInfo;
  readonly ms: number;
  readonly code: string;
  readonly warnings: string[];
  /** What was done in place of the steps that were asked for. */
  readonly note?: string;
  /** From this time on, the values could not be verified. */
  readonly doubtFrom?: number;
}

let current: (Solved & { summary: Summary }) | undefined;

async function solveState(state: State, signal: AbortSignal, estimate: boolean): Promise<Summary> {
  const statement = new Statement(state);
  const [values, unknowns] = [statement.values(), statement.solutionNames()];
  const { options, note } = readOptions(state, statement.isLinear());
  const start = performance.now();
  const named = await solveEquations(state.equations, values, { ...options, estimate, signal });
  const ms = performance.now() - start;
  signal.throwIfAborted();

  const solutions = unknowns.map((name) => named[name]);
  const bytes = solutions.reduce((sum, { info }) => sum + info.bytes, 0);
  const errors = solutions.flatMap(({ info }) => info.error ?? []);
  const summary = {
    title: statement.inOneLine(),
    steps: solutions[0].steps,
    info: { ...solutions[0].info, bytes, error: errors.length ? Math.max(...errors) : undefined },
    ms,
    code: codeOf(state.equations, values, options),
    warnings: warningsOf(solutions, state),
    note,
  };
  const { solver, problem } = statement.equations.problem(values);
  const text = [state.equations, ...Object.values(values.parameters)].join(' ');
  const exact = solver === 'solve' ? exactSolution(problem, text) : undefined;
  current = { unknowns, solutions, exact, summary };
  return summary;
}

/** Without the error estimate, which takes longer than the solve. */
export function solveQuickly(state: State, signal: AbortSignal): Promise<Summary> {
  return solveState(state, signal, false);
}

/** Follows `solveQuickly` of the same state. Where the estimate fails, that solution stands with a warning. */
export async function solveWithEstimate(state: State, signal: AbortSignal): Promise<Summary> {
  const quick = current;
  try {
    const checked = await solveState(state, signal, true);
    return { ...checked, ms: quick?.summary.ms ?? checked.ms };
  } catch (error) {
    if (!quick || signal.aborted || !(error instanceof VolterraError)) throw error;
    const statement = new Statement(state);
    const options = { ...readOptions(state, statement.isLinear()).options, estimate: false };
    const { time, warning } =
      isUnverifiable(error) && options.tolerance
        ? doubtOf(error, quick.solutions, options.tolerance)
        : { warning: `the solution is not verified: ${inPageWords(error, state)}` };
    const code = codeOf(state.equations, statement.values(), options);
    const warnings = [warning, ...quick.summary.warnings];
    return { ...quick.summary, code, doubtFrom: time, warnings };
  }
}

/** Of the last solve that succeeded. */
export async function sampleCurrent(state: State): Promise<Samples | undefined> {
  return current && sampleWindow(current, state);
}
