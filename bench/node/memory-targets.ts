// Integrals and delays, with the adaptive solver's check.
import { solveEquations, solveNonlinear, solveVolterra, type Solution } from 'volterra-qtt';
import reference from '../../test/fixtures/typed-memory.json' with { type: 'json' };
import { expectClose } from '../checks.js';
import { ratio, ratioOfWarm, type Measurement, type Target } from '../targets.js';
import { threeDigits } from '../text.js';
import { bestOfFive, checkedTrial, repeat, type Trial } from '../timing.js';
import { againstFftw, baselineTrial } from './baseline.js';

const { cos, exp, sin } = Math;
const ROUNDS = 3;

async function referenceMean(): Promise<Measurement> {
  const trials: Trial[] = [];
  for (const { equations, t, values } of reference.problems) {
    const check = (solutions: Record<string, Solution>): void => {
      for (const [name, value] of Object.entries(values))
        expectClose(`${name}(${t}) of ${equations}`, solutions[name].at(t), value, 1e-9);
    };
    trials.push(await checkedTrial(() => solveEquations(equations, { tEnd: t }), check));
  }
  for (const trial of trials) await repeat(trial, 2, 30, 150);
  const [baseline, ratios] = [await baselineTrial(20), [] as number[]];
  for (const trial of trials)
    ratios.push((await ratioOfWarm(bestOfFive(trial), baseline, 1)).value);
  const range = [Math.min(...ratios), Math.max(...ratios)].map(threeDigits).join(' to ');
  return {
    value: ratios.reduce((product, factor) => product * factor) ** (1 / ratios.length),
    detail: `geometric mean of ${ratios.length} typed problems, from ${range}`,
  };
}

/** The kernel has a heavy tail, so all the past counts. The solution is sin t once the start has faded. */
function convolutionTrial(tEnd: number): Promise<Trial> {
  const kernel = (lag: number): number => 1 / (1 + lag) ** 2;
  return checkedTrial(
    () =>
      solveNonlinear({
        alpha: 1,
        y0: 0,
        integrals: [{ kernel, of: (s, y) => 1 + y - sin(s) }],
        rhs: (t, y, { integrals }) => cos(t) + sin(t) - y + t / (1 + t) - integrals[0],
        tEnd,
      }),
    (y) => expectClose('y(tEnd)', y.at(tEnd), sin(tEnd), 1e-10),
  );
}

function delayTrial(tEnd: number): Promise<Trial> {
  return checkedTrial(
    () =>
      solveNonlinear({
        alpha: 1,
        y0: 0,
        past: sin,
        delays: [1],
        rhs: (t, y, { delayed }) => cos(t) + sin(t - 1) ** 3 / 4 + sin(t) - y - delayed[0] ** 3 / 4,
        tEnd,
      }),
    (y) => expectClose('y(tEnd)', y.at(tEnd), sin(tEnd), 1e-10),
  );
}

/** A measured kernel with a kink at every row. It is checked against a grid, whose points hold all the rows. */
function recordTrial(): Promise<Trial> {
  const t = Array.from({ length: 600 }, (_, j) => (60 * j) / 599);
  const kernel = { t, y: t.map((lag, j) => 0.08 * exp(-lag / 10) + 0.001 * cos(j * j)) };
  const problem = { kernel, forcing: 1, tEnd: 60 };
  return checkedTrial(
    () => solveVolterra(problem, { tolerance: 1e-6 }),
    async (y) => {
      const grid = await solveVolterra(problem, { steps: 599 * 128 });
      expectClose('y(60)', y.at(60), grid.at(60), 1e-6);
    },
  );
}

function renewalTrial(tEnd: number): Promise<Trial> {
  return checkedTrial(
    () => solveVolterra({ kernel: (lag) => exp(-lag), forcing: 1, tEnd }),
    (y) => expectClose('y(tEnd)', y.at(tEnd), 1 + tEnd, 1e-10 * tEnd),
  );
}

function tenfold(name: string, trial: (tEnd: number) => Promise<Trial>, tEnd: number): Target {
  return {
    name: `memory-tenfold-${name}`,
    unit: '× a tenth of the interval',
    limit: 15,
    measure: async () => ratio(await trial(10 * tEnd), await trial(tEnd), ROUNDS),
  };
}

export function memoryTargets(): Target[] {
  return [
    { name: 'memory-mean', unit: '× FFTW at 2^20', limit: 0.5, measure: referenceMean },
    tenfold('convolution', convolutionTrial, 200),
    tenfold('delay', delayTrial, 1000),
    tenfold('renewal', renewalTrial, 1e4),
    againstFftw('memory-kernel-600-rows', 10, 20, recordTrial),
    againstFftw('volterra-smooth-kernel', 0.08, 20, () => renewalTrial(10)),
  ];
}
