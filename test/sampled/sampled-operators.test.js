import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { caputoDerivative, fractionalIntegral } from '../../src/api/records/sampled-operators.js';
import { gamma } from '../../src/math/gamma.js';
import { mittagLeffler } from '../../src/math/mittag-leffler.js';
import { noise, relativeError } from '../support/plain.js';

const sampled = (f, steps, tEnd = 1) =>
  Float64Array.from({ length: steps + 1 }, (_, j) => f((j * tEnd) / steps));
/** The integral of t^power; a negative order gives the derivative. */
const ofPower = (power, order) => (t) =>
  (gamma(power + 1) / gamma(power + order + 1)) * t ** (power + order);

async function measuredOrder(operator, alpha, f, exact) {
  const errorAt = async (steps) =>
    relativeError(
      await operator(sampled(f, steps), { alpha, step: 1 / steps }),
      sampled(exact, steps),
    );
  return Math.log2((await errorAt(256)) / (await errorAt(512)));
}

describe('fractionalIntegral', () => {
  test.each([1e-6, 0.3, 1, 2.5, 10])(
    'order %d is exact for a line, at early samples too',
    async (alpha) => {
      const steps = 5001;
      const y = await fractionalIntegral(
        sampled((t) => 2 + t, steps),
        { alpha, step: 1 / steps },
      );
      const exact = sampled((t) => 2 * ofPower(0, alpha)(t) + ofPower(1, alpha)(t), steps);
      expect(y[0]).toBe(0);
      expect(relativeError(y, exact)).toBeLessThan(1e-13);
      for (let j = 1; j <= steps; j++)
        expect(Math.abs(y[j] / exact[j] - 1)).toBeLessThan(1e-14 * 4 ** (alpha + 1));
    },
  );

  test.each([0.5, 1, 1.7])('order %d converges as step²', async (alpha) => {
    const exact = (t) => t ** alpha * mittagLeffler(t, 1, 1 + alpha);
    expect(await measuredOrder(fractionalIntegral, alpha, Math.exp, exact)).toBeCloseTo(2, 1);
  });

  test('equals the plain sum over ramps', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 30 }),
        fc.integer({ min: 2, max: 40 }),
        async (tenths, length) => {
          const alpha = tenths / 10;
          const f = noise(length, tenths);
          const kink = (k) => f[k + 1] - f[k] - (k ? f[k] - f[k - 1] : 0);
          const plain = f.map((_, j) => {
            let sum = f[0] * ofPower(0, alpha)(j);
            for (let k = 0; k < j; k++) sum += kink(k) * ofPower(1, alpha)(j - k);
            return sum;
          });
          expect(
            relativeError(await fractionalIntegral(f, { alpha, step: 1 }), plain),
          ).toBeLessThan(1e-10);
        },
      ),
    );
  });
});

describe('caputoDerivative', () => {
  test.each([1, 2, 3, 6, 60, 777, 6000])('order 0.9 of t at 0.6, in %d steps', async (steps) => {
    const y = await caputoDerivative(
      sampled((t) => t, steps, 0.6),
      { alpha: 0.9, step: 0.6 / steps },
    );
    expect(Math.abs(y[steps] - 0.9987906107845398)).toBeLessThan(1e-12);
  });

  test('the weights lose nothing over 2^18 steps', async () => {
    const steps = 2 ** 18;
    const y = await caputoDerivative(
      sampled((t) => t * t, steps),
      { alpha: 0.9, step: 1 / steps },
    );
    expect(relativeError(y, sampled(ofPower(2, -0.9), steps))).toBeLessThan(1e-13);
  });

  test.each([0.1, 0.9, 1.5])('order %d of t³ is 0 at t = 0', async (alpha) => {
    expect(
      (
        await caputoDerivative(
          sampled((t) => t ** 3, 10),
          { alpha, step: 0.1 },
        )
      )[0],
    ).toBe(0);
  });

  test.each([1e-9, 0.5, 1 - 1e-9, 1, 1 + 1e-9, 1.5, 2 - 1e-9])(
    'order %d is exact for a parabola',
    async (alpha) => {
      const y = await caputoDerivative(
        sampled((t) => 5 - t + 3 * t * t, 64),
        { alpha, step: 1 / 64 },
      );
      const exact = (t) => 3 * ofPower(2, -alpha)(t) - (alpha <= 1 ? ofPower(1, -alpha)(t) : 0);
      expect(relativeError(y, sampled(exact, 64))).toBeLessThan(1e-13);
    },
  );

  test.each([0.3, 0.7, 1, 1.2, 1.5, 1.9])('order %d converges as step^(3-α)', async (alpha) => {
    const nu = Math.ceil(alpha) - alpha;
    const exact = (t) => t ** nu * mittagLeffler(t, 1, 1 + nu);
    const order = await measuredOrder(caputoDerivative, alpha, Math.exp, exact);
    expect(Math.abs(order - (3 - alpha))).toBeLessThan(0.1);
  });
});

describe.each([
  ['fractionalIntegral', fractionalIntegral, 0.5, 11],
  ['caputoDerivative', caputoDerivative, 0.5, 2],
  ['caputoDerivative', caputoDerivative, 1.5, 2],
])('%s', (_, operator, alpha, tooHigh) => {
  const options = { alpha, step: 1 };

  test('a late spike does not reach back', async () => {
    const f = noise(1000);
    const before = await operator(f, options);
    const after = await operator(f.with(999, 1e3), options);
    expect(relativeError(after.subarray(0, 999), before.subarray(0, 999))).toBeLessThan(1e-11);
    expect(f).toEqual(noise(1000));
  });

  test('keeps its digits at any scale, and refuses overflow', async () => {
    const f = [1, -1, 1, -1, 0.5];
    const plain = await operator(f, options);
    for (const scale of [2 ** -1000, 2 ** 1000]) {
      const y = await operator(
        f.map((value) => value * scale),
        options,
      );
      expect(
        relativeError(
          y.map((value) => value / scale),
          plain,
        ),
      ).toBeLessThan(1e-15);
    }
    const step = operator === fractionalIntegral ? 1e10 : 1e-10;
    await expect(
      operator(
        f.map((value) => value * 1e308),
        { alpha, step },
      ),
    ).rejects.toMatchObject({ code: 'OVERFLOW' });
  });

  test('reports progress and stops on a signal', async () => {
    const seen = [];
    await operator(noise(1e5), { ...options, onProgress: (fraction) => seen.push(fraction) });
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect([seen.length > 3, seen.at(-1)]).toEqual([true, 1]);
    const controller = new AbortController();
    const stopped = operator(noise(1e5), {
      ...options,
      signal: controller.signal,
      onProgress: () => controller.abort(),
    });
    await expect(stopped).rejects.toMatchObject({ code: 'ABORTED' });
  });

  test.each([
    [[1, NaN, 3], {}, /samples\[1\]/],
    [[], {}, /samples/],
    [null, {}, /samples/],
    [new Uint8Array(2 ** 25 + 2), {}, /at most 2\^25/],
    [[1, 2, 3], { alpha: 0 }, /alpha/],
    [[1, 2, 3], { alpha: tooHigh }, /alpha/],
    [[1, 2, 3], { step: -1 }, /step/],
    [[1, 2, 3], { device: 'tpu' }, /device/],
    [[1, 2, 3], { h: 1 }, /unknown key 'h'/],
  ])('bad input %#', (samples, change, message) =>
    expect(operator(samples, { ...options, ...change })).rejects.toThrow(message),
  );
});

test('a derivative needs enough samples', async () => {
  await expect(caputoDerivative([1, 2], { alpha: 1.5, step: 1 })).rejects.toThrow(/at least 3/);
});
