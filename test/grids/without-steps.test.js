import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as library from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import '../support/seed.js';
import { closedForms, curveError, seeded } from './closed-forms.js';

const { mittagLeffler, solveVolterra } = library;
const reciprocalGamma = (x) => mittagLeffler(0, 1, x);
const abel = (alpha, mass) => ({
  kernel: () => mass * reciprocalGamma(alpha),
  singularity: 1 - alpha,
});
const relaxed = (alpha, mass) => (t) => (t < 0 ? 0 : mittagLeffler(mass * t ** alpha, alpha));

/** y = 1 - 1.5 times the integral of y over the last unit of time, by the method of steps. */
function delayed(t) {
  let sum = 0;
  for (let k = 0; k <= t; k++)
    sum += (1.5 * (t - k)) ** k * reciprocalGamma(k + 1) * Math.exp(-1.5 * (t - k));
  return sum;
}

/** A pulse that a narrow kernel repeats as B-splines of rising degree. */
function echoed(t) {
  const square = (x) => Math.max(0, x) ** 2 / 2;
  const z = Math.min(3, (t - 5) * 1e3);
  const second = square(z) - 3 * square(z - 1) + 3 * square(z - 2);
  return +(t > 1 && t <= 1.001) + Math.max(0, 1 - Math.abs((t - 3.001) * 1e3)) / 2 + second / 4;
}

const cases = [
  ['a smooth kernel', { kernel: Math.exp, forcing: 1, tEnd: 40 }, (t) => (1 + Math.exp(2 * t)) / 2],
  ['a strong singularity', { ...abel(0.1, -1), forcing: 1, tEnd: 10 }, relaxed(0.1, -1)],
  ['a stiff kernel', { ...abel(0.7, -1e6), forcing: 1, tEnd: 10 }, relaxed(0.7, -1e6)],
  ['a logarithm', { kernel: Math.log, forcing: (t) => 1 + t - t * Math.log(t), tEnd: 2 }, () => 1],
  [
    'a jump of the kernel',
    { kernel: (t) => (t < 1 ? -1.5 : 0), forcing: 1, tEnd: 8 },
    delayed,
    [1, 2, 3],
  ],
  [
    'a pulse of tEnd / 50,000',
    { ...abel(0.6, -1), forcing: (t) => +(t > 3 && t <= 3.0002), tEnd: 10 },
    (t) => (t > 3) * relaxed(0.6, -1)(t - 3) - (t > 3.0002) * relaxed(0.6, -1)(t - 3.0002),
    [3, 3.0002],
  ],
  [
    'the echoes of a pulse',
    {
      kernel: (t) => 500 * (t > 2 && t < 2.001),
      forcing: (t) => +(t > 1 && t <= 1.001),
      tEnd: 6.5,
    },
    echoed,
    [1, 3, 5],
  ],
];

test.each(cases)('solveVolterra meets its tolerance with %s', async (_, problem, exact, marks) => {
  for (const tolerance of process.env.ALL_CASES ? [1e-2, 1e-7, 1e-12] : [1e-10]) {
    const y = await solveVolterra(problem, { tolerance });
    expect(y.info.format).toBe('adaptive');
    expect(curveError(y, exact, problem.tEnd, marks)).toBeLessThan(
      Math.min(tolerance, 3 * y.info.error + 1e-12),
    );
  }
});

test('a smooth spike repeats a smooth pulse far from any breakpoint', async () => {
  const bell = (t, variance) =>
    Math.exp(-(t * t) / 2 / variance) / Math.sqrt(2 * Math.PI * variance);
  const problem = {
    kernel: (t) => bell(t - 40, 1e-4) / 2,
    forcing: (t) => bell(t - 7, 1e-4),
    tEnd: 100,
  };
  const y = await solveVolterra(problem, { tolerance: 1e-7 });
  expect(y.at(47)).toBeCloseTo(bell(0, 2e-4) / 2, 5);
  expect(y.at(87.01)).toBeCloseTo(bell(0.01, 3e-4) / 4, 5);
});

test('a forcing with no limit at 0 is refused', () =>
  expectFailure(
    () => solveVolterra({ kernel: Math.cos, forcing: (t) => t ** -0.3, tEnd: 1 }),
    'INVALID_ARGUMENT',
    /no limit at t = 0/,
  ));

test('random equations meet their tolerance', () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 1e5 }),
      fc.constantFrom('temperedAbel', 'window'),
      async (seed, family) => {
        const { problem, exact } = closedForms(library, seeded(seed))[family]();
        const y = await solveVolterra(problem, { tolerance: 1e-6 });
        expect(curveError(y, exact, problem.tEnd)).toBeLessThan(1e-6);
      },
    ),
    { numRuns: Number(process.env.PROPERTY_RUNS ?? 6) },
  ));
