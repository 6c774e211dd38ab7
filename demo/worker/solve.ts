// The solution stays in the worker, and the page asks for the points that it shows.
import {
  solve,
  VolterraError,
  type Problem,
  type Solution,
  type SolutionInfo,
  type SolveOptions,
} from 'volterra-qtt';
import type { State } from '../state.js';
import { windowOf } from '../zoom.js';
import { exactSolution } from './exact.js';
import { readEngine, readNumber, readOrder, readProblem } from './problem.js';

export interface Summary {
  readonly steps: number;
  readonly info: SolutionInfo;
  readonly ms: number;
  readonly code: string;
}

export interface Samples {
  /** Grid points. */
  readonly j: number[];
  readonly t: number[];
  readonly y: number[];
  readonly exact?: number[];
}

const POINTS = 600;

let current: { solution: Solution; exact?: (t: number) => number } | undefined;

function codeOf(problem: Problem, formula: string, options: SolveOptions & { steps: number }): string {
  const { alpha, mass, forcing, y0, tEnd } = problem;
  const { steps, format, device } = options;
  const constant = typeof forcing === 'number';
  const bits = Math.round(Math.log2(steps));
  const engine = format ? `, format: '${format}', device: '${device}'` : '';
  return `import { ${constant ? '' : 'parseFormula, '}solve } from 'volterra-qtt';

const forcing = ${constant ? forcing : `parseFormula(${JSON.stringify(formula)})`};
const y = await solve(
  { alpha: ${alpha}, mass: ${mass}, forcing, y0: ${JSON.stringify(y0)}, tEnd: ${tEnd} },
  { steps: ${2 ** bits === steps ? `2 ** ${bits}` : steps}${engine} },
);
console.log(y.at(${tEnd}));
`;
}

export async function solveFields(state: State, signal: AbortSignal): Promise<Summary> {
  const problem = readProblem(state, readOrder(state, 'alpha'));
  const steps = readNumber(
    state,
    'steps',
    'a whole number from 2^4 to 2^50',
    (count) => Number.isInteger(count) && count >= 2 ** 4 && count <= 2 ** 50,
  );
  const options = { ...readEngine(state), steps };
  const start = performance.now();
  const solution = await solve(problem, { ...options, signal });
  const ms = performance.now() - start;
  current = { solution, exact: exactSolution(problem, state.forcing) };
  return { steps, info: solution.info, ms, code: codeOf(problem, state.forcing, options) };
}

/** Of the last solution that succeeded. */
export async function sampleWindow(state: State): Promise<Samples | undefined> {
  if (!current) return undefined;
  const { solution, exact } = current;
  const { first, last, log } = windowOf(state, solution.steps);
  const spread = Array.from({ length: POINTS }, (_, k) => {
    const share = k / POINTS;
    return Math.round(log ? first * (last / first) ** share : first + share * (last - first));
  });
  const j = [...new Set([...spread, last])];
  const t = j.map((index) => (index / solution.steps) * solution.tEnd);
  const samples = { j, t, y: j.map((index) => solution.get(index)) };
  try {
    return { ...samples, exact: exact && t.map(exact) };
  } catch (error) {
    // Out of the range of the Mittag-Leffler function, no exact solution is known.
    if (error instanceof VolterraError) return samples;
    throw error;
  }
}
