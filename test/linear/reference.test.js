import { describe, expect, test } from 'vitest';
import { mittagLeffler, parseFormula, solve } from 'volterra-qtt';
import { powerDifference, startWeightDifference } from '../../src/solvers/grid/differences.js';
import { interiorWeight, startWeight } from '../../src/math/trapezoid-weights.js';
import { fixture, relativeError } from '../support/plain.js';

describe('weights', () => {
  test.each(fixture('weights').cases)(
    'alpha $alpha, each to 1e-14',
    ({ alpha, p, interior, start }) => {
      p.forEach((index, k) => {
        expect(Math.abs(interiorWeight(alpha, index) / interior[k] - 1)).toBeLessThan(1e-14);
        expect(Math.abs(startWeight(alpha, index) / start[k] - 1)).toBeLessThan(1e-14);
      });
    },
  );

  test('differences of powers and start weights keep their digits at any index', () => {
    for (const j of [5, 6, 100, 2 ** 40]) {
      expect(powerDifference(4, 4, j)).toBeCloseTo(24, 12);
      expect(powerDifference(3, 2, j) / (6 * j - 6)).toBeCloseTo(1, 14);
      // For order 3 the start weight is 6j² - 4j + 1.
      expect(startWeightDifference(3, 2, 3 * j)).toBeCloseTo(12, 11);
    }
    const j = 2 ** 45;
    expect(powerDifference(3.5, 4, j) / (3.5 * 2.5 * 1.5 * 0.5 * (j - 2) ** -0.5)).toBeCloseTo(
      1,
      14,
    );
  });
});

const METHODS = ['auto', 'divide-conquer', 'bini', 'modified-bini', 'newton'];

describe.each(fixture('discrete-solutions').cases)(
  'discrete solution: alpha $alpha, mass $mass, $steps steps',
  (c) => {
    const formula = parseFormula(c.forcing);
    const problem = { alpha: c.alpha, mass: c.mass, y0: c.y0, tEnd: c.tEnd };
    const errorOf = async (forcing, options) => {
      const y = await solve({ ...problem, forcing }, { steps: c.steps, ...options });
      if (options.method !== 'auto') expect(y.info.method).toBe(options.method);
      expect(y.info).toMatchObject({ format: options.format, device: 'cpu' });
      return relativeError(
        [0, ...c.index].map((j) => y.get(j)),
        [c.y0, ...c.y],
      );
    };
    const samples = Array.from({ length: c.steps + 1 }, (_, j) => formula((j * c.tEnd) / c.steps));
    const forcings = [formula, samples, ...(Number.isNaN(+c.forcing) ? [] : [+c.forcing])];

    test.each([...METHODS, 'substitution'])('full, %s, to 1e-13', async (method) => {
      for (const forcing of forcings)
        expect(await errorOf(forcing, { format: 'full', method })).toBeLessThan(1e-13);
    });

    test.each([1e-6, 1e-10, 1e-12])('QTT, every method, within tolerance %s', async (tolerance) => {
      for (const [index, method] of METHODS.entries()) {
        const forcing = forcings[index % forcings.length];
        expect(await errorOf(forcing, { format: 'qtt', method, tolerance })).toBeLessThan(
          2 * tolerance,
        );
      }
      const byFourier = { format: 'qtt', method: 'divide-conquer', convolution: 'fft', tolerance };
      expect(await errorOf(formula, byFourier)).toBeLessThan(2 * tolerance);
    });
  },
);

describe('exact solutions', () => {
  async function check(c, steps, tolerance, bound) {
    const forcing = c.forcingPower === 0 ? 1 : (t) => t ** c.forcingPower;
    const problem = { alpha: c.alpha, mass: c.mass, forcing, y0: c.y0, tEnd: c.tEnd };
    const y = await solve(problem, { steps, tolerance });
    expect(y.info.format).toBe('qtt');
    expect(
      relativeError(
        [0, ...c.t].map((t) => y.at(t)),
        [c.y0, ...c.y],
      ),
    ).toBeLessThan(bound);
    // Causality: the first entries solve the same problem on a short interval.
    const start = await solve(
      { ...problem, tEnd: (c.tEnd / steps) * 2 ** 14 },
      { steps: 2 ** 14, format: 'full' },
    );
    const expected = start.toArray();
    expect(
      relativeError(
        expected.map((_, j) => y.get(j)),
        expected,
      ),
    ).toBeLessThan(bound);
  }
  const { cases } = fixture('exact-solutions');
  const name = 'alpha $alpha, mass $mass, forcing t^$forcingPower';
  test.each(cases)(`2^40 steps to 1e-9: ${name}`, (c) => check(c, 2 ** 40, undefined, 1e-9));
  test.each(cases.filter((c) => c.mass === -1))(`tolerance 1e-12 to 1e-11: ${name}`, (c) =>
    check(c, 2 ** 40, 1e-12, 1e-11),
  );
  test.each([cases[3], cases[6], cases[17]])(`2^50 steps: ${name}`, (c) =>
    check(c, 2 ** 50, undefined, 1e-9),
  );
  test('a number of steps that is no power of two', () =>
    check(cases[15], 1e15 - 1, undefined, 1e-9));

  test.each([0.5, 0.8, 1])('a stiff solution that follows its forcing, alpha %s', async (alpha) => {
    const y = await solve({ alpha, mass: -1e5, forcing: 1, y0: 0, tEnd: 10 }, { steps: 2 ** 40 });
    const times = [1e-6, 1e-3, 0.3, 7, 10];
    const exact = times.map((t) => (1 - mittagLeffler(-1e5 * t ** alpha, alpha)) / 1e5);
    // The first time is within a boundary layer, where the grid's own error shows.
    expect(relativeError(times.map((t) => y.at(t)).slice(1), exact.slice(1))).toBeLessThan(2e-10);
    expect(Math.abs(y.at(times[0]) - exact[0]) * 1e5).toBeLessThan(1e-6);
  });
});

test("Garrappa's published errors, to 9 digits", async () => {
  const { steps, error } = fixture('published-errors').cases[0];
  for (const [k, count] of steps.entries()) {
    const y = (await solve({ alpha: 0.8, mass: -10, y0: 1, tEnd: 5 }, { steps: count })).toArray();
    const ours = Math.hypot(
      ...y.map((value, j) => value - mittagLeffler(-10 * ((5 * j) / count) ** 0.8, 0.8)),
    );
    expect(Math.abs(ours / error[k] - 1)).toBeLessThan(1e-9);
  }
});
