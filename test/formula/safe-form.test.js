import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseFormula } from '../../src/formula/formula.js';
import { solveEquations } from '../../src/text/solve-equations.js';

describe('a condition that is 0 switches its product off', () => {
  test.each([
    '(t > 100)*exp(-10*(t - 100))',
    'sqrt(t - 100)*step(t - 100)',
    '-2*(t > 100)*t*log(t - 100)/sqrt(t - 100)',
    '(t > 100 && t < 200)/sqrt(t - 100)',
    '(step(t - 100) - step(t - 200))*sqrt(t - 100)',
    '(1 - (t < 100))*(t > 0)*sqrt(t - 100)',
    '(1 > 2)*sqrt(-1) + sqrt(t - 100)*(1 > 2)',
  ])('%s', (text) => expect(Math.abs(parseFormula(text)(1))).toBe(0));

  test('nothing else hides an undefined value', () => {
    for (const text of ['(t < 2)*sqrt(-t)', '(t - 1)*sqrt(-t)', '(sqrt(-t) > 1)*t'])
      expect(parseFormula(text)(1)).toBeNaN();
  });
});

describe('0/0 at t = 0', () => {
  // Each with the first two terms of its series, which are exact in doubles up to t = 1e-9.
  test.each([
    ['(1 - exp(-t))/t', (t) => 1 - t / 2],
    ['t^3/(exp(t) - 1)', (t) => t * t * (1 - t / 2)],
    ['(e^(2*t) - 1)*t^-1', (t) => 2 + 2 * t],
    ['(1 - cos(t))/t^2', () => 1 / 2],
    ['log(1 + t)/t', (t) => 1 - t / 2],
    ['sinh(t)/t', () => 1],
    ['(t - sin(t))/t^3', () => 1 / 6],
    ['(exp(t) - 1 - t)/t^2', (t) => 1 / 2 + t / 6],
    ['(exp(-t) - exp(-3*t))/t', (t) => 2 - 4 * t],
    ['(exp(-0*t) - exp(0 - 2*t))/t', (t) => 2 - 2 * t],
    ['1/t - 1/(exp(t) - 1)', (t) => 1 / 2 - t / 12],
    ['1/tanh(t) - 1/t', (t) => t / 3],
    ['(sqrt(4 + t) - 2)/t', (t) => 1 / 4 - t / 64],
    ['(tan(t) - atan(t))/t^2.5', (t) => (2 / 3) * Math.sqrt(t)],
    ['(2^t - 1)/erf(t)', (t) => ((Math.LN2 * Math.sqrt(Math.PI)) / 2) * (1 + (t * Math.LN2) / 2)],
    ['(1 - exp(-sqrt(t)))/sqrt(t)', (t) => 1 - Math.sqrt(t) / 2 + t / 6 - t ** 1.5 / 24],
    ['t*log(t)', (t) => (t === 0 ? 0 : t * Math.log(t))],
  ])('%s', (text, series) => {
    const f = parseFormula(text);
    for (const t of [0, 1e-40, 1e-17, 1e-12, 1e-9])
      expect(Math.abs(f(t) - series(t)), `at ${t}`).toBeLessThanOrEqual(
        1e-14 * Math.abs(series(t)),
      );
  });

  test('the series meets the formula at every scale of time', () => {
    const exact = (x) => (x > 2 ? (x - Math.sin(x)) / x ** 3 : sumOf(x));
    const sumOf = (x, k = 3) => (k > 41 ? 0 : (1 - x * x * sumOf(x, k + 2)) / (k * (k - 1)));
    const power = (min, max) => fc.double({ min, max, noNaN: true }).map((p) => 10 ** p);
    fc.assert(
      fc.property(power(-6, 6), power(-4, 1), (rate, x) => {
        const f = parseFormula(`(${rate}*t - sin(${rate}*t))/(${rate}*t)^3`);
        expect(f(x / rate) / exact(x)).toBeCloseTo(1, 12);
      }),
    );
  });

  test('a pulse that the series cannot see stays', () => {
    expect(parseFormula('(1 - exp(-t) + exp(-1e8*(t - 0.01)^2))/t')(0.01)).toBeGreaterThan(100);
    expect(parseFormula('(1 + tanh(1e5*(t - 0.01)) + t - sin(t))/t')(0.02)).toBeGreaterThan(100);
  });

  test('a true pole stays', () => {
    expect(parseFormula('(1 - exp(-t))/t^2')(0)).not.toBeLessThan(Infinity);
    expect(parseFormula('sin(1/t)')(0)).toBeNaN();
  });
});

// 0.7965995992970532 is Ein(1), the sum of (-1)^(k + 1) / (k · k!).
test.each([
  ["y' = (t > 100)*exp(-10*(t - 100)); y(0) = 0", 110, 0.1],
  ["y' = (t > 100)*exp(-10*(t - 100))*y^2; y(0) = 1", 110, 1 / 0.9],
  ["y' = t^3/(exp(t) - 1); y(0) = 0", 60, Math.PI ** 4 / 15],
  ["y' = (1 - exp(-t))/t; y(0) = 0", 1, 0.7965995992970532],
  ["y' = y*(1 - exp(-t))/t; y(0) = 1", 1, Math.exp(0.7965995992970532)],
])('%s', async (text, tEnd, exact) => {
  const { y } = await solveEquations(text, { tEnd });
  expect(y.at(tEnd) / exact).toBeCloseTo(1, 9);
});
