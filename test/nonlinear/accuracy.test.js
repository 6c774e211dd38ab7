import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { RECTANGLE } from '../../src/solvers/stepping/rules.js';
import { solveNonlinear } from '../../src/api/nonlinear/solve-nonlinear.js';
import { gamma } from '../../src/math/gamma.js';
import { fixture, relativeError } from '../support/plain.js';
import { plainNonlinear } from './plain-nonlinear.js';

const METHODS = ['trapezoid', 'adams'];

/** D^α y is smooth for the solution y = t^(3+α). */
const smooth = (alpha) => ({
  alpha,
  rhs: (t, y) => (gamma(4 + alpha) / 6) * t ** 3 + Math.sin(t ** (3 + alpha)) - Math.sin(y),
  y0: 0,
  tEnd: 1,
});

/** y = 1 + t^α + ... has the usual singularity at 0; at t = 1 it is e · erfc(1). */
const RELAXATION = { alpha: 0.5, rhs: (t, y) => -y, y0: 1, tEnd: 1 };
const RELAXED = 0.427583576155807;

async function measuredOrder(problem, exact, options) {
  const errorAt = async (steps) =>
    Math.abs((await solveNonlinear(problem, { ...options, steps })).at(problem.tEnd) - exact);
  return Math.log2((await errorAt(2 ** 12)) / (await errorAt(2 ** 13)));
}

test('errors match those published for the implicit trapezoid rule', async () => {
  const { steps, error } = fixture('published-errors').cases[1];
  const a = 0.5;
  const rhs = (t, y) =>
    (40320 / gamma(9 - a)) * t ** (8 - a) -
    ((3 * gamma(5 + a / 2)) / gamma(5 - a / 2)) * t ** (4 - a / 2) +
    (9 / 4) * gamma(a + 1) +
    (1.5 * t ** (a / 2) - t ** 4) ** 3 -
    y ** 1.5;
  const exact = (t) => t ** 8 - 3 * t ** (4 + a / 2) + (9 / 4) * t ** a;
  for (const jacobian of [undefined, (t, y) => -1.5 * Math.sqrt(y)]) {
    for (const [k, n] of steps.entries()) {
      const y = await solveNonlinear({ alpha: a, rhs, jacobian, y0: 0, tEnd: 1 }, { steps: n });
      const norm = Math.hypot(...y.toArray().map((value, j) => value - exact(j / n)));
      expect(Math.abs(norm / error[k] - 1)).toBeLessThan(0.002);
    }
  }
});

describe.each(['full', { nested: 1 / 16 }, { nested: 1 / 16, base: 4 }])(
  'orders with memory %j',
  (memory) => {
    test.each([0.3, 0.6, 1])('on a smooth problem of order %f', async (alpha) => {
      expect(await measuredOrder(smooth(alpha), 1, { memory })).toBeCloseTo(2, 0.7);
      expect(await measuredOrder(smooth(alpha), 1, { memory, method: 'adams' })).toBeCloseTo(
        1 + alpha,
        0.7,
      );
    });

    test.each(METHODS)('%s has order 1 + α on a singular solution', async (method) => {
      expect(await measuredOrder(RELAXATION, RELAXED, { memory, method })).toBeCloseTo(1.5, 0.7);
    });
  },
);

test.each(METHODS)('%s with fixed memory does not converge', async (method) => {
  expect(await measuredOrder(RELAXATION, RELAXED, { memory: { fixed: 0.5 }, method })).toBeCloseTo(
    0,
    2,
  );
});

test('every method and memory matches its plain twin', async () => {
  const length = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 100, max: 300 }));
  const memories = fc.oneof(
    fc.constant({}),
    fc.record({ fixed: length }),
    fc.record({ nested: length, base: fc.integer({ min: 2, max: 5 }) }),
  );
  const agrees = async (alpha, steps, method, inSteps) => {
    const problem = { alpha, rhs: (t, y) => 0.4 * Math.sin(y) + Math.cos(9 * t), y0: 0.5, tEnd: 1 };
    const { fixed, nested, base } = inSteps;
    const memory = fixed
      ? { fixed: fixed / steps }
      : nested
        ? { nested: nested / steps, base }
        : 'full';
    const y = await solveNonlinear(problem, { steps, method, memory });
    expect(
      relativeError(y.toArray(), plainNonlinear(problem, steps, method, inSteps)),
    ).toBeLessThan(1e-11);
  };
  const examples = METHODS.flatMap((method) => [
    [0.5, 1, method, {}],
    [1, 1025, method, {}],
    [0.4, 1100, method, { fixed: 129 }],
    [0.6, 1500, method, { nested: 70, base: 3 }],
    [0.6, 1100, method, { nested: 130, base: 2 }],
    [0.3, 300, method, { nested: 1, base: 2 }],
  ]);
  const inputs = [
    fc.double({ min: 0.01, max: 1, noNaN: true }),
    fc.integer({ min: 1, max: 700 }),
    fc.constantFrom(...METHODS),
    memories,
  ];
  for (const example of examples) await agrees(...example);
  await fc.assert(fc.asyncProperty(...inputs, agrees));
});

test('round-off does not build up over many steps', async () => {
  // rhs is linear in t along y = 1 + t^1.5, so the rule is exact.
  const rhs = (t, y) => gamma(2.5) * t + (1 + t * Math.sqrt(t)) ** 2 - y * y;
  const y = await solveNonlinear({ alpha: 0.5, rhs, y0: 1, tEnd: 1 }, { steps: 150_000 });
  const values = y.toArray();
  expect(
    relativeError(
      values,
      values.map((_, j) => 1 + (j / y.steps) ** 1.5),
    ),
  ).toBeLessThan(1e-14);
});

test('rectangle weights keep their digits at great ages', () => {
  const [alpha, age] = [0.3, 2 ** 25];
  const midpoint = alpha * (alpha + 1) * (age - 0.5) ** (alpha - 1);
  const weight = RECTANGLE.weight(alpha, { from: 0, to: Infinity, spacing: 1 }, age);
  expect(Math.abs(weight / midpoint - 1)).toBeLessThan(3e-15);
});

describe('systems', () => {
  test.each(METHODS)('%s takes an order for each component', async (method) => {
    // y = (t^2.4, 1 + t^2.9)
    const rhs = (t, [u, v]) => [
      (gamma(3.4) / 2) * t * t + u * v - t ** 2.4 * (1 + t ** 2.9),
      (gamma(3.9) / 2) * t * t + t ** 4.8 - u * u,
    ];
    const [u, v] = await solveNonlinear(
      { alpha: [0.4, 0.9], rhs, y0: [0, 1], tEnd: 0.5 },
      { steps: 4000, method },
    );
    const bound = method === 'adams' ? 1e-4 : 1e-7;
    expect(Math.abs(u.at(0.5) - 0.5 ** 2.4)).toBeLessThan(bound);
    expect(Math.abs(v.at(0.5) - 1 - 0.5 ** 2.9)).toBeLessThan(bound);
    expect(v.info).toMatchObject({ format: 'full', device: 'cpu', method });
  });

  test.each([0.3, 0.5, 0.8, 1])(
    'an eigenvalue of -1e4 is stable with 100 steps at order %f',
    async (alpha) => {
      // u + v decays at rate 1, and u - v at rate 1e4.
      const rows = [
        [-5000.5, 4999.5],
        [4999.5, -5000.5],
      ];
      const rhs = (t, [u, v]) => rows.map(([a, b]) => a * u + b * v);
      const slow = plainNonlinear({ ...RELAXATION, alpha, y0: 2 }, 100, 'trapezoid');
      for (const jacobian of [undefined, () => rows]) {
        const solutions = await solveNonlinear(
          { alpha, rhs, jacobian, y0: [2, 0], tEnd: 1 },
          { steps: 100 },
        );
        const [u, v] = solutions.map((y) => y.toArray());
        expect(
          relativeError(
            u.map((value, j) => value + v[j]),
            slow,
          ),
        ).toBeLessThan(1e-11);
        expect(Math.max(...u.map((value, j) => Math.abs(value - v[j])))).toBe(2);
        expect(Math.abs(u[100] - v[100])).toBeLessThan(alpha === 1 ? 0.05 : 1e-3);
      }
    },
  );

  test('the nested mesh stays stable on a stiff problem', async () => {
    const problem = { alpha: 0.6, rhs: (t, y) => -1e4 * (y - Math.cos(t)), y0: 1, tEnd: 40 };
    const y = await solveNonlinear(problem, { steps: 4000, memory: { nested: 0.5 } });
    expect(Math.abs(y.at(40) - Math.cos(40))).toBeLessThan(1e-3);
  });

  test('Robertson’s reactions reach their known state', async () => {
    const rhs = (t, [a, b, c]) => [
      -0.04 * a + 1e4 * b * c,
      0.04 * a - 1e4 * b * c - 3e7 * b * b,
      3e7 * b * b,
    ];
    const [a, b, c] = await solveNonlinear(
      { alpha: 1, rhs, y0: [1, 0, 0], tEnd: 40 },
      { steps: 4000 },
    );
    expect(a.at(40)).toBeCloseTo(0.715827, 5);
    expect(a.at(40) + b.at(40) + c.at(40)).toBeCloseTo(1, 12);
  });

  test('a matrix that needs row exchanges turns an oscillator exactly', async () => {
    const problem = { alpha: 1, rhs: (t, [x, v]) => [v, -1e4 * x], y0: [1, 0], tEnd: 10 };
    const [x] = await solveNonlinear(problem, { steps: 100 });
    expect(x.at(10)).toBeCloseTo(Math.cos(200 * Math.atan(5)), 10);
  });

  test('components of very different size each keep their digits', async () => {
    const scales = [1e150, 1, 1e-150];
    const rhs = (t, y) => y.map((value, i) => -value * (value / scales[i]));
    const all = await solveNonlinear({ alpha: 0.5, rhs, y0: scales, tEnd: 1 }, { steps: 200 });
    const expected = plainNonlinear({ ...RELAXATION, rhs: (t, y) => -y * y }, 200, 'trapezoid');
    for (const [i, y] of all.entries()) {
      expect(
        relativeError(
          y.toArray().map((value) => value / scales[i]),
          expected,
        ),
      ).toBeLessThan(1e-12);
    }
  });
});

describe('Newton’s method copes with', () => {
  const end = async (rhs, y0, tEnd, steps, jacobian) =>
    (await solveNonlinear({ alpha: 1, rhs, jacobian, y0, tEnd }, { steps })).at(tEnd);

  test('a stiff kink', async () => {
    const rhs = (t, y) => 1 - 1e3 * Math.max(0, y - 0.5);
    expect(await end(rhs, 0, 2, 77)).toBeCloseTo(0.501, 5);
    expect(await end(rhs, 0, 2, 77, (t, y) => (y > 0.5 ? -1e3 : 0))).toBeCloseTo(0.501, 5);
  });

  test('an infinite derivative at the start', async () => {
    // 2 (√y - log(1 + √y)) = t
    expect(await end((t, y) => 1 + Math.sqrt(y), 0, 2 - 2 * Math.LN2, 2000)).toBeCloseTo(1, 4);
  });

  test('a root far from a start where the derivative is infinite', async () => {
    const problem = { alpha: 0.3, rhs: (t, y) => Math.sqrt(y) + t, y0: 0, tEnd: 1 };
    const y = await solveNonlinear(problem, { steps: 100 });
    const gain = 0.01 ** 0.3 / gamma(2.3);
    expect(Math.sqrt(y.get(1))).toBeCloseTo((gain + Math.sqrt(gain ** 2 + 0.04 * gain)) / 2, 13);
  });

  test('a stiff start from a tiny value', async () => {
    const rhs = (t, y) => 1 - 1e4 * y - y * y;
    expect(await end(rhs, 1e-20, 1, 500)).toBeCloseTo(2 / (1e4 + Math.sqrt(1e8 + 4)), 14);
  });

  test('a domain that ends at the start', async () => {
    expect(await end((t, y) => -1 - Math.sqrt(1 - y), 1, 2 - 2 * Math.LN2, 2000)).toBeCloseTo(0, 4);
  });

  test('rest at an unstable point', async () => {
    expect(await end((t, y) => 1e3 * y, 0, 1, 10)).toBe(0);
  });

  test('stiffness that switches off', async () => {
    expect(
      await end((t, y) => (t < 0.505 ? -1e16 * (y - 1 - 1e-15 * t) : 1), 1, 1, 100),
    ).toBeCloseTo(1.5, 1);
  });

  test('round-off in rhs', async () => {
    expect(await end((t, y) => 1e6 - (y + 1e6), 1, 1, 100)).toBeCloseTo(Math.exp(-1), 4);
  });
});
