import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mittagLeffler, solve, solveMultiTerm, solveNonlinear } from 'volterra-qtt';
import {
  longMemory,
  longMemoryAt,
  solveStated,
  subdiffusion,
  subdiffusionAt,
  testProblems,
  trueError,
} from '../../bench/test-problems.js';
import { gamma } from '../../src/math/gamma.js';
import { expectFailure } from '../support/failure.js';
import { expectSolution, termsOf } from './support.js';

const TOLERANCES = process.env.ALL_CASES ? [1e-4, 1e-7, 1e-10, 1e-12] : [1e-4, 1e-10];

/** The solution of D^alpha y = mass · y + t^power from rest. */
const response = (alpha, mass, power) => (t) =>
  t > 0
    ? gamma(power + 1) *
      t ** (alpha + power) *
      mittagLeffler(mass * t ** alpha, alpha, alpha + power + 1)
    : 0;

/** The same equation by Newton's method and as a linear one. */
async function bothWays({ alpha, mass, forcing, y0, dy0 = 0, ...rest }, options) {
  return [
    await solveNonlinear(
      { alpha, rhs: (t, y) => mass * y + forcing(t), y0, dy0, ...rest },
      options,
    ),
    await solve({ alpha, mass, forcing, y0: alpha > 1 ? [y0, dy0] : y0, ...rest }, options),
  ];
}

describe.each(TOLERANCES)('at tolerance %f', (tolerance) => {
  const known = testProblems().filter(({ digits }) => 10 ** -digits <= tolerance);
  test.each(known.map((of) => [of.name, of]))('%s', async (_, of) => {
    const solutions = await solveStated(of.problem, { tolerance });
    const { error, format, method } = solutions[0].info;
    expect([format, method]).toEqual(['adaptive', 'collocation']);
    expect(error).toBeLessThanOrEqual(tolerance);
    const allowed = Math.max(Math.min(tolerance, 3 * error), 10 ** -of.digits, 1e-14);
    expect(trueError(of, solutions)).toBeLessThanOrEqual(allowed);
  });
});

test('any order, stiffness, interval and tolerance meets the closed form', async () => {
  const between = (min, max) =>
    fc.integer({ min: 0, max: 1e6 }).map((k) => min + (k * (max - min)) / 1e6);
  const draws = fc.record({
    alpha: fc.oneof(between(0.05, 1.95), fc.constantFrom(0.05, 0.5, 1, 1.95)),
    stiffness: between(0, 1),
    logEnd: between(-6, 9),
    logTolerance: between(-12, -2),
    power: between(0, 4),
    y0: fc.constantFrom(0, 1, -0.3),
  });
  const holds = async ({ alpha, stiffness, logEnd, logTolerance, power, y0 }) => {
    const [tEnd, tolerance] = [10 ** logEnd, Math.max(1e-12, 10 ** logTolerance)];
    const z = -(10 ** (-2 + stiffness * (alpha <= 1 ? 14 : 6)));
    const [mass, gain] = [z / tEnd ** alpha, 1 - z];
    const forcing = (t) => (gain * (t / tEnd) ** power) / tEnd ** alpha;
    const exact = (t) =>
      y0 * mittagLeffler(mass * t ** alpha, alpha) + gain * response(alpha, z, power)(t / tEnd);
    for (const y of await bothWays({ alpha, mass, forcing, y0, tEnd }, { tolerance })) {
      expectSolution(y, exact, { tolerance });
    }
  };
  await fc.assert(fc.asyncProperty(draws, holds));
});

test('a long solve in which the memory matters', async () => {
  expect((await solveNonlinear(longMemory(5000))).at(5000)).toBeCloseTo(longMemoryAt(5000), 11);
});

describe('stiff equations', () => {
  test("Robertson's reactions", async () => {
    const rhs = (_, [a, b, c]) => [
      -0.04 * a + 1e4 * b * c,
      0.04 * a - 1e4 * b * c - 3e7 * b * b,
      3e7 * b * b,
    ];
    const y = await solveNonlinear({ alpha: 1, rhs, y0: [1, 0, 0], tEnd: 4e4 });
    [0.0389833770855, 1.62176831591e-7, 0.961016460738].forEach((value, i) =>
      expect(y[i].at(4e4) / value).toBeCloseTo(1, 10),
    );
  });

  test.each([
    ['Michaelis-Menten', 1e-2, (y) => y / (1e-3 + y)],
    ['Michaelis-Menten', 1e-10, (y) => y / (1e-3 + y)],
    ['sharper Michaelis-Menten', 1e-6, (y) => y / (1e-8 + y)],
    ['Hill', 1e-6, (y) => (y * y) / (1e-8 + y * y)],
    ['sharper Hill', 1e-10, (y) => (y * y) / (1e-12 + y * y)],
  ])('a %s rate stops at zero, at tolerance %f', async (_, tolerance, rate) => {
    const problem = { alpha: 1, rhs: (t, y) => -10 * rate(y), y0: 5.03, tEnd: 10 };
    const y = await solveNonlinear(problem, { tolerance });
    expect(Math.min(...y.toArray(), ...y.sample(1000).y)).toBeGreaterThan(-tolerance * 5.03);
    expect(y.at(10)).toBeLessThan(1e-8);
  });

  test.each([-1e14, Infinity])('a Jacobian of %f in place of -1 does no harm', async (slope) => {
    const problem = { alpha: 0.5, rhs: (t, y) => -y, jacobian: () => slope, y0: 1, tEnd: 1 };
    expectSolution(await solveNonlinear(problem), (t) => mittagLeffler(-Math.sqrt(t), 0.5));
  });
});

describe('rough forcings', () => {
  test('a singular one', async () => {
    const problem = { alpha: 0.5, mass: -1, forcing: (t) => t ** -0.3, y0: 0, tEnd: 1 };
    for (const y of await bothWays(problem)) {
      expect(y.at(1)).toBeCloseTo(0.6578214314397, 12);
      expectSolution(y, response(0.5, -1, -0.3));
    }
  });

  test("one that makes y' unbounded", async () => {
    const options = { tolerance: 4.5e-12 };
    const problem = { alpha: 1.58, mass: -0.005, forcing: (t) => t ** -0.73, y0: 0, tEnd: 1 };
    for (const y of await bothWays(problem, options)) {
      expectSolution(y, response(1.58, -0.005, -0.73), options);
    }
  });

  test('one whose response peaks before 1e-30', async () => {
    const problem = { alpha: 0.05, mass: -220, forcing: (t) => t ** -0.035, y0: 0, tEnd: 1 };
    for (const y of await bothWays(problem)) expectSolution(y, response(0.05, -220, -0.035));
  });

  test('one that is undefined at 0', async () => {
    const problem = { alpha: 1, mass: 0, forcing: (t) => Math.sin(t) / t, y0: 0, tEnd: Math.PI };
    for (const y of await bothWays(problem))
      expect(y.at(Math.PI)).toBeCloseTo(1.851937051982466, 12);
  });

  test.each([0.05, 0.5, 1, 1.5])('jumps at order %f, listed or not', async (alpha) => {
    const step = response(alpha, -1, 0);
    const marks = [0.3, 1];
    const forcing = (t) => (t >= 0.3 && t <= 1 ? 1 : 0);
    for (const breakpoints of [undefined, marks]) {
      for (const y of await bothWays({ alpha, mass: -1, forcing, y0: 0, tEnd: 3, breakpoints })) {
        expectSolution(y, (t) => step(t - 0.3) - step(t - 1), { marks });
      }
    }
  });

  test.each([0.0001, 3.7, 9.9997])('a linear equation finds a narrow pulse at %f', async (from) => {
    const to = from + 10 / 50_000;
    const forcing = (t) => 1 + (t > from && t < to ? 100 : 0);
    const y = await solve({ alpha: 0.7, mass: -1, forcing, y0: 0, tEnd: 10 });
    const step = response(0.7, -1, 0);
    const exact = (t) => step(t) + 100 * (step(t - from) - step(t - to));
    for (const t of [(from + to) / 2, 10]) expect(y.at(t)).toBeCloseTo(exact(t), 10);
  });

  test.each([0.5, 1])('a jump long before the first node, at order %f', async (alpha) => {
    const problem = { alpha, mass: -1e-3, forcing: (t) => (t <= 1 ? 1 : 0), y0: 0, tEnd: 1e12 };
    const step = response(alpha, -1e-3, 0);
    for (const y of await bothWays(problem)) {
      for (const t of [0.5, 30]) expect(y.at(t)).toBeCloseTo(step(t) - step(t - 1), 10);
    }
  });

  test('a kink that a stiff equation follows to the last digit of time', async () => {
    const forcing = (t) => 1e11 * Math.max(0, t - 0.763);
    const options = { tolerance: 1e-12 };
    for (const y of await bothWays({ alpha: 0.4, mass: -1e11, forcing, y0: 0, tEnd: 1 }, options)) {
      expectSolution(y, (t) => 1e11 * response(0.4, -1e11, 1)(t - 0.763), options);
    }
  });

  test('a nonlinear equation finds a pulse with maxStep', async () => {
    const rhs = (t) => Math.exp(-(((t - 3.3) / 1e-3) ** 2));
    const y = await solveNonlinear({ alpha: 1, rhs, y0: 1, tEnd: 10 }, { maxStep: 0.02 });
    expect(y.at(10)).toBeCloseTo(1 + 1e-3 * Math.sqrt(Math.PI), 10);
    for (let j = 0; j < y.steps; j++) expect(y.time(j + 1) - y.time(j)).toBeLessThan(0.0200001);
  });

  test('one with round-off far above its own size', async () => {
    const problem = { alpha: 0.05, mass: -1, y0: 0, tEnd: 0.1 };
    const options = { tolerance: 1e-12 };
    const noisy = await solve({ ...problem, forcing: (t) => 1 - Math.cos(t) }, options);
    const clean = await solve({ ...problem, forcing: (t) => 2 * Math.sin(t / 2) ** 2 }, options);
    expect(noisy.steps).toBeLessThan(2000);
    expect(noisy.at(0.1) / clean.at(0.1)).toBeCloseTo(1, 11);
  });

  test('dry friction, which jumps with y', async () => {
    const rhs = (t, [x, v]) => [v, -x - 0.1 * Math.sign(v)];
    const [x] = await solveNonlinear({ alpha: 1, rhs, y0: [1, 0], tEnd: 6 }, { tolerance: 1e-7 });
    const exact = (t) => (t < Math.PI ? 0.1 + 0.9 * Math.cos(t) : -0.1 + 0.7 * Math.cos(t));
    expectSolution(x, exact, { tolerance: 1e-7 });
  });
});

describe('integrals as terms', () => {
  test('a circuit', async () => {
    const problem = { terms: termsOf([1, 1], [0, 2], [-1, 5]), y0: 0, tEnd: 10 };
    const exact = (t) => (Math.exp(-t) * Math.sin(2 * t)) / 2;
    expectSolution(await solveNonlinear({ ...problem, rhs: () => 1 }), exact);
    expectSolution(await solveMultiTerm({ ...problem, forcing: 1 }), exact);
  });

  test('beside a dominant term just below the highest order', async () => {
    const terms = termsOf([2, 1], [1.993, 120], [-1, 1]);
    const forcing = (t) =>
      terms.reduce(
        (sum, { order, coefficient }) =>
          sum + (coefficient * gamma(3.1) * t ** (2.1 - order)) / gamma(3.1 - order),
        0,
      );
    const y = await solveMultiTerm({ terms, forcing, y0: [0, 0], tEnd: 1 }, { tolerance: 1e-12 });
    expectSolution(y, (t) => t ** 2.1, { tolerance: 1e-12 });
  });

  test('with no derivative at all', async () => {
    const y = await solveMultiTerm({
      terms: termsOf([0, 1], [-0.1, 1]),
      forcing: 1,
      y0: [],
      tEnd: 9,
    });
    expectSolution(y, (t) => mittagLeffler(-(t ** 0.1), 0.1));
    const abel = { terms: termsOf([0, 2], [-0.5, 1]), y0: [], tEnd: 1 };
    const sinc = await solveMultiTerm({ ...abel, forcing: (t) => Math.sin(0.3 * t) / t });
    expect(sinc.at(0)).toBeCloseTo(0.15, 14);
    const singular = () => solveMultiTerm({ ...abel, forcing: (t) => t ** -0.3 });
    await expectFailure(singular, 'INVALID_ARGUMENT', /no limit/);
  });
});

describe('growth from below the tolerance', () => {
  test('a tiny seed', async () => {
    const y = await solveNonlinear({ alpha: 1, rhs: (t, y) => y * (1 - y), y0: 1e-30, tEnd: 200 });
    expectSolution(y, (t) => 1 / (1 + 1e30 * Math.exp(-t)));
  });

  test('a start just off an unstable equilibrium', async () => {
    const problem = { alpha: 1, rhs: (t, y) => 100 * (y - 1) * y, y0: 1 - 1e-11, tEnd: 200 };
    expect((await solveNonlinear(problem, { tolerance: 1e-2 })).at(200)).toBeCloseTo(0, 6);
  });

  test('a deep trough', async () => {
    const y = await solveNonlinear({ alpha: 1, rhs: (t, y) => (t - 10) * y, y0: 1, tEnd: 20 });
    expectSolution(y, (t) => Math.exp((t * t) / 2 - 10 * t));
  });

  test('an oscillation that dies and then returns', async () => {
    const rhs = (t, [x, y]) => {
      const gain = (t < 30 ? -1 : 0.05) - x * x - y * y;
      return [gain * x - y, x + gain * y];
    };
    const problem = { alpha: 1, rhs, y0: [0.1, 0], tEnd: 1000 };
    const [x, y] = await solveNonlinear(problem, { tolerance: 1e-4 });
    expect(Math.hypot(x.at(1000), y.at(1000))).toBeCloseTo(Math.sqrt(0.05), 4);
  });
});

describe('systems', () => {
  test.each([true, false])('each unknown has its own scale, with estimate %s', async (estimate) => {
    const rhs = (t, y) => [-y[0], -100 * y[1], 0];
    const y = await solveNonlinear({ alpha: 0.5, rhs, y0: [1e9, 1e-12, 0], tEnd: 3 }, { estimate });
    for (const t of [1e-9, 1e-4, 3]) {
      expect(1e12 * y[1].at(t)).toBeCloseTo(mittagLeffler(-100 * Math.sqrt(t), 0.5), 10);
    }
    expect(y[2].at(3)).toBe(0);
    expect('error' in y[0].info).toBe(estimate);
  });

  test('an unknown that is zero but for round-off', async () => {
    const rhs = (t, y) => [-y[0], -y[1], 3 * y[0] - y[1] - y[2]];
    const y = await solveNonlinear({ alpha: 0.5, rhs, y0: [0.1, 0.1 * 3, 0], tEnd: 30 });
    expect(Math.abs(y[2].at(30))).toBeLessThan(1e-15);
  });

  test('a band, with a Jacobian', async () => {
    const size = 19;
    const row = (i) => Array.from({ length: size }, (_, j) => [-800, 400][Math.abs(i - j)] ?? NaN);
    const rows = Array.from({ length: size }, (_, i) => row(i));
    const u = await solveNonlinear({ ...subdiffusion(size), band: [1, 1], jacobian: () => rows });
    expectSolution(u[3], (t) => subdiffusionAt(size, 3, t));
  });

  test('a band with mixed orders and a reaction', async () => {
    const alpha = Array.from({ length: 10 }, (_, i) => [0.6, 1.4][i % 2]);
    const exact = (i, t) => 1 + i + t * t;
    const rhs = (t, y) => {
      const off = y.map((value, i) => value - exact(i, t));
      return off.map((d, i) => {
        const spread = 50 * ((off[i - 1] ?? 0) - 2 * d + (off[i + 1] ?? 0));
        return (2 * t ** (2 - alpha[i])) / gamma(3 - alpha[i]) + spread - Math.sinh(d);
      });
    };
    const y0 = alpha.map((_, i) => exact(i, 0));
    const y = await solveNonlinear({ alpha, rhs, y0, dy0: 0, tEnd: 2, band: [1, 1] });
    for (const i of [0, 5]) expectSolution(y[i], (t) => exact(i, t));
  });
});
