import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { solveNonlinear } from '../../src/api/nonlinear/solve-nonlinear.js';
import { mittagLeffler } from '../../src/math/mittag-leffler.js';
import { plainNonlinear } from './plain-nonlinear.js';

const codesOf = (y) => y.info.warnings.map(({ code }) => code);

function failureOf(problem, options) {
  return solveNonlinear(problem, options).then(
    () => expect.unreachable('the solve returned'),
    (error) => error,
  );
}

/** Expects a failure, and solves again with the steps that it names. */
async function followAdvice(problem, options, cause) {
  const { message } = await failureOf(problem, options);
  expect(message).toMatch(cause);
  const steps = Number(/use (\d+) steps/.exec(message)[1]);
  return solveNonlinear(problem, { ...options, steps });
}

describe('a rule that grows where the equation does not', () => {
  test('fails on Robertson’s reactions, and names steps that work', async () => {
    const rhs = (t, [a, b, c]) => [
      -0.04 * a + 1e4 * b * c,
      0.04 * a - 1e4 * b * c - 3e7 * b * b,
      3e7 * b * b,
    ];
    const problem = { alpha: 1, rhs, y0: [1, 0, 0], tEnd: 4e4 };
    const [a] = await followAdvice(problem, { steps: 1e4 }, /the rule grows/);
    expect(a.at(4e4)).toBeCloseTo(0.0389834, 3);
  });

  test('fails when Adams pumps up an oscillator', async () => {
    const problem = { alpha: 1, rhs: (t, [x, v]) => [v, -x], y0: [1, 0], tEnd: 100 };
    const [x] = await followAdvice(problem, { steps: 150, method: 'adams' }, /the rule grows/);
    expect(Math.abs(x.at(100) - Math.cos(100))).toBeLessThan(0.03);
  });

  test('says to leave steps out where no allowed number works', async () => {
    const problem = { alpha: 0.3, rhs: (t, y) => -1e4 * y, y0: 1, tEnd: 1 };
    const { message } = await failureOf(problem, { steps: 100, method: 'adams' });
    expect(message).toMatch(/no allowed number of steps.*leave steps out/);
  });

  test('does not take a steep jump for a blow-up', async () => {
    const rhs = (t, [x, v]) => [v, 30 * (1 - x * x) * v - x];
    const problem = { alpha: 1, rhs, y0: [2, 0], tEnd: 30 };
    const [x] = await followAdvice(problem, { steps: 100 }, /Newton/);
    const [truth] = await solveNonlinear(problem);
    expect(x.at(30)).toBeCloseTo(truth.at(30), 1);
  });

  test('is not mistaken for an equation that grows', async () => {
    const y = await solveNonlinear({ alpha: 1, rhs: (t, y) => y, y0: 1, tEnd: 30 }, { steps: 50 });
    expect(codesOf(y)).toEqual(['UNRESOLVED']);
  });
});

describe('warnings', () => {
  test('a rule that rings keeps its values', async () => {
    const problem = { alpha: 0.9, rhs: (t, y) => 5000 - 5000 * y, y0: 0, tEnd: 10 };
    const y = await solveNonlinear(problem, { steps: 1000 });
    expect(y.get(1)).toBeCloseTo(1.857, 3);
    expect(codesOf(y)).toEqual(['RINGING']);
  });

  test.each([0.02, 0.3])('a transient within the first step, at order %f', async (alpha) => {
    const problem = { alpha, rhs: (t, y) => -1e4 * y, y0: 1, tEnd: 1 };
    expect(codesOf(await solveNonlinear(problem, { steps: 1000 }))).toEqual(['UNRESOLVED']);
  });

  test('a phase that drifts a little in each step', async () => {
    const problem = { alpha: 1, rhs: (t, [x, v]) => [v, -x], y0: [1, 0], tEnd: 500 };
    const [x] = await solveNonlinear(problem, { steps: 5000 });
    expect(codesOf(x)).toEqual(['UNRESOLVED']);
  });

  test('errors made while a population is tiny', async () => {
    const problem = { alpha: 1, rhs: (t, y) => y * (1 - y), y0: 1e-200, tEnd: 480 };
    const y = await solveNonlinear(problem, { steps: 5000 });
    expect(Math.abs(y.at(200 * Math.LN10) - 0.5)).toBeGreaterThan(0.05);
    expect(codesOf(y)).toEqual(['UNRESOLVED']);
  });

  test('the corrections that Adams leaves out, which add up', async () => {
    const rhs = (t, [prey, hunter]) => [17.8 * prey * (1 - hunter), hunter * (prey - 1)];
    const problem = { alpha: 1, rhs, y0: [4.268, 0.5], tEnd: 2.53 };
    const [prey] = await solveNonlinear(problem, { steps: 576, method: 'adams' });
    expect(Math.abs(prey.at(2.53) - 0.4808)).toBeGreaterThan(0.2);
    expect(codesOf(prey)).toEqual(['UNRESOLVED']);
  });

  test('a first step that skips fast growth, but not one from an infinite derivative', async () => {
    const growth = { alpha: 0.278, rhs: (t, y) => 7.4 * y * (1 - y), y0: 4e-7, tEnd: 1 };
    expect(codesOf(await solveNonlinear(growth, { steps: 290 }))).toEqual(['UNRESOLVED']);
    const root = { alpha: 0.6, rhs: (t, y) => Math.sqrt(y) + t, y0: 0, tEnd: 1 };
    expect(codesOf(await solveNonlinear(root, { steps: 290 }))).toEqual([]);
  });

  test('a grid that resolves the solution costs no second solve', async () => {
    let calls = 0;
    const problem = { alpha: 0.7, rhs: (t, y) => (calls++, y * (1 - y)), y0: 0.1, tEnd: 10 };
    const y = await solveNonlinear(problem, { steps: 1000, method: 'adams' });
    expect(calls).toBeLessThan(2200);
    expect(codesOf(y)).toEqual([]);
  });

  test('against Mittag-Leffler, a large error has one and a small error none', async () => {
    const judges = async (alpha, exponent, steps) => {
      const mass = -(10 ** exponent);
      const y = await solveNonlinear({ alpha, rhs: (t, y) => mass * y, y0: 1, tEnd: 1 }, { steps });
      const errorAt = (t) => Math.abs(y.at(t) - mittagLeffler(mass * t ** alpha, alpha));
      const error = Math.max(...[1, 2, 3, steps].map((j) => errorAt(j / steps)));
      if (error > 0.1) expect(codesOf(y)).toHaveLength(1);
      if (error < 0.01 && errorAt(0.5 / steps) < 0.2) expect(codesOf(y)).toEqual([]);
    };
    const between = (min, max) =>
      fc.integer({ min: 100 * min, max: 100 * max }).map((k) => k / 100);
    const inputs = [between(0.05, 1), between(-1, 5), fc.integer({ min: 3, max: 300 })];
    await fc.assert(fc.asyncProperty(...inputs, judges));
  });
});

describe('a step stops at a zero of rhs', () => {
  const uptake = (K) => (t, y) => (-10 * y) / (K + y);

  test.each([1, 0.9])('before a pole, from twenty starts at order %f', async (alpha) => {
    for (let k = 0; k < 20; k++) {
      const y0 = 5.03 + 0.0047 * k;
      const y = await solveNonlinear({ alpha, rhs: uptake(1e-3), y0, tEnd: 10 }, { steps: 1000 });
      expect(Math.min(...y.toArray())).toBeGreaterThan(-1e-3);
      // Late on, the memory of the fall from y0 balances the uptake: y0 t^-α / Γ(1 - α) = 10 y / (K + y).
      expect(y.at(10)).toBeCloseTo(alpha === 1 ? 0 : 6.8e-6, 6);
    }
  });

  test.each([
    ['a far narrower pole', uptake(1e-8), 5.03, 0],
    ['a pole away from 0', (t, y) => (10 * (7 - y)) / (7.0001 - y) + (7 - y) ** 2 / 9, 1.03, 7],
    ['a dip with no pole', (t, y) => (-10 * y * y) / (1e-6 + y * y), 5.03, 0],
    ['a dip with no tails', (t, y) => 10 * Math.expm1(-1e6 * y * y), 5.03, 0],
  ])('at %s', async (_, rhs, y0, end) => {
    const y = await solveNonlinear({ alpha: 1, rhs, y0, tEnd: 2 }, { steps: 200 });
    expect(y.at(2)).toBeCloseTo(end, 4);
  });

  test('in one component of a system', async () => {
    const rhs = (t, [, s, x]) => [-uptake(1e-3)(t, s), uptake(1e-3)(t, s), 1e3 * Math.cos(t) - x];
    const problem = { alpha: 1, rhs, y0: [0, 5.03, 0], tEnd: 10 };
    const [product] = await solveNonlinear(problem, { steps: 1000 });
    expect(product.at(10)).toBeCloseTo(5.03, 5);
  });

  test('or Adams fails when its predictor kicks it across', async () => {
    const rhs = (t, y) => (14.9 * (1 - y)) / (1.011 - y) - (5.93 * y) / (0.011 + y);
    const problem = { alpha: 1, rhs, y0: 0.5, tEnd: 0.923 };
    const y = await followAdvice(problem, { steps: 306, method: 'adams' }, /zero or pole/);
    expect(y.at(0.923)).toBeCloseTo(0.99286, 4);
  });

  test('or Adams fails when it starts between the zero and the pole', async () => {
    const problem = { alpha: 1, rhs: (t, y) => 2 + uptake(1e-2)(t, y), y0: 0, tEnd: 1 };
    const y = await followAdvice(problem, { steps: 20, method: 'adams' }, /zero or pole/);
    expect(y.at(1)).toBeCloseTo(0.0025, 4);
  });

  test('or Adams fails, and names steps that work', async () => {
    const problem = { alpha: 1, rhs: uptake(1e-2), y0: 5.03, tEnd: 1 };
    const y = await followAdvice(problem, { steps: 20, method: 'adams' }, /zero or pole/);
    expect(y.at(1)).toBeCloseTo(0, 6);
  });
});

describe('a decay whose first trapezoid step has no root', () => {
  const rhs = (t, y) => -100 * y * y;

  test.each([10, 100, 1000, 1e4])('is solved at order 0.5 on %i steps', async (steps) => {
    const y = await solveNonlinear({ alpha: 0.5, rhs, y0: 1, tEnd: 10 }, { steps });
    expect(Math.abs(y.at(10) - 0.0417009)).toBeLessThan(0.01 / steps);
    expect(codesOf(y)).toHaveLength(1);
  });

  test.each([100, 400, 490])('is solved at order 1 on %i steps', async (steps) => {
    const y = await solveNonlinear({ alpha: 1, rhs, y0: 1, tEnd: 10 }, { steps });
    expect(y.at(10)).toBeCloseTo(1 / 1001, 4);
  });

  test('is solved when it starts halfway', async () => {
    const fed = (t, y) => (t < 5 ? 100 : 0) + rhs(t, y);
    const y = await solveNonlinear({ alpha: 0.8, rhs: fed, y0: 1, tEnd: 10 }, { steps: 100 });
    const alone = await solveNonlinear({ alpha: 0.8, rhs, y0: 1, tEnd: 5 }, { steps: 5000 });
    expect(y.at(10) / alone.at(5)).toBeCloseTo(1, 1);
  });
});

describe('modes too fast for the step', () => {
  /** Q diag(rates) Q, for the reflection Q that mixes all components. */
  const mixed = (rates) => {
    const reflect = (y) => y.map((v) => v - (2 * y.reduce((a, b) => a + b)) / y.length);
    return (t, y) => reflect(reflect(y).map((v, i) => rates[i] * v));
  };

  test.each([
    [1, [30, 30, -1000]],
    [1, [25, 40, 30, 35, -1e4, -1]],
    [0.5, [5, 6, -1000]],
  ])('are refused in even number at order %f: %j', async (alpha, rates) => {
    const y0 = rates.map((_, i) => 1 + i);
    const error = await failureOf({ alpha, rhs: mixed(rates), y0, tEnd: 1 }, { steps: 10 });
    expect([error.code, error.time]).toEqual(['NOT_CONVERGED', 0]);
    expect(error.message).toMatch(/grows too fast.*use \d+ steps/);
  });

  test('are refused as a complex pair that sets in later', async () => {
    const rhs = (t, [u, v, w]) => (t < 0.45 ? [0, 0, -w] : [30 * u + v, 30 * v - u, -1e2 * w]);
    const problem = { alpha: 1, rhs, y0: [1, 1, 1], tEnd: 0.6 };
    expect((await failureOf(problem, { steps: 6 })).time).toBeCloseTo(0.4, 9);
  });

  test('do no harm while they are at rest', async () => {
    const rhs = (t, [u, v, w, x]) => [300 * u, 300 * v, -1e4 * (w - x), -x];
    const problem = { alpha: 0.5, rhs, y0: [0, 0, 1, 1], tEnd: 1 };
    const [u, , , x] = await solveNonlinear(problem, { steps: 100 });
    const alone = plainNonlinear({ ...problem, rhs: (t, y) => -y, y0: 1 }, 100, 'trapezoid');
    expect(u.at(1)).toBe(0);
    expect(x.at(1)).toBeCloseTo(alone[100], 11);
  });
});

describe('band', () => {
  /** u_t = u_xx - 20 u_x + u (1 - u), upwind of second order, so that the band is lopsided. */
  const flow = (size) => ({
    alpha: 0.7,
    y0: Array.from({ length: size }, (_, i) => Math.sin((Math.PI * (i + 1)) / (size + 1))),
    tEnd: 0.1,
    rhs: (t, u) =>
      u.map((v, i) => {
        const [far, left, right] = [
          i > 1 ? u[i - 2] : 0,
          i > 0 ? u[i - 1] : 0,
          i + 1 < size ? u[i + 1] : 0,
        ];
        const slope = (size + 1) * (1.5 * v - 2 * left + 0.5 * far);
        return (size + 1) ** 2 * (left - 2 * v + right) - 20 * slope + v * (1 - v);
      }),
  });

  test('gives the values of the dense matrix', async () => {
    const dense = await solveNonlinear(flow(30), { steps: 50 });
    const banded = await solveNonlinear({ ...flow(30), band: [2, 1] }, { steps: 50 });
    for (const [i, y] of banded.entries()) expect(y.at(0.1)).toBeCloseTo(dense[i].at(0.1), 11);
  });

  test('takes more components than a dense matrix, with few calls of rhs', async () => {
    const { rhs, ...rest } = flow(1999);
    let calls = 0;
    const problem = { ...rest, rhs: (t, u) => (calls++, rhs(t, u)), band: [2, 1] };
    const fine = await solveNonlinear(problem, { steps: 10 });
    const coarse = await solveNonlinear(flow(99), { steps: 10 });
    expect(fine[999].at(0.1)).toBeCloseTo(coarse[49].at(0.1), 3);
    expect(calls).toBeLessThan(1500);
  });
});
