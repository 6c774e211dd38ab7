// Typed equations against hand-written functions, and those with memory against the baseline. Parsing is included.
import {
  parseEquations,
  solve,
  solveEquations,
  solveMultiTerm,
  type NonlinearMultiTermProblem,
  type Solution,
} from 'volterra-qtt';
import reference from '../../test/fixtures/test-problems.json' with { type: 'json' };
import memory from '../../test/fixtures/typed-memory.json' with { type: 'json' };
import { expectClose } from '../checks.js';
import { ratio, type Measurement, type Target } from '../targets.js';
import { solveStated, testProblems, trueError, type TestProblem } from '../test-problems.js';
import { bestOfFive, checkedTrial, type Trial } from '../timing.js';
import { againstFftw } from './baseline.js';
import { TYPED_PROBLEMS, type TypedProblem } from './typed-problems.js';

const TOLERANCE = 1e-10;
const ROUND_MS = 500;

async function trialOf(known: TestProblem, work: () => Promise<Solution[]>): Promise<Trial> {
  const check = (solutions: Solution[]): void =>
    expectClose(`the error of ${known.name}`, trueError(known, solutions), 0, TOLERANCE);
  return bestOfFive(await checkedTrial(work, check), ROUND_MS);
}

/** A typed linear equation goes to the linear solvers, which also search its forcing for pulses. So must its twin. */
async function solveByHand(
  { name, problem }: TestProblem,
  options: { tolerance: number },
): Promise<Solution[]> {
  if (name === 'relaxation')
    return [await solve({ alpha: 0.6, mass: -10, y0: 1, tEnd: 5 }, options)];
  if (name !== 'bagley-torvik' && name !== 'long-interval') return solveStated(problem, options);
  const { terms, rhs, y0, tEnd } = problem as NonlinearMultiTermProblem;
  const forcing = rhs as (t: number) => number;
  const breakpoints = name === 'bagley-torvik' ? [1] : [];
  return [await solveMultiTerm({ terms, forcing, breakpoints, y0, tEnd }, options)];
}

async function measureTyped({ name, texts, parameters }: TypedProblem): Promise<Measurement> {
  const known = testProblems().find((problem) => problem.name === name) as TestProblem;
  const initial = reference.cases.find((one) => one.name === name)?.y0 as (number | number[])[];
  const y0 = Object.fromEntries(parseEquations(texts).unknowns.map((u, k) => [u, initial[k]]));
  const values = { y0, tEnd: known.problem.tEnd, parameters };
  const options = { tolerance: TOLERANCE };
  return ratio(
    await trialOf(known, async () => Object.values(await solveEquations(texts, values, options))),
    await trialOf(known, () => solveByHand(known, options)),
  );
}

function memoryTrial({ equations, t, values }: (typeof memory.problems)[number]): Promise<Trial> {
  const check = (solutions: Record<string, Solution>): void => {
    for (const [name, value] of Object.entries<number>({ ...(values as object) })) {
      const size = Math.max(...solutions[name].sample(101).y.map(Math.abs));
      expectClose(
        `the error of ${equations}`,
        (solutions[name].at(t) - value) / size,
        0,
        TOLERANCE,
      );
    }
  };
  return checkedTrial(() => solveEquations(equations, { tEnd: t }), check);
}

/** One run solves every problem, and counts as the geometric mean of their times. */
async function meanOfMemoryTrials(): Promise<Trial> {
  const trials: Trial[] = [];
  for (const problem of memory.problems) trials.push(await memoryTrial(problem));
  return async () => {
    let logarithm = 0;
    for (const trial of trials) logarithm += Math.log((await trial()).ms);
    return { ms: Math.exp(logarithm / trials.length) };
  };
}

export function textTargets(): Target[] {
  const typed = TYPED_PROBLEMS.map((problem) => ({
    name: `typed-${problem.name}`,
    unit: '× hand-written functions',
    limit: 2,
    measure: () => measureTyped(problem),
  }));
  return [...typed, againstFftw('typed-memory-mean', 0.5, 20, meanOfMemoryTrials)];
}
