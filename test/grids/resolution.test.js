import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as library from 'volterra-qtt';
import { discretize } from '../../src/api/linear/discretize.js';
import { checkMultiTermProblem } from '../../src/problems/linear.js';
import { trapezoidSymbol } from '../../src/math/trapezoid-symbol.js';
import { interiorWeight, trapezoidScale } from '../../src/math/trapezoid-weights.js';
import { expectFailure } from '../support/failure.js';
import '../support/seed.js';
import { closedForms, gridError, seeded, terms } from './closed-forms.js';

const { mittagLeffler, solve, solveBatch, solveMultiTerm, solveVolterra } = library;
const suggested = (message) => Number(/take (\d+) steps/.exec(message)[1]);
const codes = (y) => y.info.warnings.map(({ code }) => code);

test.each([0.1, 1, 1.5, 2.7, 6])('the symbol of order %d sums the weights', (order) => {
  for (const s of [
    { re: 0.05, im: 0.01 },
    { re: 0.3, im: Math.PI },
    { re: 2, im: 1 },
  ]) {
    let [re, im] = [0, 0];
    for (let p = 0; p < 2000; p++) {
      const term = trapezoidScale(order, 1) * interiorWeight(order, p) * Math.exp(-p * s.re);
      [re, im] = [re + term * Math.cos(p * s.im), im - term * Math.sin(p * s.im)];
    }
    const symbol = trapezoidSymbol(order, s);
    expect(Math.hypot(symbol.re - re, symbol.im - im) / Math.hypot(re, im)).toBeLessThan(3e-8);
  }
});

describe('an unstable grid is refused, with steps that work', () => {
  const stiff = { alpha: 1.5, mass: -1e5, y0: [1, 0], tEnd: 10 };
  const light = { terms: terms([2, 1e-4], [0.5, 1], [0, 1]), forcing: 0.5, y0: [1, 0], tEnd: 10 };
  const spring = { kernel: (t) => -1e5 * t, forcing: 1, tEnd: 1 };
  const neutral = {
    terms: terms([3, 1], [2, -0.01], [1, 1], [0, -0.01]),
    y0: [1, 0, -1],
    tEnd: 100,
  };
  test.each([
    ['solve', solve, stiff, 1000, mittagLeffler(-1e5 * 10 ** 1.5, 1.5), 1e-10],
    ['solve, where it overflowed', solve, stiff, 2000, mittagLeffler(-1e5 * 10 ** 1.5, 1.5), 1e-10],
    ['solveMultiTerm', solveMultiTerm, light, 1000, 0.5853, 1e-4],
    ['solveMultiTerm of order 3', solveMultiTerm, neutral, 25, Math.cos(100), 0.02],
    ['solveVolterra', solveVolterra, spring, 50, Math.cos(Math.sqrt(1e5)), 0.02],
  ])('%s', async (_, solver, problem, steps, last, error) => {
    const { message } = await expectFailure(
      () => solver(problem, { steps }),
      'ACCURACY_LOST',
      /unstable/,
    );
    const y = await solver(problem, { steps: suggested(message) });
    expect(codes(y)).toEqual([]);
    expect(Math.abs(y.at(problem.tEnd) - last)).toBeLessThan(error);
  });

  test('the limit at order 1.5 is |mass| h^1.5 = 9.46', async () => {
    const at = (z) => solve({ alpha: 1.5, mass: -z, y0: [1, 0], tEnd: 4000 }, { steps: 4000 });
    expect(codes(await at(9.45))).toHaveLength(1);
    await expectFailure(() => at(9.48), 'ACCURACY_LOST', /unstable/);
  });

  test('on 2^50 steps too, and in a batch, which names the problem', async () => {
    await expectFailure(
      () => solve({ ...stiff, mass: -1e23 }, { steps: 2 ** 50 }),
      'ACCURACY_LOST',
      /no uniform grid/,
    );
    const lighter = { ...light, terms: terms([2, 1e-23], [0.5, 1], [0, 1]) };
    await expectFailure(
      () => solveMultiTerm(lighter, { steps: 2 ** 50 }),
      'ACCURACY_LOST',
      /unstable/,
    );
    await expectFailure(
      () => solveBatch([{ ...stiff, mass: -1 }, stiff], { steps: 1000 }),
      'ACCURACY_LOST',
      /unstable/,
    );
  });

  test('growth too fast for the grid', async () => {
    const problem = { alpha: 0.5, mass: 5, y0: 1, tEnd: 1 };
    const { message } = await expectFailure(
      () => solve(problem, { steps: 8 }),
      'SINGULAR',
      /too fast/,
    );
    const y = await solve(problem, { steps: suggested(message) });
    expect(y.at(1) / mittagLeffler(5, 0.5)).toBeCloseTo(1, 1);
  });
});

describe('a coarse grid gives a warning, with steps that work', () => {
  const pulse = (t) => (t >= 3 && t < 3.01 ? 100 : 0);
  test.each([
    [
      'RINGING',
      solve,
      { alpha: 0.9, mass: -500, forcing: 500, y0: 0, tEnd: 10 },
      1000,
      (t) => 1 - mittagLeffler(-500 * t ** 0.9, 0.9),
    ],
    [
      'RINGING',
      solveVolterra,
      { kernel: () => -1000, forcing: 1, tEnd: 1 },
      100,
      (t) => Math.exp(-1000 * t),
    ],
    [
      'UNRESOLVED',
      solveMultiTerm,
      { terms: terms([2, 1], [0, 1]), y0: [1, 0], tEnd: 300 },
      1000,
      Math.cos,
    ],
    ['UNRESOLVED', solveVolterra, { kernel: (t) => -t, forcing: 1, tEnd: 300 }, 2000, Math.cos],
    ['UNRESOLVED', solve, { alpha: 1, mass: 10, y0: 1, tEnd: 10 }, 200, (t) => Math.exp(10 * t)],
    [
      'UNRESOLVED',
      solve,
      { alpha: 1, mass: -500, forcing: (t) => (t < 0.5 ? 0 : 500), y0: 0, tEnd: 1 },
      99,
      (t) => (t < 0.5 ? 0 : 1 - Math.exp(250 - 500 * t)),
    ],
    [
      'UNRESOLVED',
      solve,
      { alpha: 1, mass: 0, forcing: pulse, breakpoints: [3, 3.01], y0: 0, tEnd: 5 },
      77,
      (t) => Math.max(0, Math.min(1, 100 * (t - 3))),
    ],
  ])('%s %#', async (code, solver, problem, steps, exact) => {
    const coarse = await solver(problem, { steps });
    expect(codes(coarse)).toEqual([code]);
    expect(gridError(coarse, exact, problem.tEnd)).toBeGreaterThan(0.05);
    const fine = await solver(problem, { steps: suggested(coarse.info.warnings[0].message) });
    expect(codes(fine)).toEqual([]);
    expect(gridError(fine, exact, problem.tEnd)).toBeLessThan(0.05);
  });

  test('a forcing or a record that swings within a step', () => {
    const t = Array.from({ length: 1001 }, (_, j) => j / 100);
    for (const forcing of [(t) => Math.sin(40 * t), { t, y: t.map((t) => Math.sin(40 * t)) }]) {
      const problem = { terms: terms([1, 1], [0.5, 1]), forcing, y0: 0, tEnd: 10 };
      const warnings = (steps) => discretize(checkMultiTermProblem(problem), steps).warnings;
      expect(warnings(100)).toMatchObject([{ code: 'UNRESOLVED' }]);
      expect(warnings(4000)).toEqual([]);
    }
  });
});

test.each([
  [solve, { alpha: 0.1, mass: -1, y0: 1, tEnd: 10 }, 1000],
  [solve, { alpha: 0.5, mass: -1, forcing: (t) => (t < 1 ? 1 : 0), y0: 0, tEnd: 10 }, 1000],
  // Stiff, but with no transient to miss.
  [solve, { alpha: 1, mass: -1e6, forcing: (t) => 1e6 * Math.cos(t), y0: 1, tEnd: 10 }, 1000],
  [solveVolterra, { kernel: () => -1e4, forcing: (t) => 1 + 1e4 * t, tEnd: 10 }, 1000],
  [solveMultiTerm, { terms: terms([2, 1], [1, 0.2], [0, 1]), y0: [1, 0], tEnd: 3000 }, 2 ** 15],
  [solveVolterra, { kernel: (t) => -0.2 - t, forcing: 1, tEnd: 1000 }, 2 ** 14],
  [solveMultiTerm, { terms: terms([2, 1], [1, -2], [0, 1]), y0: [1, 1], tEnd: 20 }, 2000],
  [solveMultiTerm, { terms: terms([2, 1], [0, 1]), y0: [1, 0], tEnd: 30 }, 2 ** 50],
])('a resolved problem has no warning %#', async (solver, problem, steps) => {
  expect(codes(await solver(problem, { steps }))).toEqual([]);
});

test('no result is far off without an error or a warning, and many get neither', async () => {
  const counts = { asked: 0, answered: 0, unwarned: 0 };
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 1e5 }), async (seed) => {
      const random = seeded(seed);
      for (const make of Object.values(closedForms(library, random))) {
        const { solver, problem, exact } = make();
        const y = await solver(problem, { steps: Math.ceil(10 ** (1 + 2 * random())) }).catch(
          (error) => {
            expect(error.code).toMatch(/ACCURACY_LOST|SINGULAR|OVERFLOW/);
          },
        );
        counts.asked++;
        if (y) counts.answered++;
        if (y?.info.warnings.length !== 0) continue;
        counts.unwarned++;
        expect(gridError(y, exact, problem.tEnd)).toBeLessThan(0.2);
      }
    }),
    { numRuns: Number(process.env.PROPERTY_RUNS ?? 10) },
  );
  expect(counts.answered / counts.asked).toBeGreaterThan(0.6);
  expect(counts.unwarned / counts.asked).toBeGreaterThan(0.3);
});
