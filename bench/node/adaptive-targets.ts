// The adaptive solver, at the default tolerance and with its check unless a row's name says otherwise.
import { solve, solveNonlinear, type NonlinearOptions } from 'volterra-qtt';
import { expectClose } from '../checks.js';
import { meanOf, ratio, type Measurement, type Target } from '../targets.js';
import {
  longInterval,
  longMemory,
  longMemoryAt,
  solveStated,
  subdiffusion,
  subdiffusionAt,
  testProblems,
  trueError,
  type TestProblem,
} from '../test-problems.js';
import { checkedTrial, type Trial } from '../timing.js';
import { againstFftw } from './baseline.js';
import { importLine, PEAK_BYTES, runModule } from './child.js';

const TOLERANCE = 1e-10;
const ROUNDS = 3;
const LOOSE = 1e-4;

function problemTrial(of: TestProblem, options: NonlinearOptions = {}): Promise<Trial> {
  const { tolerance = TOLERANCE } = options;
  return checkedTrial(
    () => solveStated(of.problem, options),
    (solutions) => expectClose('the error', trueError(of, solutions), 0, tolerance),
  );
}

function uncheckedTarget(of: TestProblem): Target {
  return againstFftw(of.name, undefined, 20, () => problemTrial(of, { estimate: false }));
}

function looseTarget(of: TestProblem): Target {
  return {
    name: of.name,
    unit: `× the time at ${TOLERANCE}`,
    measure: async () =>
      ratio(await problemTrial(of, { tolerance: LOOSE }), await problemTrial(of), ROUNDS),
  };
}

function longMemoryTrial(tEnd: number): Promise<Trial> {
  return checkedTrial(
    () => solveNonlinear(longMemory(tEnd)),
    (y) => expectClose('y(tEnd)', y.at(tEnd), longMemoryAt(tEnd), TOLERANCE),
  );
}

/** Measured once, for its own row and for the mean. */
function problemTarget(of: TestProblem): Target {
  const limit = of.name === 'subdiffusion' ? 1 : 20;
  const target = againstFftw(`adaptive-${of.name}`, limit, 20, () => problemTrial(of));
  let measured: Promise<Measurement> | undefined;
  return { ...target, measure: () => (measured ??= target.measure()) };
}

function longTrial(tEnd: number): Promise<Trial> {
  return checkedTrial(
    () => solveNonlinear(longInterval(tEnd)),
    (y) => expectClose('y(tEnd)', y.at(tEnd), Math.sin(tEnd) + Math.cos(tEnd), TOLERANCE),
  );
}

function bandedTrial(size: number): Promise<Trial> {
  return checkedTrial(
    () => solveNonlinear({ ...subdiffusion(size), band: [1, 1] }),
    (u) => expectClose('u(1)', u[size / 2].at(1), subdiffusionAt(size, size / 2, 1), TOLERANCE),
  );
}

async function bandedMemory(): Promise<Measurement> {
  const size = 1000;
  const [bytes, value] = JSON.parse(
    runModule(`${importLine('solveNonlinear')}
      const n = ${size};
      const y0 = Array.from({ length: n }, (_, j) => (4 * (j + 1) * (n - j)) / (n + 1) ** 2);
      const rhs = (t, u) => u.map((v, j) => (n + 1) ** 2 * ((u[j - 1] ?? 0) - 2 * v + (u[j + 1] ?? 0)));
      const u = await solveNonlinear({ alpha: 0.5, rhs, y0, tEnd: 1, band: [1, 1] });
      console.log(JSON.stringify([${PEAK_BYTES}, u[n / 2].at(1)]));`),
  ) as [number, number];
  expectClose('u(1)', value, subdiffusionAt(size, size / 2, 1), TOLERANCE);
  return { value: bytes / 1e6, detail: 'peak of the whole process' };
}

function withinASecond(name: string, trial: () => Promise<Trial>): Target {
  return {
    name,
    unit: 'ms',
    limit: 1000,
    strict: true,
    measure: async () => ({ value: (await (await trial())()).ms, detail: 'the second run' }),
  };
}

function robertsonTrial(): Promise<Trial> {
  const rhs = (_: number, [a, b, c]: Float64Array): number[] => [
    -0.04 * a + 1e4 * b * c,
    0.04 * a - 1e4 * b * c - 3e7 * b * b,
    3e7 * b * b,
  ];
  return checkedTrial(
    () => solveNonlinear({ alpha: 1, rhs, y0: [1, 0, 0], tEnd: 4e4 }),
    ([a]) => expectClose('y(4e4)', a.at(4e4), 0.0389833770855, TOLERANCE),
  );
}

function michaelisMentenTrial(): Promise<Trial> {
  const rhs = (_: number, y: number): number => (-10 * y) / (0.001 + y);
  return checkedTrial(
    () => solveNonlinear({ alpha: 1, rhs, y0: 5.03, tEnd: 10 }),
    (y) => expectClose('the least value', Math.min(...y.toArray()), 0, TOLERANCE),
  );
}

function fastOscillationTrial(): Promise<Trial> {
  const forcing = (t: number): number => Math.sin(1e6 * t);
  return checkedTrial(
    () => solve({ alpha: 0.5, mass: -1, forcing, y0: 1, tEnd: 10 }, { tolerance: 1e-7 }),
    (y) => expectClose('y(10)', y.at(10), 0.17151572847, 1e-7),
  );
}

export function adaptiveTargets(): Target[] {
  const problems = testProblems().map(problemTarget);
  return [
    ...problems,
    meanOf('adaptive-mean', 0.1, problems),
    meanOf('adaptive-mean-unchecked', 0.05, testProblems().map(uncheckedTarget)),
    meanOf('adaptive-mean-loose', 0.4, testProblems().map(looseTarget)),
    againstFftw('adaptive-long-memory', undefined, 20, () => longMemoryTrial(5000)),
    {
      name: 'adaptive-tenfold-interval',
      unit: '× a tenth of the interval',
      limit: 12,
      measure: async () => ratio(await longTrial(50_000), await longTrial(5000), ROUNDS),
    },
    {
      name: 'adaptive-band-1000',
      unit: '× 100 unknowns',
      limit: 15,
      measure: async () => ratio(await bandedTrial(1000), await bandedTrial(100), ROUNDS),
    },
    { name: 'adaptive-band-memory', unit: 'MB', limit: 300, strict: true, measure: bandedMemory },
    withinASecond('adaptive-robertson', robertsonTrial),
    withinASecond('adaptive-michaelis-menten', michaelisMentenTrial),
    withinASecond('adaptive-fast-oscillation', fastOscillationTrial),
  ];
}
