import { solve, solveMultiTerm, solveNonlinear, solveVolterra } from 'volterra-qtt';

const decay = { alpha: 0.5, mass: -1, y0: 1, tEnd: 10 };
const growth = { alpha: 0.8, mass: 2, y0: 0, forcing: (t) => t ** 4, tEnd: 10 };
const record = { t: [0, 0.1, 1, 1, 10], y: [0, 2, 1, 3, 3] };
const terms = [
  { order: 1, coefficient: 1 },
  { order: 0, coefficient: 1 },
  { order: -1, coefficient: 1 },
];
const loosely = { tolerance: 1e-3 };

/** One solution of each kind that is stored differently. */
export const KINDS = {
  full: () => solve(decay, { steps: 20 }),
  qtt: () => solve(decay, { steps: 2 ** 50, ...loosely }),
  'spliced in full': () => solve(growth, { steps: 200, method: 'divide-conquer' }),
  'spliced in qtt': () =>
    solve(growth, { steps: 300, format: 'qtt', method: 'divide-conquer', ...loosely }),
  warned: () => solve({ ...decay, alpha: 0.9, mass: -5000 }, { steps: 10 }),
  adaptive: () => solve({ ...decay, forcing: (t) => +(t > 3) }, loosely),
  volterra: () =>
    solveVolterra({ kernel: (t) => -Math.exp(-t), singularity: 0.5, forcing: 1, tEnd: 2 }, loosely),
  'chosen grid': () => solve(decay, { format: 'full', tolerance: 1e-2 }),
  record: () => solve({ ...decay, forcing: record }),
  'record on a grid': () =>
    solveMultiTerm({ terms, forcing: record, y0: 1, tEnd: 10 }, { steps: 8, ...loosely }),
  nonlinear: () =>
    solveNonlinear({ alpha: 0.7, rhs: (t, y) => y * (1 - y), y0: 0.1, tEnd: 10 }, { steps: 30 }),
  'stopped at once': () =>
    solveNonlinear(
      { alpha: 0.5, rhs: (t) => (t > 0 ? NaN : 0), y0: -0, tEnd: 1 },
      { steps: 4 },
    ).catch((error) => error.solution),
};

/** What a reader of a solution sees. */
export function readingsOf(y) {
  const shares = [0, 1e-30, 1e-9, 1e-3, 0.0301, 0.31, 0.77, 1];
  return [
    y.steps,
    y.tEnd,
    ...y.at(shares.map((share) => share * y.tEnd)),
    ...shares.flatMap((share) => [
      y.get(Math.floor(share * y.steps)),
      y.time(Math.floor(share * y.steps)),
    ]),
    ...[-0.5, 0, 3].map((s) => y.laplace(s)),
  ];
}
