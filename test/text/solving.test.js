import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mittagLeffler, NonlinearError, solve, solveEquations } from '../../src/index.js';
import { gamma } from '../../src/math/gamma.js';
import { relativeError } from '../support/plain.js';

const TIMES = [0, 0.01, 0.37, 1, 1.5, 2];
const TOLERANCE = 1e-8;

async function expectSolution(text, values, exact) {
  const solutions = await solveEquations(text, { tEnd: 2, ...values }, { tolerance: TOLERANCE });
  expect(Object.keys(solutions)).toEqual(Object.keys(exact));
  for (const [name, f] of Object.entries(exact)) {
    const error = relativeError(solutions[name].at(TIMES), TIMES.map(f));
    expect(error, `${name} of ${text}`).toBeLessThan(TOLERANCE);
  }
}

describe('exact solutions', () => {
  const { sin, cos, exp, sqrt, PI } = Math;
  test.each([
    ["y' + 2*y + 5*I^1 y = 1", 0, { y: (t) => (exp(-t) * sin(2 * t)) / 2 }],
    ['y = 1 - I^0.5 y', undefined, { y: (t) => mittagLeffler(-sqrt(t), 0.5) }],
    ["y' = I^0.5 (2 + 0*y)", 0, { y: (t) => (2 * t ** 1.5) / gamma(2.5) }],
    ["y'''' = y", [0, 1, 0, -1], { y: sin }],
    ["(1 + t)*y' = -y", 1, { y: (t) => 1 / (1 + t) }],
    ["y*y' = 1", 1, { y: (t) => sqrt(1 + 2 * t) }],
    ["y'' = 3*(1 - y^2 - y'^2)*y' - y", [1, 0], { y: cos }],
    ["y' = 1 + t^3/3 - I^1 (y^2)", 0, { y: (t) => t }],
    ["y' = 1 + 2*sqrt(t/pi) - I^0.5 y'", 3, { y: (t) => 3 + t }],
    ["y' = y^2*(abs(t - 0.2) < 1e-6)/4e-6", 1, { y: (t) => (t < 0.2 ? 1 : 2) }],
    ["x' = y'^2; y' = -y", { x: 0, y: 1 }, { x: (t) => (1 - exp(-2 * t)) / 2, y: (t) => exp(-t) }],
    ["x' + y' = x - y; x' - y' = -x - y", { x: 1, y: 0 }, { x: cos, y: sin }],
    ["2*x' + x*y' = x^2 - 2*y; x*x' + 3*y' = 3*x - x*y", { x: 1, y: 0 }, { x: cos, y: sin }],
    [
      "x' = D^0.5 (y - 1); y'' = 0",
      { x: 0, y: [5, 1] },
      { x: (t) => t ** 1.5 / gamma(2.5), y: (t) => 5 + t },
    ],
    ['D^0.5 y = z; D^0.5 z = 0', { y: 0, z: 1 }, { y: (t) => 2 * sqrt(t / PI), z: () => 1 }],
    [
      'D^0.5 y = -y^2 + exp(2*t)*erfc(sqrt(t))^2 - mittagLeffler(-sqrt(t), 0.5)',
      1,
      { y: (t) => mittagLeffler(-sqrt(t), 0.5) },
    ],
  ])('%s', (text, y0, exact) => expectSolution(text, { y0 }, exact));

  test('a polynomial, whatever the orders that are read', async () => {
    const coefficients = [1, -0.5, 0.25, 0.125];
    const exact = (t) => coefficients.reduce((sum, c, k) => sum + c * t ** k, 0);
    const term = (order) => (order < 0 ? `I^${-order} y` : `D^${order} y`);
    const valueOf = (order) =>
      coefficients
        .flatMap((c, k) =>
          k < order ? [] : `${(c * gamma(k + 1)) / gamma(k + 1 - order)}*t^${k - order}`,
        )
        .join(' + ');
    const orders = fc
      .uniqueArray(fc.integer({ min: -15, max: 30 }), { minLength: 3, maxLength: 3 })
      .map((tenths) => tenths.sort((a, b) => b - a).map((k) => k / 10))
      .filter(([top]) => top > 0);
    await fc.assert(
      fc.asyncProperty(orders, fc.boolean(), ([top, a, b], termsOnly) => {
        const side = (of) =>
          termsOnly
            ? `${of(top)} + (${of(a)})/2 + (${of(b)})/4 + sin(${of(0)})`
            : `${of(top)} + sin(${of(a)})*cos(${of(b)})/2`;
        const y0 = coefficients.slice(0, Math.ceil(top)).map((c, k) => c * gamma(k + 1));
        return expectSolution(`${side(term)} = ${side(valueOf)}`, { y0 }, { y: exact });
      }),
    );
  });

  test('inputs as a formula, a function and a record', async () => {
    for (const u of ['t', (t) => t, { t: [0, 0.5, 3], y: [0, 0.5, 3] }]) {
      const values = { y0: 1, parameters: { u } };
      await expectSolution("y' = -u*y", values, { y: (t) => exp((-t * t) / 2) });
      await expectSolution("2*y' = u - 1", values, { y: (t) => 1 + (t * t) / 4 - t / 2 });
    }
  });
});

describe('options', () => {
  const values = { y0: 1, tEnd: 10 };

  test('2^40 steps reach QTT, with the bits of solve()', async () => {
    const options = { steps: 2 ** 40 };
    const { y } = await solveEquations('y + D^0.8 y = t^0.75', values, options);
    const forcing = (t) => t ** 0.75;
    const direct = await solve({ alpha: 0.8, mass: -1, forcing, ...values }, options);
    expect(y.info.format).toBe('qtt');
    expect(y.at(TIMES)).toEqual(direct.at(TIMES));
  });

  test('a stepping method takes a linear equation too', async () => {
    const { y } = await solveEquations("y' = -y", values, { steps: 1000, method: 'adams' });
    expect(y.info.method).toBe('adams');
    expect(y.at(1)).toBeCloseTo(Math.exp(-1), 4);
  });

  test('a nonlinear equation takes the CPU, and refuses QTT and the GPU', async () => {
    const attempt = (options) => solveEquations("y' = -y^2", values, { steps: 1000, ...options });
    const { y } = await attempt({ device: 'cpu', format: 'auto', method: 'auto' });
    expect(y.at(1)).toBeCloseTo(0.5, 4);
    await expect(attempt({ format: 'qtt' })).rejects.toThrow(/format 'qtt' .* one linear equation/);
    await expect(attempt({ device: 'gpu' })).rejects.toThrow(/device 'gpu' .* one linear equation/);
    await expect(attempt({ step: 1 })).rejects.toThrow(/unknown key 'step'/);
  });

  test('a blow-up keeps the solution so far, the unknown first', async () => {
    const error = await solveEquations("y'' = 2*y*y'", { y0: [1, 1], tEnd: 2 }).catch((e) => e);
    expect(error).toBeInstanceOf(NonlinearError);
    expect(error.solution[0].at(0.5)).toBeCloseTo(2, 6);
  });
});
