import { describe, expect, test } from 'vitest';
import { mittagLeffler, solveMultiTerm, solveVolterra } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import { noise } from '../support/plain.js';
import { gridError, terms } from './closed-forms.js';

// The rule is exact for a constant y, so what is left is the error of the kernel's integrals.
describe('a kernel that is not smooth', () => {
  const box = { kernel: (t) => (t < 1 ? 1 : 0), forcing: (t) => Math.max(0, 1 - t), tEnd: 700 };
  test.each([
    [1e4, [1]],
    [1e4, []],
    [1e6, []],
    [2 ** 32, []],
  ])('a jump on %d steps, with breakpoints %j', async (steps, breakpoints) => {
    const y = await solveVolterra({ ...box, breakpoints }, { steps });
    expect(gridError(y, () => 1, 700)).toBeLessThan(1e-9);
    expect(y.info.warnings).toEqual([]);
  });

  const clamp = (x) => Math.max(0, Math.min(1, x));
  test.each([
    [
      'a pulse of tEnd / 50,000',
      (t) => (t > 3.3 && t < 3.3002 ? -2500 : 0),
      (t) => -0.5 * clamp((t - 3.3) / 2e-4),
    ],
    [
      'a narrow bell',
      (t) => -500 / Math.cosh(1000 * (t - 2)) ** 2,
      (t) => -0.5 * (1 + Math.tanh(1000 * (t - 2))),
    ],
    ['a fast decay', (t) => -1e9 * Math.exp(-1e9 * t), (t) => Math.expm1(-1e9 * t)],
    [
      'a kink',
      (t) => -Math.max(0, 1.234 - t),
      (t) => (Math.max(0, 1.234 - t) ** 2 - 1.234 ** 2) / 2,
    ],
    [
      'a square wave',
      (t) => (Math.floor(7 * t) % 2 ? 1 : -1),
      (t) => (Math.abs(((7 * t) % 2) - 1) - 1) / 7,
    ],
    ['many swings a step', (t) => 100 * Math.cos(3000 * t), (t) => Math.sin(3000 * t) / 30],
  ])('%s', async (_, kernel, integral) => {
    const y = await solveVolterra(
      { kernel, forcing: (t) => 1 - integral(t), tEnd: 10 },
      { steps: 101 },
    );
    expect(gridError(y, () => 1, 10)).toBeLessThan(1e-10);
  });

  test('a jump among too many swings to cut into pieces', async () => {
    const kernel = (t) => Math.cos(2e4 * t) - (t > 0.789 ? 1 : 0);
    const forcing = (t) => 1 - Math.sin(2e4 * t) / 2e4 + Math.max(0, t - 0.789);
    const y = await solveVolterra({ kernel, forcing, tEnd: 1 }, { steps: 1000 });
    expect(gridError(y, () => 1, 1)).toBeLessThan(1e-10);
  });

  test('a jump beside a singularity', async () => {
    const problem = {
      kernel: (t) => (t < 0.3 ? -1 : 0),
      singularity: 0.5,
      forcing: (t) => 1 + 2 * Math.sqrt(Math.min(t, 0.3)),
      tEnd: 10,
    };
    for (const steps of [7, 999])
      expect(gridError(await solveVolterra(problem, { steps }), () => 1, 10)).toBeLessThan(1e-13);
  });

  test('round-off passes, and noise is refused', async () => {
    const single = { kernel: (t) => Math.fround(Math.exp(-t)), forcing: 1, tEnd: 10 };
    expect((await solveVolterra(single, { steps: 100 })).at(10)).toBeCloseTo(11, 5);
    const [cancelling, careful] = await Promise.all(
      [(t) => (Math.exp(-t) - 1) / t, (t) => Math.expm1(-t) / t].map((kernel) =>
        solveVolterra({ ...single, kernel }, { steps: 100 }),
      ),
    );
    expect(cancelling.at(10)).toBeCloseTo(careful.at(10), 12);
    const table = noise(997);
    const kernel = (t) => (t < 6 ? 0 : table[Math.floor(t * 1e9) % 997]);
    await expectFailure(
      () => solveVolterra({ ...single, kernel }, { steps: 100 }),
      'NOT_CONVERGED',
      /noisy/,
    );
  });
});

test('a second argument of the kernel is not dropped in silence', async () => {
  const problem = { kernel: (t, s) => Math.exp(-t) + (s ?? 0), forcing: 1, tEnd: 1 };
  const y = await solveVolterra(problem, { steps: 10 });
  expect(y.info.warnings.map(({ code }) => code)).toEqual(['IGNORED_ARGUMENT']);
  await expectFailure(
    () => solveVolterra({ ...problem, kernel: (t, s) => t - s }, { steps: 10 }),
    'INVALID_ARGUMENT',
    /lag t - s alone/,
  );
});

describe('terms', () => {
  test.each([
    [
      { terms: terms([1, 1], [0, 2], [-1, 5]), forcing: 1, y0: 0 },
      (t) => (Math.exp(-t) * Math.sin(2 * t)) / 2,
      2,
    ],
    [
      { terms: terms([0, 2], [-0.5, 2]), forcing: 2, y0: [] },
      (t) => mittagLeffler(-Math.sqrt(t), 0.5),
      1,
    ],
    [
      { terms: terms([0, 1], [-2, 1]), forcing: (t) => 1 + t, y0: [] },
      (t) => Math.cos(t) + Math.sin(t),
      2,
    ],
    [
      { terms: terms([3, 1], [-3, 1]), y0: [1, 1, 0] },
      (t) => mittagLeffler(-(t ** 6), 6) + t * mittagLeffler(-(t ** 6), 6, 2),
      2,
    ],
    [
      { terms: terms([2.7, 1], [-2.6, 1]), forcing: (t) => t, y0: [0, 0, 0] },
      (t) => t ** 3.7 * mittagLeffler(-(t ** 5.3), 5.3, 4.7),
      2,
    ],
  ])('of negative order are integrals %#', async (problem, exact, order) => {
    const error = async (steps) =>
      gridError(await solveMultiTerm({ ...problem, tEnd: 5 }, { steps }), exact, 5);
    expect(Math.log10((await error(500)) / (await error(5000)))).toBeCloseTo(order, 0);
    expect(await error(2 ** 32)).toBeLessThan(1e-9);
  });

  test('must not all be integrals', () =>
    expectFailure(
      () => solveMultiTerm({ terms: terms([-1, 1]), y0: [], tEnd: 1 }, { steps: 8 }),
      'INVALID_ARGUMENT',
      /highest order/,
    ));

  test('that cancel to round-off cancel, and steps may be an integer to round-off', async () => {
    const problem = {
      terms: terms([2, 0.1], [2, 0.2], [2, -0.3], [0.5, 1], [0, 1]),
      forcing: 0.5,
      y0: [1, 0],
      tEnd: 10,
    };
    const y = await solveMultiTerm(problem, { steps: 0.7 / 0.001 });
    expect(y.steps).toBe(700);
    expect(y.at(10)).toBeCloseTo(0.5 + mittagLeffler(-Math.sqrt(10), 0.5) / 2, 4);
    await expectFailure(
      () => solveMultiTerm(problem, { steps: 700.001 }),
      'INVALID_ARGUMENT',
      /integer/,
    );
  });
});
