import { describe, expect, test } from 'vitest';
import { solve, solveMultiTerm, solveVolterra } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import { relativeError } from '../support/plain.js';

const terms = (...pairs) => pairs.map(([order, coefficient]) => ({ order, coefficient }));

function errorAgainst(solution, exact, count = 1025) {
  const { t, y } = solution.sample(count);
  return relativeError(y, t.map(exact));
}

describe('solveMultiTerm', () => {
  const third = {
    terms: terms([3, 1], [2.5, 1], [2, 1], [1, 4], [0.5, 1], [0, 4]),
    forcing: (t) => 6 * Math.cos(t),
    y0: [1, 1, -1],
    tEnd: 100,
  };
  const wave = (t) => Math.sin(t) + Math.cos(t);

  test('a third-order equation converges with order 2, and does not stall', async () => {
    const errors = [];
    for (const steps of [2 ** 16, 2 ** 18, 2 ** 20])
      errors.push(errorAgainst(await solveMultiTerm(third, { steps, format: 'full' }), wave));
    expect(errors[1] * Math.SQRT2).toBeLessThan(1e-6);
    expect(Math.log2(errors[0] / errors[1]) / 2).toBeCloseTo(2, 1);
    expect(Math.log2(errors[1] / errors[2]) / 2).toBeCloseTo(2, 1);
    expect(errorAgainst(await solveMultiTerm(third, { steps: 2 ** 30 }), wave)).toBeLessThan(1e-10);
  });

  const bagleyTorvik = {
    terms: terms([2, 1], [1.5, 1], [0, 1]),
    forcing: (t) => (t <= 1 ? 8 : 0),
    y0: [0, 0],
    tEnd: 30,
  };

  test('Bagley-Torvik runs on 400 and 2^30 steps, and the formats agree', async () => {
    const [coarse, fine, full, qtt] = await Promise.all(
      [
        { steps: 400 },
        { steps: 2 ** 30 },
        { steps: 2 ** 18, format: 'full' },
        { steps: 2 ** 18, format: 'qtt' },
      ].map((options) => solveMultiTerm(bagleyTorvik, options)),
    );
    expect(relativeError(qtt.toArray(), full.toArray())).toBeLessThan(1e-10);
    // The grid sees the jump up to half a step off, which is an error of first order.
    expect(errorAgainst(fine, (t) => full.at(t))).toBeLessThan(1e-4);
    expect(errorAgainst(coarse, (t) => fine.at(t))).toBeLessThan(0.04);
  });

  test.each(['substitution', 'divide-conquer', 'bini', 'modified-bini', 'newton'])(
    '%s gives 1 + t exactly',
    async (method) => {
      const linear = {
        terms: terms([1.5, 3], [2, 2], [0, 5]),
        forcing: (t) => 5 + 5 * t,
        y0: [1, 1],
        tEnd: 3,
      };
      for (const format of method === 'substitution' ? ['full'] : ['full', 'qtt']) {
        expect(
          errorAgainst(await solveMultiTerm(linear, { steps: 777, method, format }), (t) => 1 + t),
        ).toBeLessThan(format === 'full' ? 1e-13 : 1e-10);
      }
    },
  );

  test('split, scaled and vanishing terms give what solve gives', async () => {
    const expected = await solve(
      { alpha: 0.6, mass: -2, forcing: Math.sin, y0: 3, tEnd: 4 },
      { steps: 500 },
    );
    const problem = {
      terms: terms([0, 8], [0.6, 1], [2, 0], [0.6, 3]),
      forcing: (t) => 4 * Math.sin(t),
      y0: [3, 7],
      tEnd: 4,
    };
    expect(
      relativeError((await solveMultiTerm(problem, { steps: 500 })).toArray(), expected.toArray()),
    ).toBeLessThan(1e-14);
  });

  test('order 0 alone divides, and an unstable equation grows', async () => {
    const algebraic = await solveMultiTerm(
      { terms: terms([0, 2]), forcing: Math.cos, y0: [], tEnd: 1 },
      { steps: 8 },
    );
    expect(errorAgainst(algebraic, (t) => Math.cos(t) / 2, 9)).toBeLessThan(1e-15);
    const y = await solveMultiTerm(
      { terms: terms([2, 1], [0, -1]), y0: [1, 1], tEnd: 50 },
      { steps: 2 ** 30 },
    );
    for (const t of [0.01, 1, 50]) expect(Math.abs(y.at(t) / Math.exp(t) - 1)).toBeLessThan(1e-9);
  });

  test.each([
    [{ terms: [] }, /terms/],
    [{ terms: terms([3.5, 1]) }, /terms\[0\].order/],
    [{ terms: terms([2, NaN]) }, /terms\[0\].coefficient/],
    [{ terms: [{ order: 2, coeff: 1 }] }, /unknown key 'coeff'/],
    [{ y0: [0] }, /y0 must be \[y\(0\), y'\(0\)\]/],
  ])('refuses %j', (change, pattern) =>
    expectFailure(
      () => solveMultiTerm({ ...bagleyTorvik, ...change }, { steps: 8 }),
      'INVALID_ARGUMENT',
      pattern,
    ),
  );
});

describe('solveVolterra', () => {
  test.each([1, 10, 1000, 2 ** 30, 1e12])(
    'kernel exp(-t) with forcing 1 gives 1 + t on %d steps',
    async (steps) => {
      const kernel = (t) => (t > 0 && t < 10 ? Math.exp(-t) : NaN);
      expect(
        errorAgainst(
          await solveVolterra({ kernel, forcing: 1, tEnd: 10 }, { steps }),
          (t) => 1 + t,
        ),
      ).toBeLessThan(steps > 1000 ? 1e-10 : 1e-13);
    },
  );

  test.each([3, 5000, 2 ** 36])('the Abel kernel reproduces solve on %d steps', async (steps) => {
    const abel = await solveVolterra(
      { kernel: () => -1 / Math.sqrt(Math.PI), singularity: 0.5, forcing: 1, tEnd: 10 },
      { steps },
    );
    const expected = await solve({ alpha: 0.5, mass: -1, y0: 1, tEnd: 10 }, { steps });
    expect(relativeError(abel.sample(99, 'log').y, expected.sample(99, 'log').y)).toBeLessThan(
      steps > 5000 ? 2e-10 : 1e-13,
    );
  });

  test('a smooth kernel converges with order 2', async () => {
    const cosine = { kernel: (t) => -t, forcing: 1, tEnd: 8 };
    const [coarse, fine] = await Promise.all(
      [1024, 2048].map(async (steps) =>
        errorAgainst(await solveVolterra(cosine, { steps }), Math.cos),
      ),
    );
    expect(Math.log2(coarse / fine)).toBeCloseTo(2, 1);
  });

  test('a kernel that grows keeps the early values', async () => {
    const y = await solveVolterra({ kernel: Math.exp, forcing: 1, tEnd: 40 }, { steps: 2 ** 32 });
    for (const t of [0.1, 1, 20, 40])
      expect(Math.abs((2 * y.at(t)) / (1 + Math.exp(2 * t)) - 1)).toBeLessThan(1e-9);
  });

  test.each([
    [{ kernel: 3 }, /kernel must be a function/],
    [{ singularity: 1 }, /singularity/],
    [{ kernel: (t) => t ** -0.99 }, /unbounded at t = 0/],
    [{ kernel: (t) => (t > 0.5 ? NaN : 1) }, /kernel at t = 0\.5/],
    [{ forcing: undefined }, /forcing/],
  ])('refuses %o', (change, pattern) =>
    expectFailure(
      () => solveVolterra({ kernel: Math.cos, forcing: 1, tEnd: 1, ...change }, { steps: 8 }),
      'INVALID_ARGUMENT',
      pattern,
    ),
  );
});

test('growth that the grid cannot follow is refused by every solver', async () => {
  const problem = { terms: terms([0.5, 1], [0, -20]), y0: 1, tEnd: 1 };
  await expectFailure(() => solveMultiTerm(problem, { steps: 20 }), 'SINGULAR', /grows too fast/);
  const abel = { kernel: () => 0.2, singularity: 0.9, forcing: 1, tEnd: 1 };
  await expectFailure(() => solveVolterra(abel, { steps: 100 }), 'SINGULAR', /grows too fast/);
});

test('breakpoints find a narrow kernel', async () => {
  const kernel = (t) => (t > 3 && t < 3.0002 ? -1000 : 0);
  const y = await solveVolterra(
    { kernel, forcing: 1, breakpoints: [3, 3.0002], tEnd: 5 },
    { steps: 2 ** 36 },
  );
  expect(y.at(5)).toBeCloseTo(0.8, 6);
});

test('a kernel with a second power of t is integrated at a strong singularity', async () => {
  // One step of y = 1 - ∫ (u^-0.9 + u^-0.7) y: the near and far moments are 1/b - 1/(b + 1) and 1/(b + 1).
  const [near, far] = [10 - 1 / 1.1 + 1 / 0.3 - 1 / 1.3, 1 / 1.1 + 1 / 1.3];
  const y = await solveVolterra(
    { kernel: (t) => -1 - t ** 0.2, singularity: 0.9, forcing: 1, tEnd: 1 },
    { steps: 1 },
  );
  expect(y.at(1)).toBeCloseTo((1 - far) / (1 + near), 13);
});
