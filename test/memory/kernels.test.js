/* eslint @typescript-eslint/no-unused-vars: ["error", { argsIgnorePattern: "^_$" }] -- an integrand must declare all its arguments */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mittagLeffler, Solution, solveNonlinear, solveVolterra } from 'volterra-qtt';
import { expectSolution } from '../adaptive/support.js';
import { expectFailure } from '../support/failure.js';
import { quadrature } from './manufactured.js';

const { cos, exp, expm1, log, max, min, PI, sin, sqrt } = Math;

/** Order `alpha`, with one integral that reaches `right` as a number. */
function withIntegral(alpha, integral, right, rest) {
  const rhs = (t, y, { integrals }) => right(integrals[0], t, y);
  return { alpha, integrals: [integral], rhs, ...rest };
}

const onePlus = (integral, tEnd) => withIntegral(0, integral, (m) => 1 + m, { tEnd });
const fading = (lag) => exp(-lag);

describe('an integral in rhs', () => {
  test.each([
    [
      'a convolution beside a derivative',
      withIntegral(1, { kernel: fading }, (m, t, y) => -y - 4 * m, { y0: 1, tEnd: 5 }),
      (t) => exp(-t) * cos(2 * t),
    ],
    [
      'a constant kernel with a singularity',
      onePlus({ kernel: -1 / sqrt(PI), singularity: 0.5 }, 9),
      (t) => mittagLeffler(-sqrt(t), 0.5),
    ],
    [
      'a stiff kernel',
      onePlus({ kernel: (lag) => -999 * exp(-lag) }, 50),
      (t) => 0.001 + 0.999 * exp(-1000 * t),
    ],
    [
      'a tiny kernel with a huge factor',
      withIntegral(1, { kernel: (lag) => 1e-20 * cos(9 * lag) }, (m) => -1e20 * m, {
        y0: 1,
        tEnd: 4,
      }),
      (t) => (81 + cos(sqrt(82) * t)) / 82,
    ],
    [
      'a signal that is singular at 0',
      onePlus({ kernel: 1, of: (s, y) => y / sqrt(s) }, 1),
      (t) => exp(2 * sqrt(t)),
    ],
    [
      'a signal that jumps where the kernel hides it',
      onePlus({ kernel: (lag) => lag ** 4, of: (s, _) => Number(s > 1.3) }, 3),
      (t) => 1 + max(0, t - 1.3) ** 5 / 5,
    ],
    [
      'a window that reaches before 0',
      withIntegral(1, { kernel: 1, window: 1 }, (m) => -m, { y0: 1, tEnd: 1 }),
      (t) => 1 - sin(t),
    ],
    [
      'limits that reach before 0',
      withIntegral(1, { integrand: (t, s, y) => y, from: (t) => t - 1 }, (m) => -m, {
        y0: 1,
        tEnd: 1,
      }),
      (t) => 1 - sin(t),
    ],
    [
      'a general kernel',
      withIntegral(
        1,
        { integrand: (t, s, y) => exp(s * (t - s)) * y },
        (m, t, y) => 1 + 2 * t + t * (1 + 2 * t) * m - y,
        { y0: 1, tEnd: 1 },
      ),
      (t) => exp(t * t),
    ],
    [
      'an integral that is not 0 at t = 0',
      onePlus({ integrand: (t, s, y) => y / PI / sqrt(t + s), singularity: 0.5 }, 1),
      () => 2,
    ],
    [
      'a mean over the past',
      withIntegral(0, { kernel: 1 }, (m, t) => 1 + (t > 0 ? m / t / 2 : 0), { tEnd: 1 }),
      () => 2,
    ],
  ])('%s', async (_, problem, exact) => expectSolution(await solveNonlinear(problem), exact));

  test('a narrow pulse in a signal is found', async () => {
    const of = (s, _) => exp(-(((s - 6.3) / 0.003) ** 2));
    const y = await solveNonlinear(onePlus({ kernel: 1, of }, 10));
    expect(y.at(10)).toBeCloseTo(1 + 0.003 * sqrt(PI), 10);
  });

  test('an integrand may jump along a moving line', async () => {
    const problem = onePlus({ integrand: (t, s, _) => (s < t / 2 ? s : 0) }, 2);
    const y = await solveNonlinear(problem, { tolerance: 1e-6 });
    expectSolution(y, (t) => 1 + (t * t) / 8, { tolerance: 1e-6 });
  });

  test('an exponential kernel is one more differential equation', () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom(0.5, 1),
        fc.integer({ min: -3, max: 10 }),
        async (alpha, power) => {
          const rate = 2 ** power;
          const right = (y, m) => sin(y[0]) - 2 * m;
          const [found] = await solveNonlinear(
            {
              alpha: [alpha, 1],
              y0: [1, 0],
              integrals: [{ kernel: (lag) => rate * exp(-rate * lag), of: (s, y) => y[1] * y[0] }],
              rhs: (t, y, { integrals }) => [right(y, integrals[0]), y[0] - y[1]],
              tEnd: 3,
            },
            { tolerance: 1e-7 },
          );
          const [twin] = await solveNonlinear({
            alpha: [alpha, 1, 1],
            y0: [1, 0, 0],
            rhs: (t, y) => [right(y, y[2]), y[0] - y[1], rate * (y[1] * y[0] - y[2])],
            tEnd: 3,
          });
          expectSolution(found, (t) => twin.at(t), { tolerance: 1e-7, roundoff: 1e-10 });
        },
      ),
      { numRuns: 5 },
    ));

  test('comes back from JSON, and is reported on a given grid', async () => {
    const y = await solveNonlinear(onePlus({ kernel: fading }, 4), { steps: 8, estimate: true });
    const stored = Solution.fromJSON(JSON.parse(JSON.stringify(y)));
    expect([stored.steps, stored.time(1)]).toEqual([8, 0.5]);
    expectSolution(stored, (t) => 1 + t);
  });
});

describe('order 0', () => {
  test('is mixed into a system', async () => {
    const rhs = (t, [x, v]) => [-v, (v + x) / 2];
    const [, v] = await solveNonlinear({ alpha: [0.5, 0], y0: [1, 0], rhs, tEnd: 4 });
    expectSolution(v, (t) => mittagLeffler(-sqrt(t), 0.5));
  });

  test.each([
    [
      'from a guess of its branch',
      { y0: -1, rhs: (t, y) => y + (y * y - 4 - t) / 8 },
      (t) => -sqrt(4 + t),
    ],
    [
      'from far away',
      { rhs: (t, y) => y - exp(40 * y) + 1e11 * (1 + t) },
      (t) => log(1e11 * (1 + t)) / 40,
    ],
    ['from a limit', { rhs: (t) => sin(t) / t }, (t) => (t ? sin(t) / t : 1)],
  ])('finds y(0) %s', async (_, problem, exact) =>
    expectSolution(await solveNonlinear({ alpha: 0, tEnd: 2, ...problem }), exact),
  );
});

describe('a kernel whose integral is near 1, over long times', () => {
  test.each([
    [fading, 1, 1e5, (t) => 1 + t],
    [(t) => t * exp(-t), 1, 1e5, (t) => 0.75 + t / 2 + exp(-2 * t) / 4],
    [(t) => (1 - 2 ** -13) * exp(-t), 1, 1e6, (t) => 1 - 8191 * expm1(-t / 8192)],
    [(t) => 0.5 / (1 + t) ** 1.5, (t) => 1 / sqrt(1 + t), 1e8, () => 1],
  ])('takes few intervals %#', async (kernel, forcing, tEnd, exact) => {
    const y = await solveVolterra({ kernel, forcing, tEnd });
    expectSolution(y, exact, { roundoff: 5e-11 });
    expect(y.info.fallback).toBeUndefined();
    expect(y.steps).toBeLessThan(100);
  });

  test.each([5e5, 1e6, 1e7, 1e8])('counts its round-off in the error at t = %s', async (tEnd) => {
    const y = await solveVolterra({ kernel: fading, forcing: 1, tEnd });
    expect(Math.abs(y.at(tEnd) / (1 + tEnd) - 1)).toBeLessThanOrEqual(y.info.error);
    expect(y.info.warnings.length).toBe(y.info.error > 1e-10 ? 1 : 0);
  });

  test('is refused where a stated tolerance cannot hold', () =>
    expectFailure(
      () => solveVolterra({ kernel: fading, forcing: 1, tEnd: 1e6 }, { tolerance: 1e-10 }),
      'ACCURACY_LOST',
      /tolerance/,
    ));

  test('also in rhs', async () => {
    const y = await solveNonlinear(onePlus({ kernel: fading }, 1e5));
    expectSolution(y, (t) => 1 + t, { roundoff: 5e-11 });
    expect(y.steps).toBeLessThan(100);
  });

  test('answers a late jump within its own short time', async () => {
    const breakpoints = [1e3, 2e3, 3e3, 4e3, 5e4];
    const kernel = (t) => 500 * exp(-1000 * t);
    const y = await solveVolterra(
      { kernel, forcing: (t) => Number(t > 5e4) + 1, breakpoints, tEnd: 1e5 },
      { tolerance: 1e-6 },
    );
    expect(y.at(5e4 + 0.002)).toBeCloseTo(4 - exp(-1), 5);
  });
});

describe('a record as the kernel', () => {
  const t = Array.from({ length: 41 }, (_, j) => (j + 0.3 * sin(j * j)) / 10);
  const kernel = { t, y: t.map((lag, j) => exp(-lag) * (0.5 + 0.1 * cos(j * j))) };
  const lines = (lag) => {
    const j = t.findIndex((next) => next > lag);
    return (
      kernel.y[j - 1] + ((kernel.y[j] - kernel.y[j - 1]) * (lag - t[j - 1])) / (t[j] - t[j - 1])
    );
  };

  test('satisfies its equation, on a grid too', async () => {
    const problem = { kernel, forcing: 1, tEnd: 3.9 };
    const y = await solveVolterra(problem, { tolerance: 1e-7 });
    const cuts = [...t, ...t.map((lag) => 3.9 - lag)];
    const integral = quadrature((s, lag) => lines(lag) * y.at(s), 3.9, 0, 3.9, cuts);
    expect(y.at(3.9)).toBeCloseTo(1 + integral, 7);
    expect((await solveVolterra(problem, { steps: 4096 })).at(3.9)).toBeCloseTo(1 + integral, 6);
  });

  test('may jump, and stays 0 after a last row of 0', async () => {
    const box = { t: [0, 1, 1], y: [1, 1, 0] };
    expectSolution(
      await solveVolterra({ kernel: box, forcing: (s) => max(0, 1 - s), tEnd: 9 }),
      () => 1,
    );
  });
});

describe('the first kind', () => {
  const one = () => 1;
  test.each([
    [
      'a smooth kernel',
      { kernel: (t) => 1 + exp(-t), forcing: (t) => t },
      (t) => 1 - exp(-t / 2) / 2,
    ],
    ['a forcing that cancels', { kernel: (t) => 1 + t, forcing: (t) => exp(t) - 1 - t }, Math.sinh],
    ["Abel's", { kernel: one, singularity: 0.5, forcing: (t) => t }, (t) => (2 / PI) * sqrt(t)],
    ["Abel's, from y(0) = 1/2", { kernel: one, singularity: 0.5, forcing: sqrt }, () => 0.5],
    ['a logarithm', { kernel: (t) => -log(t / 8), forcing: (t) => t - t * log(t / 8) }, one],
    ['a kink at a round time', { kernel: one, forcing: (t) => min(t, 1) }, (t) => Number(t <= 1)],
    [
      "Abel's, with a forcing that cancels",
      { kernel: one, singularity: 0.5, forcing: (t) => exp(t) - 1 },
      (t) => sqrt(t / PI) * mittagLeffler(t, 1, 1.5),
    ],
    ['a kink', { kernel: one, forcing: (t) => min(t, 1.3) }, (t) => Number(t <= 1.3)],
    [
      'a record',
      { kernel: one, forcing: { t: [0, 1, 3], y: [0, 1, -3] } },
      (t) => (t <= 1 ? 1 : -2),
    ],
    ['a window', { kernel: (t) => Number(t < 0.7), forcing: (t) => min(t, 0.7) }, one],
  ])('%s', async (_, problem, exact) =>
    expectSolution(await solveVolterra({ kind: 'first', tEnd: 3, ...problem }), exact, {
      roundoff: 3e-11,
    }),
  );

  test('is reported on a given grid', async () => {
    const y = await solveVolterra(
      { kind: 'first', kernel: one, forcing: sin, tEnd: 3 },
      { steps: 3 },
    );
    expect([...y.toArray()]).toEqual([0, 1, 2, 3].map((t) => expect.closeTo(cos(t), 10)));
  });

  test.each([
    [{ forcing: 1 }, /no bounded solution: its integral is 0 at t = 0, but the forcing is 1/],
    [{ forcing: sqrt }, /no bounded solution: at t = 0 the forcing rises more steeply/],
    [{ forcing: (t) => t ** 0.45, singularity: 0.5 }, /no bounded solution: at t = 0/],
    [{ forcing: (t) => t + Number(t > 1) }, /no bounded solution: at t = 1 the forcing jumps/],
    [{ forcing: (t) => t + sqrt(max(0, t - 1)) }, /no bounded solution: at t = 1/],
    [
      { forcing: (t) => t * t, kernel: sin },
      /^kernel is 0, or nearly, at the lag 0.*differentiate/,
    ],
    [{ forcing: sin, kind: 'third' }, /^kind must be one of/],
    [
      { forcing: sin, kernel: { t: [0, 1], y: [1, 1] } },
      /^kernel covers the lags from 0 to 1, but/,
    ],
  ])('is refused with the reason %#', (problem, pattern) =>
    expectFailure(
      () => solveVolterra({ kind: 'first', kernel: one, tEnd: 3, ...problem }),
      'INVALID_ARGUMENT',
      pattern,
    ),
  );
});

test.each([
  [{ integrals: {} }, /^integrals must be an array/],
  [
    { integrals: [{ of: (s, y) => y }] },
    /^integrals\[0\] must be \{ kernel, of \} or \{ integrand \}/,
  ],
  [{ integrals: [{ kernel: (t, s) => t * s }] }, /more than one argument.*integrand/],
  [
    { integrals: [{ kernel: 1, of: (y) => y }] },
    /^integrals\[0\].of must be a function of both s and y/,
  ],
  [{ integrals: [{ kernel: 1 }], y0: [1, 2] }, /^integrals\[0\].of must be/],
  [{ integrals: [{ kernel: 1, singularity: 1 }] }, /singularity must be at least 0 and below 1/],
  [{ integrals: [{ kernel: 1, window: [2, 1] }] }, /window must be \[shortest, longest\]/],
  [{ integrals: [{ integrand: (s, y) => y }] }, /all three of t, s and y/],
  [
    { integrals: [{ integrand: (t, s, y) => y, to: 1 }] },
    /^integrals\[0\].to is 1 at t = .*looks ahead/,
  ],
  [{ integrals: [{ integrand: (t, s, y) => y / sqrt(t - s) }] }, /unbounded at s = t.*singularity/],
  [
    { integrals: [{ kernel: 1, of: (s, y) => [y] }] },
    /^integrals\[0\].of at s = .* must be a number/,
  ],
  [{ delays: [-1] }, /^delays\[0\] is -1, which looks ahead/],
  [{ delays: [(t) => 0.5 - t] }, /^delays\[0\] is -.* at t = 0.5.*looks ahead/],
  [{ delays: [(t, y) => y] }, /cannot depend on y/],
  [{ delays: [1], past: () => NaN }, /^past at t = -.* must be a finite number/],
  [{ delays: [1], past: [1], y0: [1, 2] }, /^past must be an array of 2/],
  [
    { alpha: 0, delays: [1], rhs: (t, y, { delayed }) => delayed[0] + 1 },
    /before t = 0.*give past/,
  ],
])('bad memory is refused %#', (problem, pattern) =>
  expectFailure(
    () => solveNonlinear({ alpha: 1, y0: 1, rhs: (t, y) => y, tEnd: 2, ...problem }),
    'INVALID_ARGUMENT',
    pattern,
  ),
);

test.each([
  [{ rhs: (t, y) => y * y + 1 }, {}, 'NOT_CONVERGED', /at t = 0, but has no solution there/],
  [{ rhs: (t) => 1 / sqrt(t) }, {}, 'NOT_CONVERGED', /has no limit there/],
  [
    { rhs: (t) => t },
    { steps: 9, method: 'adams' },
    'INVALID_ARGUMENT',
    /^method belongs to the rule/,
  ],
])('order 0 is refused with the reason %#', (problem, options, code, pattern) =>
  expectFailure(() => solveNonlinear({ alpha: 0, tEnd: 1, ...problem }, options), code, pattern),
);
