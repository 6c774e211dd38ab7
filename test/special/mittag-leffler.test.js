import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { modulus, plus, polar, product } from '../../src/base/complex.js';
import { gamma } from '../../src/math/gamma.js';
import { mittagLeffler } from '../../src/math/mittag-leffler.js';
import { fixture } from '../support/plain.js';
import complexCases from './complex-cases.json' with { type: 'json' };
import hard from './hard-cases.json' with { type: 'json' };

const errorOf = (actual, expected) => Math.abs(actual / expected - 1);
const between = (min, max) =>
  fc.integer({ min: 0, max: 1e9 }).map((k) => min + (k / 1e9) * (max - min));

describe('mittagLeffler', () => {
  test.each(fixture('mittag-leffler').cases)('α $alpha, β $beta', ({ alpha, beta, z, value }) => {
    z.forEach((x, j) =>
      expect(errorOf(mittagLeffler(x, alpha, beta), value[j])).toBeLessThan(1e-12),
    );
  });

  test.each(hard.cases)('z %d, α %d, β %d', (z, alpha, beta, value) => {
    expect(errorOf(mittagLeffler(z, alpha, beta), value)).toBeLessThan(1e-12);
  });

  test('closed forms', () => {
    for (let z = -700.3; z < 700; z += 3.7) {
      expect(errorOf(mittagLeffler(z, 1), Math.exp(z))).toBeLessThan(1e-12);
      expect(errorOf(mittagLeffler(z, 1, 2), Math.expm1(z) / z)).toBeLessThan(1e-12);
      expect(errorOf(mittagLeffler(z * z, 2), Math.cosh(z))).toBeLessThan(1e-12);
      expect(Math.abs(mittagLeffler(-z * z, 2, 2) * z - Math.sin(z))).toBeLessThan(1e-12);
    }
    expect(mittagLeffler(0, 0.5, -1)).toBe(0);
    expect(mittagLeffler(-1e300, 1, -3)).toBe(0);
  });

  test('E(α, β) = 1/Γ(β) + z E(α, α + β), and E(α)(z) + E(α)(-z) = 2 E(2α)(z²)', () => {
    fc.assert(
      fc.property(between(0.01, 2), between(0.1, 10), between(0, 60), (alpha, beta, radius) => {
        const z = radius ** alpha;
        const [up, down] = [z, -z].map((x) => mittagLeffler(x, alpha, beta));
        const shifted = 1 / gamma(beta) - z * mittagLeffler(-z, alpha, alpha + beta);
        expect(Math.abs(down - shifted)).toBeLessThan(1e-12 * (Math.abs(down) + 1 / gamma(beta)));
        expect(errorOf(up + down, 2 * mittagLeffler(z * z, 2 * alpha, beta))).toBeLessThan(1e-11);
      }),
      { numRuns: 500 },
    );
  });

  test('a value does not depend on the calls before it', () => {
    const points = [-0.3, -4, -9, -40, 12, { re: -5, im: 2 }];
    const first = points.map((z) => mittagLeffler(z, 0.83, 1.21));
    // More pairs of orders than are kept, and then the points in the other order.
    for (let j = 0; j < 40; j++) mittagLeffler(-4, 0.5 + j / 100);
    expect(points.toReversed().map((z) => mittagLeffler(z, 0.83, 1.21))).toEqual(
      first.toReversed(),
    );
  });

  test('complex arguments and the third parameter, against many digits', () => {
    for (const [re, im, alpha, beta, third, ...expected] of complexCases.cases) {
      const value = mittagLeffler({ re, im }, alpha, beta, third);
      const error = Math.hypot(value.re - expected[0], value.im - expected[1]);
      expect(error, `${[re, im, alpha, beta, third]}`).toBeLessThan(
        1e-12 * Math.hypot(...expected),
      );
      if (im === 0) expect(mittagLeffler(re, alpha, beta, third)).toBe(value.re);
    }
  });

  test('e^z keeps its phase far up the imaginary axis, and its size far to the left', () => {
    for (const z of [
      [0, 1e3],
      [-2, -1e12],
      [-25, 3],
      [-600, 40],
      [700, 9],
    ]) {
      const { re, im } = mittagLeffler({ re: z[0], im: z[1] }, 1);
      const size = Math.exp(z[0]);
      expect(Math.hypot(re / size - Math.cos(z[1]), im / size - Math.sin(z[1]))).toBeLessThan(
        1e-12,
      );
    }
  });

  test('E(α, β, γ) - E(α, β, γ - 1) = z E(α, α + β, γ)', () => {
    // Few bits, so that α + β and γ - 1 are exact.
    const orders = [between(0.3, 3), between(-2, 4), between(-2, 4)].map((order) =>
      order.map((x) => Math.round(x * 2 ** 30) / 2 ** 30),
    );
    fc.assert(
      fc.property(
        ...orders,
        between(0, 150),
        between(-3.2, 3.2),
        (alpha, beta, third, radius, angle) => {
          const z = polar(radius ** alpha, angle);
          const [upper, lower] = [third, third - 1].map((g) => mittagLeffler(z, alpha, beta, g));
          const step = product(z, mittagLeffler(z, alpha, alpha + beta, third));
          const miss = modulus(plus(plus(upper, lower, -1), step, -1));
          expect(miss).toBeLessThanOrEqual(1e-11 * (modulus(upper) + modulus(lower)));
        },
      ),
      { numRuns: 200, seed: 1 },
    );
  });

  test.each([
    [[710, 1], 'OVERFLOW'],
    [[2, 0.01], 'OVERFLOW'],
    [[-1e12, 3], 'OVERFLOW'],
    [[-1e20, 2], 'ACCURACY_LOST'],
    [[NaN, 1], 'INVALID_ARGUMENT'],
    [[1, 0], 'INVALID_ARGUMENT'],
    [[1, 21], 'INVALID_ARGUMENT'],
    [[1, 1, 51], 'INVALID_ARGUMENT'],
    [[1, '1'], 'INVALID_ARGUMENT'],
    [[{ re: 1 }, 1], 'INVALID_ARGUMENT'],
    [[[1, 2], 1], 'INVALID_ARGUMENT'],
    [[{ re: 1, im: 1 }, 0.04], 'INVALID_ARGUMENT'],
    [[1, 1, 1, 11], 'INVALID_ARGUMENT'],
    [[1, 20, 1, 3], 'INVALID_ARGUMENT'],
    [[{ re: 800, im: 1 }, 1], 'OVERFLOW'],
    [[1e300, 0.05, 1, 2], 'OVERFLOW'],
    [[{ re: 0, im: 1e16 }, 1], 'ACCURACY_LOST'],
  ])('%j fails with %s', (values, code) => {
    expect(() => mittagLeffler(...values)).toThrow(expect.objectContaining({ code }));
  });
});
