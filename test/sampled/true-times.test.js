import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  caputoDerivative,
  fractionalIntegral,
  riemannLiouvilleDerivative,
} from '../../src/api/records/sampled-operators.js';
import { gamma } from '../../src/math/gamma.js';
import { mittagLeffler } from '../../src/math/mittag-leffler.js';
import { noise, relativeError } from '../support/plain.js';
import { CLOCKS, plainIntegral } from './plain-records.js';

const ofPower = (power, order) => (t) =>
  (gamma(power + 1) / gamma(power + order + 1)) * t ** (power + order);
const range = (length, f) => Float64Array.from({ length }, (_, j) => f(j));
const summed = (steps) => {
  let sum = 0;
  return [0, ...steps.map((step) => (sum += step))];
};
const runs = fc.readConfigureGlobal().numRuns;

describe.each(Object.entries(CLOCKS))('times that are %s', (_, clock) => {
  const times = clock(120);
  const y = noise(120, 7).map((value) => value + 0.5);

  test.each([1e-6, 0.3, 0.999999, 1, 1.000001, 1.5, 2, 3.7, 10])(
    'the integral of order %d is that of the lines',
    async (alpha) => {
      const values = await fractionalIntegral(y, { alpha, times });
      expect(relativeError(values, plainIntegral(times, y, alpha))).toBeLessThan(1e-12);
    },
  );

  test.each([0.01, 0.5, 0.99, 1.01, 1.5, 1.95])('so are derivatives of order %d', async (alpha) => {
    const options = { alpha, times, interpolation: 'linear', slope: 0 };
    const caputo = await caputoDerivative(y, options);
    expect(relativeError(caputo, plainIntegral(times, y, -alpha, times, 0))).toBeLessThan(1e-11);
    const later = times.findLastIndex((time) => time === times[0]) + 1;
    const whole = (await riemannLiouvilleDerivative(y, options)).subarray(later);
    const plain = plainIntegral(times, y, -alpha).subarray(later);
    expect(relativeError(whole, plain)).toBeLessThan(1e-11);
  });

  test('`at` only chooses where results are given', async () => {
    const at = range(41, (j) =>
      Math.min(times[119], times[0] + ((times[119] - times[0]) * j) / 40),
    );
    for (const alpha of [0.4, 2.5]) {
      const values = await fractionalIntegral(y, { alpha, times, at });
      expect(relativeError(values, plainIntegral(times, y, alpha, at))).toBeLessThan(1e-12);
    }
    const both = [...times, ...at].sort((a, b) => a - b);
    for (const alpha of [0.4, 1, 1.4]) {
      const values = await caputoDerivative(y, { alpha, times, at: both });
      const atRows = times.map((time) => values[both.indexOf(time)]);
      expect(relativeError(atRows, await caputoDerivative(y, { alpha, times }))).toBeLessThan(1e-9);
    }
  });
});

test('any rows, with jumps and gaps of any size, give the plain sum', async () => {
  const gap = fc.oneof(
    fc.constant(0),
    fc.integer({ min: -60, max: 30 }).map((power) => 1.5 ** power),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(gap, { maxLength: 25 }),
      fc.integer({ min: 1, max: 40 }),
      async (gaps, tenths) => {
        const times = summed([...gaps, 1]);
        const y = noise(times.length, tenths).map((value) => value + 2);
        const values = await fractionalIntegral(y, { alpha: tenths / 10, times });
        plainIntegral(times, y, tenths / 10).forEach((exact, j) =>
          expect(Math.abs(values[j] - exact)).toBeLessThanOrEqual(1e-12 * exact),
        );
      },
    ),
    { numRuns: 3 * runs },
  );
});

test('early values keep their digits over a hundred decades, and late ones over many rows', async () => {
  const decades = range(201, (j) => (j === 0 ? 0 : 10 ** (j / 2 - 90)));
  for (const times of [decades, range(20_000, (j) => j ** 1.5)]) {
    for (const alpha of [0.5, 1.5]) {
      const values = await fractionalIntegral(times, { alpha, times });
      const ratios = values.map((value, j) => (j ? value / ofPower(1, alpha)(times[j]) - 1 : 0));
      expect(Math.max(...ratios.map(Math.abs))).toBeLessThan(1e-12);
    }
  }
});

test.each([0.5, 1.5])('even times give what the step gives, at order %d', async (alpha) => {
  const [y, times] = [noise(50), range(50, (j) => j / 10)];
  for (const operator of [fractionalIntegral, caputoDerivative]) {
    const byStep = await operator(y, { alpha, step: 0.1 });
    expect(relativeError(await operator(y, { alpha, times }), byStep)).toBeLessThan(1e-14);
    const listed = await operator(y, { alpha, step: 0.1, at: times });
    expect(relativeError(listed, byStep)).toBeLessThan(1e-12);
  }
});

describe('derivatives at uneven times', () => {
  const wavy = (steps) => range(steps + 1, (j) => (j + 0.3 * Math.sin(2 * j)) / steps);

  test.each([0.2, 0.9, 1, 1.3, 1.9])('order %d is exact for a parabola', async (alpha) => {
    for (const times of [wavy(40), Float64Array.of(0, 0.01, 0.02, 0.7, 0.71, 0.72, 3)]) {
      for (const top of [0.004, 0.5, times.at(-1) - 0.002]) {
        const y = times.map((t) => 5 - (t - top) ** 2);
        const exact = times.map(
          (t) => (alpha <= 1 ? 2 * top * ofPower(1, -alpha)(t) : 0) - ofPower(2, -alpha)(t),
        );
        expect(relativeError(await caputoDerivative(y, { alpha, times }), exact)).toBeLessThan(
          1e-10,
        );
      }
    }
  });

  test.each([0.3, 0.8, 1.5])('order %d converges as step^(3-α), over a peak too', async (alpha) => {
    // sin(4t) as a power series.
    const exact = (t) =>
      range(30, (n) => (n % 2 && n > alpha ? (-1) ** ((n - 1) / 2) * 4 ** n : 0)).reduce(
        (sum, c, n) => (c ? sum + (c * t ** (n - alpha)) / gamma(n + 1 - alpha) : sum),
        0,
      );
    const errorAt = async (times) =>
      relativeError(
        await caputoDerivative(
          times.map((t) => Math.sin(4 * t)),
          { alpha, times },
        ),
        times.map(exact),
      );
    for (const clock of [wavy, (steps) => range(steps + 1, (j) => j / steps)]) {
      const order = Math.log2((await errorAt(clock(100))) / (await errorAt(clock(1600)))) / 4;
      expect(order).toBeGreaterThan(2.85 - alpha);
    }
  });

  test('noise in close rows does not swing across the long interval after them', async () => {
    const times = [0, 1, 2, 2.001, 2.002, 2.003, 3, 4];
    const y = [0, 0.01, 0, 0, 0.001, 0.01, 0, 0];
    const values = await caputoDerivative(y, { alpha: 0.5, times });
    expect(Math.abs(values[6])).toBeLessThan(0.03);
  });
});

describe('steps', () => {
  test('a step gives the derivative of its lines', async () => {
    const y = [0, 0, 1, 1, 1, 1, 1];
    const values = await caputoDerivative(y, { alpha: 0.8, step: 1 });
    expect([values[0], values[1]]).toEqual([0, 0]);
    expect(values[3]).toBeCloseTo((2 ** 0.2 - 1) / gamma(1.2), 14);
    const unlimited = await caputoDerivative(y, {
      alpha: 0.8,
      step: 1,
      interpolation: 'parabolic',
    });
    expect([unlimited[1], unlimited[3]]).toEqual([
      expect.closeTo(0.363, 3),
      expect.closeTo(-0.191, 3),
    ]);
  });

  test('rising rows give no negative value, and nothing moves before they do', async () => {
    const rise = fc.oneof(fc.nat(3), fc.double({ min: 0, max: 100, noNaN: true }));
    const gap = fc.constantFrom(1, 1, 0, 0.01, 3);
    await fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 4 }),
        fc.array(fc.tuple(rise, gap), { maxLength: 12 }),
        fc.constantFrom(0.1, 0.5, 0.99),
        fc.boolean(),
        fc.constantFrom(1, -1),
        async (flat, rows, alpha, even, sign) => {
          // Two flat ends keep the rows off a parabola, which must stay exact.
          const all = [...Array(flat).fill([0, 1]), ...rows, [0, 1]];
          const y = summed(all.map(([up]) => sign * up));
          const timing = even ? { step: 1 } : { times: summed(all.map(([, length]) => length)) };
          const values = await caputoDerivative(y, { alpha, ...timing });
          expect(Math.min(...values.map((value) => sign * value))).toBeGreaterThanOrEqual(-0);
          expect([...values.subarray(0, flat + 1)]).toEqual(Array(flat + 1).fill(0));
        },
      ),
      { numRuns: 10 * runs },
    );
  });

  test('a rise that levels off is flattened, and not just cut off at zero', async () => {
    const values = await caputoDerivative([0, 4, 7, 9, 10, 10, 10], { alpha: 0.9, step: 1 });
    const lines = plainIntegral(range(7, Number), [0, 4, 7, 9, 10, 10, 10], -0.9);
    expect(values[5] / lines[5]).toBeCloseTo(1, 0);
  });

  test.each([
    [
      [0, 1, 1 + 1e-9],
      [0, 17, 0],
    ],
    [
      [0, 1, 1 + 1e-6, 1 + 2e-6],
      [0, 1, 0.9, 0],
    ],
    [
      [0, 1, 1.01, 1.01],
      [0, 0, 900, 900],
    ],
  ])('a step at the end of %j does not bend the interval before it', async (times, y) => {
    const values = await caputoDerivative(y, { alpha: 0.5, times });
    expect(values[1]).toBeCloseTo(y[1] / gamma(1.5), 12);
  });

  test('both rows of a jump get the value before it', async () => {
    const values = await caputoDerivative([0, 0, 3, 3, 3], { alpha: 0.5, times: [0, 1, 1, 2, 5] });
    const exact = [0, 0, 0, 3 / gamma(0.5), 1.5 / gamma(0.5)];
    expect(relativeError(values, exact)).toBeLessThan(1e-14);
  });
});

describe('slope', () => {
  test.each([1.05, 1.5, 1.9])('makes order %d of t^α converge', async (alpha) => {
    for (const times of [range(4097, (j) => j / 4096), range(4097, (j) => (j / 4096) ** 1.3)]) {
      const y = times.map((t) => 2 - 3 * t + t ** alpha);
      const values = await caputoDerivative(y, { alpha, times, slope: -3 });
      expect(Math.abs(values[4096] - gamma(alpha + 1))).toBeLessThan(1e-4);
    }
  });

  test('is in the units of the samples and times', async () => {
    const y = [0, 1, 4, 9].map((value) => value * 1e100);
    const values = await caputoDerivative(y, { alpha: 1.5, step: 1e3, slope: -1e97 });
    expect(values[1] * 1e3 ** 1.5 * 1e-100).toBeCloseTo(2 / gamma(1.5) + 1 / gamma(0.5), 13);
  });
});

describe('riemannLiouvilleDerivative', () => {
  test.each([0.3, 1, 1.6])('order %d of e^t', async (alpha) => {
    const times = range(2001, (j) => j / 2000);
    const values = await riemannLiouvilleDerivative(times.map(Math.exp), { alpha, step: 1 / 2000 });
    const exact = (t) =>
      t ** -alpha / gamma(1 - alpha) + t ** (1 - alpha) * mittagLeffler(t, 1, 2 - alpha);
    for (const j of [10, 700, 2000])
      expect(values[j]).toBeCloseTo(alpha === 1 ? Math.exp(times[j]) : exact(times[j]), 3);
  });

  test.each([
    [[2, 2, 2], 0.5, Infinity],
    [[-2, 2, 2], 0.5, -Infinity],
    [[2, 2, 2], 1.5, -Infinity],
    [[0, 1, 2], 0.5, 0],
    [[0, 1, 2], 1.5, Infinity],
    [[0, 0.1, 0.4], 1.5, 0],
    [[2, 3, 4], 1, 1],
  ])('of %j, order %d, starts at %d', async (y, alpha, first) => {
    expect((await riemannLiouvilleDerivative(y, { alpha, step: 1 }))[0]).toBe(first);
  });
});

test('uneven times report progress and stop on a signal', async () => {
  const [times, controller] = [CLOCKS.jittered(10_000), new AbortController()];
  const { signal } = controller;
  await expect(
    fractionalIntegral(times, { alpha: 0.5, times, signal, onProgress: () => controller.abort() }),
  ).rejects.toMatchObject({ code: 'ABORTED' });
});

test.each([
  [{}, /step or times/],
  [{ step: 1, times: [0, 1, 2] }, /not both/],
  [{ times: [0, 1] }, /3 times/],
  [{ times: [0, 2, 1] }, /times\[2\] = 1 follows 2; sort/],
  [{ times: [0, NaN, 1] }, /times\[1\]/],
  [{ times: [1, 1, 1] }, /span of times/],
  [{ times: [0, 1e-200, 1] }, /make them equal/],
  [{ step: 1, at: [2.5] }, /at\[0\] must be from 0 to 2/],
  [{ times: [1, 2, 4], at: [3, 2] }, /at\[1\] must be at least/],
  [{ step: 1, interpolation: 'cubic' }, /interpolation/],
  [{ step: 1, slope: NaN }, /slope/],
])('%j is refused', (options, message) =>
  expect(caputoDerivative([1, 2, 3], { alpha: 0.5, ...options })).rejects.toThrow(message),
);
