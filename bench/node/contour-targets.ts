// The rows of the contour method. A number in a name is log2 of the size.
import { convolve, mittagLeffler, solve, type Forcing, type SolveOptions } from 'volterra-qtt';
import { casesOf, caseTitle, DEFAULTS, optionsOf, solveTrial } from '../cases.js';
import { expectClose, type Case } from '../checks.js';
import { ratioOfWarm, warmUp, type Measurement, type Target } from '../targets.js';
import { bestOfFive, checkedTrial, type Trial } from '../timing.js';
import { baselineTrial } from './baseline.js';

const [FULL, QTT] = [optionsOf('cpu-full'), optionsOf('cpu-qtt')];
const [POWER, END] = [0.75, 10];
/** Each round is already the best of five runs on both sides. */
const ROUNDS = 3;

/** The largest ratio over the paper's six cases. */
async function worstCase(
  ours: (of: Case) => Promise<Trial>,
  theirs: (of: Case) => Promise<Trial>,
): Promise<Measurement> {
  let worst = { value: 0, detail: '' };
  for (const of of casesOf(DEFAULTS)) {
    const [trial, other] = [await ours(of), await theirs(of)];
    await warmUp(trial);
    const { value, detail } = await ratioOfWarm(bestOfFive(trial), other, ROUNDS);
    if (value > worst.value) worst = { value, detail: `${caseTitle(of)}: ${detail}` };
  }
  return worst;
}

function worstAgainstFftw(
  name: string,
  limit: number,
  bits: number,
  ours: (of: Case) => Promise<Trial>,
): Target {
  const measure = (): Promise<Measurement> => worstCase(ours, () => baselineTrial(bits));
  return { name, unit: `× FFTW at 2^${bits}`, limit, measure };
}

/** The forcing is t^0.75, as a function or as samples, and the solution a Mittag-Leffler function. */
function powerTrial(
  { alpha, mass }: Case,
  forcing: Forcing,
  options: SolveOptions,
  allowed: number,
): Promise<Trial> {
  const exact = (t: number): number =>
    (t ** (alpha + POWER) * mittagLeffler(mass * t ** alpha, alpha, alpha + POWER + 1)) /
    mittagLeffler(0, 1, POWER + 1);
  return checkedTrial(
    () => solve({ alpha, mass, forcing, y0: 0, tEnd: END }, options),
    (y) =>
      [2.5, END].forEach((t) => expectClose(`y(${t})`, y.at(t), exact(t), allowed * exact(END))),
  );
}

function measureSamples(steps: number): Promise<Measurement> {
  const samples = new Float64Array(steps + 1).map((_, j) => ((j * END) / steps) ** POWER);
  const [a, ones] = [samples.slice(1), new Float64Array(steps).fill(1)];
  const sum = a.reduce((total, value) => total + value);
  const convolution = async (): Promise<Trial> =>
    bestOfFive(
      await checkedTrial(
        () => convolve(a, ones, { device: 'cpu', mode: 'causal' }),
        (sums) => expectClose('the last sum', sums[steps - 1], sum, 1e-10 * sum),
      ),
    );
  return worstCase((of) => powerTrial(of, samples, { ...FULL, steps }, 1e-8), convolution);
}

export function contourTargets(): Target[] {
  const constant = (bits: number) => (of: Case) => solveTrial(of, 2 ** bits, QTT);
  return [
    worstAgainstFftw('contour-constant-40', 0.15, 20, constant(40)),
    worstAgainstFftw('contour-power-40', 0.6, 20, (of) =>
      powerTrial(of, (t) => t ** POWER, { ...QTT, steps: 2 ** 40 }, 1e-10),
    ),
    { ...worstAgainstFftw('contour-constant-17', 1, 17, constant(17)), strict: true },
    {
      name: 'contour-constant-50',
      unit: '× its time at 2^30',
      limit: 2,
      measure: () => worstCase(constant(50), async (of) => bestOfFive(await constant(30)(of))),
    },
    {
      name: 'contour-samples-20',
      unit: '× convolve',
      limit: 1.5,
      measure: () => measureSamples(2 ** 20),
    },
  ];
}
