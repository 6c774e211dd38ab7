import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Solution, solve, solveMultiTerm, solveVolterra } from 'volterra-qtt';
import { gamma } from '../../src/math/gamma.js';
import { noise, relativeError } from '../support/plain.js';
import { CLOCKS, plainRelaxation } from './plain-records.js';

const forcing = { t: [0, 0.3, 0.3, 0.55, 1, 1.7, 2], y: [1, 2, -1, 0.5, 0.5, 3, 0] };
const TIMES = [0, 1e-200, 1e-9, 0.1, 0.3, 0.3 + 1e-13, 0.31, 0.55, 0.9, 1.5, 2];
const problemOf = (alpha, mass) => ({
  alpha,
  mass,
  forcing,
  y0: alpha > 1 ? [0.7, -0.4] : 0.7,
  tEnd: 2,
});

describe('solve', () => {
  test.each([0.02, 0.5, 0.999999, 1, 1.000001, 4 / 3, 1.7, 1.999])(
    'order %d is exact for the lines, at any mass',
    async (alpha) => {
      for (const mass of [0, 1e-9, -1e-9, 0.4, 1, -1, -30, -1e6]) {
        const problem = problemOf(alpha, mass);
        const y = await solve(problem);
        expect(relativeError(y.at(TIMES), plainRelaxation(problem, TIMES))).toBeLessThan(1e-11);
        expect(y.info.error).toBeLessThan(1e-11);
      }
    },
  );

  test('wherever the pole lies', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 20, max: 199 }),
        fc.integer({ min: -300, max: 150 }),
        fc.constantFrom(1, -1, -1),
        async (hundredths, size, sign) => {
          const alpha = hundredths / 100;
          const problem = problemOf(alpha, sign * 10 ** ((alpha * size) / 100));
          const [y, times] = [await solve(problem, { estimate: false }), [0.4, 2]];
          expect(relativeError(y.at(times), plainRelaxation(problem, times))).toBeLessThan(1e-11);
        },
      ),
      { numRuns: 3 * fc.readConfigureGlobal().numRuns },
    );
  });

  test.each(Object.entries(CLOCKS))('times that are %s, read in any order', async (_, clock) => {
    const t = clock(150).map((time, j, all) => time - all[0]);
    const [tEnd, y] = [t[149], noise(150, 2)];
    const problem = { alpha: 0.6, mass: -5 / tEnd ** 0.6, forcing: { t, y }, y0: 0, tEnd };
    const solution = await solve(problem);
    const times = [tEnd, (t[140] + t[141]) / 2, t[3], (t[70] + t[71]) / 2, (t[66] + t[67]) / 2];
    const values = times.map((time) => solution.at(time));
    expect(relativeError(values, plainRelaxation(problem, times))).toBeLessThan(1e-10);
    expect(times.toReversed().map((time) => solution.at(time))).toEqual(values.toReversed());
  });

  test('steps only say where results are reported', async () => {
    const pulse = { t: [0, 0.1, 0.3, 0.5, 51], y: [0, 0, 8, 0, 0] };
    for (const steps of [3, 2 ** 40]) {
      const y = await solve({ alpha: 1, mass: 0, forcing: pulse, y0: 0, tEnd: 51 }, { steps });
      expect([y.steps, y.time(1)]).toEqual([steps, 51 / steps]);
      expect([y.get(steps), y.at(0.3)]).toEqual([1.6, 0.8].map((area) => expect.closeTo(area, 11)));
    }
  });

  test('a record is cut to the span of the problem', async () => {
    const line = { t: [-1, 5], y: [-2, 10] };
    const y = await solve({ alpha: 0.5, mass: 0, forcing: line, y0: 0, tEnd: 1 });
    expect(y.at(1)).toBeCloseTo(2 / gamma(2.5), 13);
  });

  test('an unstable equilibrium stays, and overflow is refused', async () => {
    const problem = { alpha: 0.5, mass: 100, forcing: { t: [0, 1], y: [-200, -200] }, tEnd: 1 };
    expect((await solve({ ...problem, y0: 2 })).at(1)).toBe(2);
    await expect(solve({ ...problem, y0: 3 })).rejects.toMatchObject({ code: 'OVERFLOW' });
  });

  test.each([
    [0.1, -1],
    [0.5, 1],
    [1.5, -20],
  ])('laplace, for order %d and mass %d, is the integral of the values', async (alpha, mass) => {
    const y = await solve(problemOf(alpha, mass));
    // The tanh-sinh rule on each interval.
    const points = forcing.t.slice(1).flatMap((end, k) =>
      Array.from({ length: 113 }, (_, i) => {
        const [u, length] = [(i - 56) / 16, end - forcing.t[k]];
        const w = Math.PI * Math.sinh(u);
        const time = Math.min(end, forcing.t[k] + length / (1 + Math.exp(-w)));
        return [time, (y.at(time) * length * Math.PI * Math.cosh(u)) / (32 + 32 * Math.cosh(w))];
      }),
    );
    for (const s of [-3, 0, 1, 50]) {
      const sum = points.reduce((total, [time, part]) => total + Math.exp(-s * time) * part, 0);
      expect(y.laplace(s) / sum).toBeCloseTo(1, 10);
    }
  });

  test.each([undefined, 7])('with steps %s it is stored bit for bit', async (steps) => {
    const y = await solve(problemOf(1.5, -3), { steps });
    const copy = Solution.fromJSON(JSON.stringify(y));
    const read = (one) => [one.steps, one.toArray(), one.at(TIMES), one.laplace(1)];
    expect(read(copy)).toEqual(read(y));
    const json = y.toJSON();
    for (const change of [{ alpha: 2 }, { alpha: 0.5 }, { t: json.curve.forcing }, { steps: 0 }])
      expect(() => Solution.fromJSON({ ...json, curve: { ...json.curve, ...change } })).toThrow(
        /damaged/,
      );
  });

  test.each([
    [{ t: [0.5, 2], y: [1, 1] }, /starts at t = 0.5.*add a row for t = 0/],
    [{ t: [0, 1], y: [1, 1] }, /ends at t = 1, before the end time 2/],
    [{ t: [0, 3, 2], y: [1, 1, 1] }, /forcing.t must not fall/],
    [{ t: [0, 2], y: [1, NaN] }, /forcing.y\[1\]/],
    [{ t: [0, 2], y: [1, 1, 1] }, /3 times/],
    [{ t: [0, 2], values: [1, 1] }, /unknown key 'values'/],
  ])('%j is refused', (record, message) =>
    expect(solve({ ...problemOf(0.5, -1), forcing: record })).rejects.toThrow(message),
  );
});

describe.each([{}, { steps: 4 }])('with the options %j, every row counts', (options) => {
  const times = [0.5, 1, 2];

  test('in solveMultiTerm', async () => {
    // By partial fractions: 1 / (s + 3√s + 2) = 1 / (√s + 1) - 1 / (√s + 2).
    const terms = [1, 0.5, 0].map((order, k) => ({ order, coefficient: [1, 3, 2][k] }));
    const y = await solveMultiTerm({ terms, forcing, y0: 0, tEnd: 2 }, options);
    const [slow, fast] = [-1, -2].map((mass) =>
      plainRelaxation({ alpha: 0.5, mass, forcing, y0: 0 }, times),
    );
    expect(
      relativeError(
        y.at(times),
        slow.map((value, j) => value - fast[j]),
      ),
    ).toBeLessThan(1e-9);
  });

  test('in solveVolterra', async () => {
    const y = await solveVolterra({ kernel: () => -2, forcing, tEnd: 2 }, options);
    const integral = plainRelaxation({ alpha: 1, mass: -2, forcing, y0: 0 }, times);
    const exact = [0.2, 0.5, 0].map((f, j) => f - 2 * integral[j]);
    expect(relativeError(y.at(times), exact)).toBeLessThan(1e-9);
  });
});
