/* eslint @typescript-eslint/no-unused-vars: ["error", { argsIgnorePattern: "^_$" }] -- an integrand must declare all its arguments */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { solveNonlinear } from 'volterra-qtt';
import { gamma } from '../../src/math/gamma.js';
import { expectSolution } from '../adaptive/support.js';

const { ceil, exp, PI, sin, sqrt } = Math;

function delayed(alpha, delay, right, rest) {
  return { alpha, delays: [delay], rhs: (t, y, memory) => right(memory.delayed[0], t, y), ...rest };
}

/** The method of steps for D^alpha y = (t > start) + factor · y(t - delay), from rest. */
const steps = (alpha, factor, delay, start) => (t) => {
  let sum = 0;
  for (let k = 0; t - start - k * delay > 0; k++)
    sum +=
      (factor ** k * (t - start - k * delay) ** ((k + 1) * alpha)) / gamma((k + 1) * alpha + 1);
  return sum;
};

test('any order and delay meet the method of steps, also after a jump that nobody lists', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(0.4, 0.7, 1, 1.6),
      fc.constantFrom(0.3, 0.7, 1.1, 5),
      fc.constantFrom(0, 0.234),
      fc.boolean(),
      async (alpha, delay, start, asFunction) => {
        const right = (earlier, t) => Number(t > start) - earlier / 2;
        const rest = { y0: 0, ...(alpha > 1 && { dy0: 0 }), tEnd: 3 };
        const y = await solveNonlinear(
          delayed(alpha, asFunction ? () => delay : delay, right, rest),
        );
        expectSolution(y, steps(alpha, -0.5, delay, start));
      },
    ),
    { numRuns: 8 },
  ));

test('a delay may vanish, as in y(t / 2)', async () => {
  const y = await solveNonlinear(
    delayed(
      0.6,
      (t) => t / 2,
      (half) => -half,
      { y0: 1, tEnd: 3 },
    ),
  );
  expectSolution(y, (t) => {
    let sum = 0;
    for (let k = 0; k < 30; k++)
      sum += ((-(t ** 0.6)) ** k * 2 ** (-0.3 * k * (k - 1))) / gamma(0.6 * k + 1);
    return sum;
  });
});

test.each([1e-3, 0])('a delay of %s does not limit the intervals', async (delay) => {
  const rest = { y0: 1, past: (t) => exp(-t), tEnd: 20 };
  const y = await solveNonlinear(delayed(1, delay, (earlier) => -exp(-delay) * earlier, rest));
  expectSolution(y, (t) => exp(-t));
  expect(y.steps).toBeLessThan(60);
});

test('a difference equation keeps every jump', async () => {
  const y = await solveNonlinear(delayed(0, 0.1, (earlier) => 1 - earlier, { past: 0, tEnd: 30 }));
  for (const t of [0.05, 0.15, 17.01, 29.85, 29.99])
    expect(y.at(t)).toBeCloseTo(ceil(10 * t) % 2, 10);
});

test('without a past, y(0) follows from itself', async () => {
  expectSolution(
    await solveNonlinear(delayed(0, 1, (earlier) => earlier / 2 + 1, { tEnd: 3 })),
    () => 2,
  );
});

test('a narrow pulse comes back, from before 0 or after', async () => {
  const pulse = (t) => exp(-((t / 0.01) ** 2));
  const past = (t) => pulse(t + 16.7);
  const fromPast = await solveNonlinear(delayed(1, 20, (y) => y * y, { y0: 0, past, tEnd: 15 }));
  expect(fromPast.at(15)).toBeCloseTo(0.01 * sqrt(PI / 2), 11);
  const [fromLater] = await solveNonlinear({
    alpha: [1, 0],
    y0: [0, 0],
    past: 0,
    delays: [7],
    integrals: [{ kernel: 0, of: (s, _) => pulse(s - 3.3) }],
    rhs: (t, y, memory) => [memory.delayed[0][1] ** 2, pulse(t - 3.3)],
    tEnd: 15,
  });
  expect(fromLater.at(15)).toBeCloseTo(0.01 * sqrt(PI / 2), 11);
});

test('a banded system keeps its band, and its past may be one function', async () => {
  const [n, delay] = [40, 0.01];
  const shape = Array.from({ length: n }, (_, j) => sin((PI * (j + 1)) / (n + 1)));
  const decay = 4 * (n + 1) ** 2 * sin(PI / (2 * n + 2)) ** 2;
  const u = await solveNonlinear({
    alpha: 1,
    y0: shape,
    past: (t) => shape.map((v) => v * exp(-t)),
    delays: [delay],
    band: [1, 1],
    rhs: (t, y, { delayed: [earlier] }) =>
      y.map(
        (v, j) =>
          (n + 1) ** 2 * ((y[j - 1] ?? 0) - 2 * v + (y[j + 1] ?? 0)) +
          (decay - 1) * exp(-delay) * earlier[j],
      ),
    tEnd: 1,
  });
  expectSolution(u[7], (t) => shape[7] * exp(-t), { roundoff: 1e-12 });
});

test('a window is the integral of a delay', async () => {
  const rest = { alpha: 0.8, y0: 0.2, past: (t) => (t < -0.6 ? 0.5 : 0.1), tEnd: 4 };
  const right = (y, mean) => 2 * y * (1 - mean);
  const found = await solveNonlinear(
    {
      ...rest,
      integrals: [{ kernel: 2, window: [0.5, 1] }],
      rhs: (t, y, { integrals }) => right(y, integrals[0]),
    },
    { tolerance: 1e-7 },
  );
  const [twin] = await solveNonlinear({
    ...rest,
    alpha: [0.8, 1],
    y0: [0.2, 0.42],
    past: [rest.past, undefined],
    delays: [0.5, 1],
    rhs: (t, y, { delayed: [near, far] }) => [right(y[0], y[1]), 2 * (near[0] - far[0])],
  });
  expectSolution(found, (t) => twin.at(t), { tolerance: 1e-7, roundoff: 1e-10 });
});
