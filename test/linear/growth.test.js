import { describe, expect, test } from 'vitest';
import { mittagLeffler, solve, solveBatch, toeplitzSystem } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import { errorSoFar, plainSolve } from '../support/plain.js';

const growing = { alpha: 0.5, mass: 2, y0: 1, tEnd: 10 };
const ENGINES = [
  ...['divide-conquer', 'bini', 'modified-bini', 'newton'].map((method) => ({
    format: 'full',
    method,
  })),
  { format: 'qtt' },
];

test('mass +2: every value is within 1e-9 of forward substitution, relative to itself', async () => {
  const steps = 2 ** 14;
  const { column, rhs } = await toeplitzSystem(growing, { steps });
  const expected = plainSolve(column, rhs);
  expect(expected.at(-1)).toBeGreaterThan(1e17);
  for (const options of [
    ...ENGINES,
    { method: 'substitution' },
    { format: 'qtt', method: 'modified-bini' },
  ]) {
    const y = (await solve(growing, { steps, ...options })).toArray().subarray(1);
    expect(Math.max(...y.map((value, j) => Math.abs(value / expected[j] - 1)))).toBeLessThan(1e-9);
  }
});

const HARD = {
  'growth by e^437': { alpha: 0.9, mass: 30, y0: 1, tEnd: 10 },
  'a start from rest like t^5.5': { ...growing, y0: 0, forcing: (t) => t ** 5 },
  'a forcing that starts late': { ...growing, y0: 0, forcing: (t) => +(t > 6.1) },
  'a forcing that outgrows the equation': {
    alpha: 0.7,
    mass: 0.1,
    y0: 1,
    forcing: (t) => Math.exp(t * t),
    tEnd: 10,
  },
  'a forced oscillation': { alpha: 1.5, mass: -1, y0: [1, 0.5], forcing: Math.sin, tEnd: 20 },
  'a fast oscillation from rest': { alpha: 1.9, mass: -100, y0: [0, 0], forcing: 1, tEnd: 20 },
  'growth of order 1.5': { alpha: 1.5, mass: 3, y0: [0, 1], tEnd: 20 },
};

describe.each(Object.entries(HARD))('%s', (_, problem) => {
  test.each([4096, 5001])('is accurate relative to its size so far on %d steps', async (steps) => {
    const expected = (await solve(problem, { steps, method: 'substitution' })).toArray();
    for (const options of ENGINES) {
      const y = await solve(problem, { steps, ...options });
      expect(errorSoFar(y.toArray(), expected)).toBeLessThan(1e-9);
    }
  });
});

test('2^40 steps follow the Mittag-Leffler function at every scale', async () => {
  const fromRest = { alpha: 1.5, mass: -1, y0: [0, 0], forcing: 1, tEnd: 10 };
  const swinging = { alpha: 1.5, mass: -1, y0: [2, 3], tEnd: 10 };
  const [up, rest, swing] = await solveBatch([growing, fromRest, swinging], { steps: 2 ** 40 });
  for (const t of [1e-5, 0.1, 1, 5, 10]) {
    const z = -(t ** 1.5);
    expect(Math.abs(up.at(t) / mittagLeffler(2 * Math.sqrt(t), 0.5) - 1)).toBeLessThan(1e-9);
    expect(Math.abs(rest.at(t) / (-z * mittagLeffler(z, 1.5, 2.5)) - 1)).toBeLessThan(1e-9);
    expect(
      Math.abs(swing.at(t) - 2 * mittagLeffler(z, 1.5) - 3 * t * mittagLeffler(z, 1.5, 2)),
    ).toBeLessThan(1e-9);
  }
});

test.each([0.4, 0.8, 1, 1.3, 1.8])(
  'the measured order is min(2, 1 + alpha) at alpha %s',
  async (alpha) => {
    const problem = { alpha, mass: -1, y0: alpha > 1 ? [1, 0] : 1, tEnd: 2 };
    const exact = mittagLeffler(-(2 ** alpha), alpha);
    const [coarse, fine] = await Promise.all(
      [2 ** 13, 2 ** 14].map(async (steps) => (await solve(problem, { steps })).at(2) - exact),
    );
    expect(Math.abs(Math.log2(coarse / fine) - Math.min(2, 1 + alpha))).toBeLessThan(0.1);
  },
);

test.each([{ format: 'full' }, { format: 'qtt' }, { method: 'substitution' }])(
  'overflow is an error with %j',
  async (options) => {
    await expectFailure(
      () => solve({ ...growing, mass: 9 }, { steps: 4096, ...options }),
      'OVERFLOW',
      /range of doubles/,
    );
    await expectFailure(
      () => solve({ ...growing, y0: 1e295 }, { steps: 4096, ...options }),
      'OVERFLOW',
      /range of doubles/,
    );
  },
);

test('growth that the grid cannot follow is refused', async () => {
  await expectFailure(
    () => solve({ alpha: 0.5, mass: 1e3, y0: 1, tEnd: 1 }, { steps: 64 }),
    'SINGULAR',
    /grows too fast for 64 steps/,
  );
});

test('an unstable equilibrium stays put, and a near one is refused rather than guessed', async () => {
  expect((await solve({ ...growing, forcing: -2 }, { steps: 1e6 })).at(10)).toBeCloseTo(1, 10);
  const hidden = { ...growing, forcing: () => -2 };
  await expectFailure(() => solve(hidden, { steps: 2 ** 16 }), 'ACCURACY_LOST', /ill-conditioned/);
  // A short grid is rescued by substitution, whose residual is exact here.
  const rescued = await solve(hidden, { steps: 1000 });
  expect(rescued.info).toMatchObject({
    method: 'substitution',
    fallback: expect.stringMatching(/ACCURACY_LOST/),
  });
  expect(rescued.at(10)).toBeCloseTo(1, 9);
  const nearly = { ...growing, mass: 3, y0: 1 / 3, forcing: () => -1 - 1e-15 };
  await expectFailure(
    () => solve(nearly, { steps: 1000, method: 'substitution' }),
    'ACCURACY_LOST',
    /ill-conditioned/,
  );
});

test.each([
  [1.7, -1],
  [0.5, 1],
])(
  'a ramp that starts late is solved down to the round-off of t, at alpha %s and mass %s',
  async (alpha, mass) => {
    const problem = {
      alpha,
      mass,
      forcing: (t) => Math.max(0, t - 0.2),
      y0: alpha > 1 ? [0, 0] : 0,
      tEnd: 1.2,
    };
    const y = await solve(problem, { steps: 1e12 });
    expect(y.at(1.2) / mittagLeffler(mass, alpha, alpha + 2)).toBeCloseTo(1, 9);
  },
);
