// The linear solvers without steps, where they choose a uniform grid, and the error of a given grid.
import { describe, expect, test } from 'vitest';
import {
  mittagLeffler,
  NonlinearError,
  solve,
  solveBatch,
  solveMultiTerm,
  solveVolterra,
} from 'volterra-qtt';
import { gamma } from '../../src/math/gamma.js';
import { expectFailure } from '../support/failure.js';
import { gpuTest, sharedGpu } from '../support/gpu.js';
import { relativeError } from '../support/plain.js';

const decay = (alpha) => ({ alpha, mass: -1, y0: 1, tEnd: 10 });
const decayed = (alpha) => (t) => mittagLeffler(-(t ** alpha), alpha);
/** The response of D^alpha y = -y to t^power, from t = 0 on. */
const response = (alpha, power) => (t) =>
  t > 0
    ? gamma(power + 1) *
      t ** (alpha + power) *
      mittagLeffler(-(t ** alpha), alpha, alpha + power + 1)
    : 0;

function expectWithin(y, exact, tolerance, more = []) {
  const shares = Array.from({ length: 100 }, (_, k) => [k / 99, 10 ** (-0.3 * k)]).flat();
  const times = [...shares.map((share) => share * y.tEnd), ...more];
  const error = relativeError(y.at(times), times.map(exact));
  expect(y.info.error).toBeLessThanOrEqual(tolerance);
  expect(error).toBeLessThanOrEqual(Math.min(tolerance, Math.max(3 * y.info.error, 1e-13)));
}

test.each([
  [0.5, {}, { format: 'adaptive' }],
  [0.1, { format: 'qtt', tolerance: 1e-10 }, { format: 'qtt' }],
  [0.9, { format: 'qtt', tolerance: 1e-12 }, { format: 'qtt' }],
  [0.3, { format: 'full', tolerance: 1e-6 }, { format: 'full' }],
  [0.7, { method: 'newton', tolerance: 1e-6 }, { method: 'newton' }],
  [0.7, { method: 'modified-bini', tolerance: 1e-5 }, { method: 'modified-bini' }],
  [0.7, { method: 'substitution', tolerance: 1e-4 }, { method: 'substitution' }],
])('alpha %s with %j meets its tolerance at every time', async (alpha, options, info) => {
  const y = await solve(decay(alpha), options);
  expect(y.info).toMatchObject(info);
  expectWithin(y, decayed(alpha), options.tolerance ?? 1e-10);
});

gpuTest('a GPU picks its own grid', async () => {
  const y = await solve(decay(0.7), { device: await sharedGpu(), tolerance: 1e-4 });
  expect(y.info.device).toBe('gpu');
  expectWithin(y, decayed(0.7), 1e-4);
});

test('a chosen grid reads as one solution: by index, whole and transformed', async () => {
  const y = await solve(
    { ...decay(0.5), tEnd: 40 },
    { format: 'full', tolerance: 1e-6, maxStep: 1e-4 },
  );
  expect(y.time(1)).toBeLessThan(1e-4);
  expect(y.toArray()[3]).toBe(y.get(3));
  expect(y.get(3)).toBeCloseTo(decayed(0.5)(y.time(3)), 6);
  for (const s of [1, 1e6]) expect(y.laplace(s) * (s + Math.sqrt(s))).toBeCloseTo(1, 5);
});

test('a fast oscillation goes to QTT', async () => {
  const y = await solve({ ...decay(0.5), forcing: (t) => Math.sin(1e6 * t) }, { tolerance: 1e-7 });
  expect(y.info).toMatchObject({ format: 'qtt', fallback: expect.stringMatching(/adaptive/) });
  expect(Math.abs(y.at(10) - 0.17151572847)).toBeLessThan(1e-7);
  const slowly = await solve({ ...decay(0.5), forcing: (t) => Math.sin(1e6 * t), tEnd: 1e-4 });
  const times = [1e-29, 1e-14, 3e-11, 1e-8, 1e-6, 1e-4];
  expect(relativeError(y.at(times), slowly.at(times))).toBeLessThan(1e-7);
});

describe.each(['full', 'qtt'])('a grid chosen in format %s', (format) => {
  const atRest = { ...decay(0.9), y0: 0 };

  test('takes a forcing that is singular at 0', async () => {
    const y = await solve({ ...atRest, forcing: (t) => t ** -0.1 }, { format, tolerance: 1e-4 });
    expectWithin(y, response(0.9, -0.1), 1e-4);
  });

  test('holds beside a jump and a pulse that nobody listed', async () => {
    const [edges, step] = [[3.3, 7.1, 7.1002], response(0.9, 0)];
    const forcing = (t) => edges.filter((edge) => t >= edge).length % 2;
    const y = await solve({ ...atRest, forcing }, { format, tolerance: 1e-3 });
    const exact = (t) => edges.reduce((sum, edge, k) => sum + (-1) ** k * step(t - edge), 0);
    expectWithin(
      y,
      exact,
      1e-3,
      edges.flatMap((edge) => [0, 1e-11, 1e-6, 1e-5, 1e-4].map((d) => edge + d)),
    );
  });

  test('refuses where no uniform grid can follow a jump', async () => {
    const jump = { ...decay(format === 'full' ? 0.9 : 0.2), forcing: (t) => +(t > 3.3) };
    const failure = await solve(jump, {
      format,
      tolerance: format === 'full' ? 1e-10 : 1e-6,
    }).catch((error) => error);
    expect(failure.message).toMatch(/no uniform grid.*leave format/);
  });
});

test('a cusp within a step is not cut off', async () => {
  const onset = 40_000.8 / 2 ** 16;
  const cusp = (t) => Math.max(0, t - onset) ** 0.64;
  const problem = { kernel: () => 0, forcing: (t) => 1 + cusp(t), tEnd: 1 };
  const y = await solveVolterra(problem, { format: 'full', tolerance: 1e-4 });
  expectWithin(y, (t) => 1 + cusp(t), 1e-4, [onset]);
});

test('a tone that two nested grids both alias is not taken for a slow one', async () => {
  const rate = 2 * Math.PI * (2 ** 16 + 1);
  const tone = { alpha: 1, mass: 0, forcing: (t) => Math.cos(rate * t), y0: 1, tEnd: 1 };
  expectWithin(
    await solve(tone, { format: 'full', tolerance: 1e-3 }),
    (t) => 1 + Math.sin(rate * t) / rate,
    1e-3,
  );
});

test('each problem of a batch gets its own grid', async () => {
  const solutions = await solveBatch([0.3, 0.8].map(decay));
  [0.3, 0.8].forEach((alpha, k) => expectWithin(solutions[k], decayed(alpha), 1e-10));
});

test('a solution that overflows says how far it got', async () => {
  const error = await expectFailure(
    () => solve({ alpha: 1, mass: 100, y0: 1, tEnd: 10 }),
    'OVERFLOW',
    /tEnd/,
  );
  expect(error).toBeInstanceOf(NonlinearError);
  expect(error.time).toBeGreaterThan(6);
  expect(Math.log(error.solution.at(error.time))).toBeCloseTo(100 * error.time, 8);
});

describe('the error of a given grid', () => {
  function expectEstimated(y, exact) {
    const points = Array.from({ length: Math.min(y.steps, 1000) + 1 }, (_, j) => j).concat(y.steps);
    const error = relativeError(
      points.map((j) => y.get(j)),
      points.map((j) => exact(y.time(j))),
    );
    expect(y.info.error / error).toBeGreaterThan(0.9);
    expect(y.info.error / error).toBeLessThan(2);
  }

  test.each([1, 7, 1000, 2 ** 24])('is estimated on %d steps', async (steps) => {
    expectEstimated(await solve(decay(0.4), { steps, estimate: true }), decayed(0.4));
    expect((await solve(decay(0.4), { steps })).info.error).toBeUndefined();
  });

  test('is estimated for several terms and for a kernel', async () => {
    const terms = [2, 0].map((order) => ({ order, coefficient: 1 }));
    const options = { steps: 300, estimate: true };
    expectEstimated(await solveMultiTerm({ terms, y0: [1, 0], tEnd: 20 }, options), Math.cos);
    const abel = { kernel: () => -1 / Math.sqrt(Math.PI), singularity: 0.5, forcing: 1, tEnd: 10 };
    expectEstimated(await solveVolterra(abel, options), decayed(0.5));
  });

  test('shows a pulse that the grid steps over', async () => {
    const forcing = (t) => (t > 3.01 && t < 3.02 ? 100 : 0);
    const y = await solve({ ...decay(0.9), forcing }, { steps: 100, estimate: true });
    expect(y.info.error).toBeGreaterThan(0.3);
  });

  test('samples give the grid, and warn where it misses a stated tolerance', async () => {
    const sampled = {
      ...decay(0.6),
      y0: 0,
      forcing: Array.from({ length: 501 }, (_, j) => j / 50),
    };
    const y = await solve(sampled);
    expect([y.steps, y.info.warnings]).toEqual([500, []]);
    expectEstimated(y, response(0.6, 1));
    expect((await solve(sampled, { tolerance: 1e-9 })).info.warnings).toMatchObject([
      { code: 'UNRESOLVED' },
    ]);
  });
});
