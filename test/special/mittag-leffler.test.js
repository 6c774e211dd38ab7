import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { gamma } from '../../src/math/gamma.js';
import { mittagLeffler } from '../../src/math/mittag-leffler.js';
import { fixture } from '../support/plain.js';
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
  ])('%j fails with %s', (values, code) => {
    expect(() => mittagLeffler(...values)).toThrow(expect.objectContaining({ code }));
  });
});
