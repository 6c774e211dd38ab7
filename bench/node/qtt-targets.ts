// Whole solves of 2^40 steps in QTT that invert their matrix. A number in a name is log2 of the size.
import { solveMultiTerm, solveVolterra } from 'volterra-qtt';
import type { Solution, SolveOptions } from 'volterra-qtt';
import { optionsOf, solveTrial } from '../cases.js';
import { expectClose } from '../checks.js';
import { ratio, type Target } from '../targets.js';
import { bestOfFive, checkedTrial, type Trial } from '../timing.js';
import { againstFftw } from './baseline.js';
import { RELAXATION } from './process-targets.js';

const QTT = optionsOf('cpu-qtt');
const END = 10;

function relaxationTrial(method: SolveOptions['method'], bits: number): Promise<Trial> {
  return solveTrial(RELAXATION, 2 ** bits, { ...QTT, method });
}

/** By default, and by the fastest of the paper's methods. */
function relaxationTargets(method: 'auto' | 'newton'): Target[] {
  const suffix = method === 'auto' ? '' : `-${method}`;
  const best = async (bits: number): Promise<Trial> =>
    bestOfFive(await relaxationTrial(method, bits));
  return [
    againstFftw(`qtt-solve-40${suffix}`, 3, 20, () => relaxationTrial(method, 40)),
    {
      name: `qtt-solve-50${suffix}`,
      unit: '× its time at 2^30',
      limit: 2.5,
      measure: async () => ratio(await best(50), await best(30), 3),
    },
  ];
}

/** The grid's solution is checked against the adaptive solver's. */
function checkedTarget(
  name: string,
  limit: number,
  solve: (options?: SolveOptions) => Promise<Solution>,
): Target {
  return againstFftw(name, limit, 20, async () => {
    const adaptive = await solve();
    return checkedTrial(
      () => solve({ ...QTT, steps: 2 ** 40 }),
      (y) => [0.7, END].forEach((t) => expectClose(`y(${t})`, y.at(t), adaptive.at(t), 1e-9)),
    );
  });
}

function multiTermTarget(name: string, orders: readonly number[]): Target {
  const terms = orders.map((order) => ({ order, coefficient: 1 }));
  const problem = { terms, forcing: 1, y0: new Array<number>(orders[0]).fill(0), tEnd: END };
  return checkedTarget(`qtt-multi-term-40-${name}`, 2, (options) =>
    solveMultiTerm(problem, options),
  );
}

function volterraTarget(name: string, singularity: number): Target {
  const problem = { kernel: (t: number) => -Math.exp(-t), singularity, forcing: 1, tEnd: END };
  return checkedTarget(`qtt-volterra-40-${name}`, 3, (options) => solveVolterra(problem, options));
}

export function qttTargets(): Target[] {
  return [
    ...relaxationTargets('auto'),
    ...relaxationTargets('newton'),
    againstFftw('qtt-solve-40-divide-conquer', 2, 20, () => relaxationTrial('divide-conquer', 40)),
    multiTermTarget('basset', [1, 0.5, 0]),
    multiTermTarget('bagley-torvik', [2, 1.5, 0]),
    volterraTarget('smooth', 0),
    volterraTarget('singular', 0.5),
  ];
}
