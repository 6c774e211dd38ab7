import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Qtt } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import { noise, relativeError, twoNormError } from '../support/plain.js';

const N = 2 ** 40;
const FAR = [0, 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32, 2 ** 32 + 1, 3 * 2 ** 37 + 12345, N - 1];
const largest = (q) => Math.max(...q.ranks);
const total = (values) => values.reduce((sum, value) => sum + value, 0);

test('every operation agrees with its twin on arrays', () =>
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 9 }),
      fc.nat(999),
      fc.constantFrom(1, 1e-150, 1e150),
      (bits, seed, size) => {
        const [x, y] = [
          noise(2 ** bits, seed).map((value) => value * size),
          noise(2 ** bits, seed + 1),
        ];
        const [a, b] = [Qtt.fromArray(x), Qtt.fromFunction((j) => y[j], bits)];
        const stored = JSON.stringify(a);
        const near = (q, values) => expect(relativeError(q.toArray(), values)).toBeLessThan(1e-12);
        near(a, x);
        near(
          a.add(b.scale(-size)),
          x.map((value, j) => value - size * y[j]),
        );
        near(
          a.multiply(b),
          x.map((value, j) => value * y[j]),
        );
        near(a.reverse(), x.toReversed());
        near(a.push(size), [size, ...x.subarray(0, -1)]);
        near(a.pull(size), [...x.subarray(1), size]);
        for (const norm of ['levels', 'frobenius'])
          near(
            a.add(a).round({ norm }),
            x.map((value) => 2 * value),
          );
        expect(a.push(0).ranks).toEqual(a.ranks.map((rank, k) => (k % bits === 0 ? 1 : rank + 1)));
        expect(a.pull(0).ranks).toEqual(a.push(0).ranks);
        expect(a.dot(b) / size).toBeCloseTo(total(y.map((value, j) => (value * x[j]) / size)), 10);
        expect(a.sum() / size).toBeCloseTo(total(x) / size, 10);
        expect(a.norm() / Math.hypot(...x)).toBeCloseTo(1, 12);
        expect(a.get(2 ** bits - 1) / size).toBeCloseTo(x.at(-1) / size, 12);
        expect([a.length, JSON.stringify(a)]).toEqual([2 ** bits, stored]);
        a.ranks.forEach((rank, k) => expect(rank).toBeLessThanOrEqual(2 ** Math.min(k, bits - k)));
      },
    ),
  ));

test('known ranks are found', () => {
  const ranks = [() => 3, (x) => Math.exp(-x), (x) => Math.sin(10 * x), (x) => 1 + x + x ** 3].map(
    (f) => [
      largest(Qtt.fromFunction((j) => f(j / N), 40)),
      largest(Qtt.fromArray(Float64Array.from({ length: 2 ** 14 }, (_, j) => f(j / 2 ** 14)))),
    ],
  );
  expect(ranks).toEqual([1, 1, 2, 4].map((rank) => [rank, rank]));
  expect(Qtt.fromFunction((j) => Math.cos((3 * j) / N), 40).effectiveRank).toBeLessThanOrEqual(2);
  expect(Qtt.fromFunction(() => 1, 20).push(2).effectiveRank).toBeCloseTo(2, 12);
});

describe('trains that break other libraries', () => {
  test('zero', () => {
    const [zero, wave] = [
      Qtt.fromFunction(() => 0, 40),
      Qtt.fromFunction((j) => Math.cos(j / N), 40),
    ];
    for (const q of [
      zero,
      zero.round(),
      zero.round({ norm: 'frobenius' }),
      zero.add(zero).round(),
      zero.multiply(wave),
      wave.scale(0).round(),
    ]) {
      expect([q.norm(), q.sum(), Math.abs(q.get(12345)), largest(q)]).toEqual([0, 0, 0, 1]);
    }
    expect(
      wave
        .add(zero)
        .round()
        .get(N / 2),
    ).toBeCloseTo(Math.cos(0.5), 12);
    expect(wave.add(wave.scale(-1)).round().norm()).toBeLessThan(1e-14 * wave.norm());
    for (const norm of ['levels', 'frobenius'])
      expect(Qtt.fromArray(new Float64Array(64), { norm }).norm()).toBe(0);
  });

  test.each([
    ['sin(10x), whose first sample is 0', (x) => Math.sin(10 * x)],
    ['a bump that underflows on most of the grid', (x) => Math.exp(-1e5 * (x - 0.3) ** 2)],
    ['a decay that underflows on nearly all of it', (x) => Math.exp(-1e9 * x)],
    [
      'a second, narrower peak',
      (x) => Math.exp(-200 * (x - 0.2) ** 2) + Math.exp(-2e7 * (x - 0.7) ** 2),
    ],
    ['a huge one', (x) => 1e150 / (1 + x)],
    ['a tiny one', (x) => 1e-150 * Math.sqrt(x)],
    ['a saw', (x) => (7 * x) % 1],
  ])('%s', (_, f) => {
    const indices = [
      ...FAR,
      ...noise(300).map((value) => Math.floor(Math.abs(value) * N)),
      ...[0.3, 0.301, 0.7, 0.7002, 1e-9].map((x) => Math.floor(x * N)),
    ];
    const q = Qtt.fromFunction((j) => f(j / N), 40);
    for (const train of [q, q.round(), Qtt.fromJSON(JSON.stringify(q))]) {
      expect(
        relativeError(
          indices.map((j) => train.get(j)),
          indices.map((j) => f(j / N)),
        ),
      ).toBeLessThan(1e-10);
    }
  });

  test('indices past 2^31 and 2^32 in shifts and sums', () => {
    const index = Qtt.fromFunction((j) => j, 40, { tolerance: 1e-14 });
    for (const j of FAR.slice(1, -1)) {
      expect(
        [index.push(0).get(j), index.pull(0).get(j), index.reverse().get(j)].map(Math.round),
      ).toEqual([j - 1, j + 1, N - 1 - j]);
    }
    expect(index.sum() / ((N * (N - 1)) / 2)).toBeCloseTo(1, 13);
  });
});

describe('rounding', () => {
  const root = (j) => Math.sqrt(j + 1);
  const q = Qtt.fromFunction(root, 40, { tolerance: 1e-13 });
  const worst = (train) =>
    Math.max(
      ...Array.from({ length: 400 }, (_, k) => Math.floor(2 ** (k / 10))).map((j) =>
        Math.abs(train.get(j) / root(j) - 1),
      ),
    );

  test.each([1e-4, 1e-7, 1e-10])(
    'by levels keeps every entry to %s; by the 2-norm it keeps that norm, at lower rank',
    (tolerance) => {
      const [levels, frobenius] = [q.round(tolerance), q.round({ tolerance, norm: 'frobenius' })];
      expect(worst(levels)).toBeLessThan(tolerance);
      expect(worst(frobenius)).toBeGreaterThan(100 * tolerance);
      expect(frobenius.add(q.scale(-1)).norm() / q.norm()).toBeLessThan(tolerance);
      expect(frobenius.effectiveRank).toBeLessThan(levels.effectiveRank);
      expect(levels.effectiveRank).toBeLessThan(q.effectiveRank);
    },
  );

  test('a single spike survives', () => {
    const place = 987654321987;
    const spike = Qtt.fromFunction((j) => +(j === place), 40, { breakpoints: [place] });
    expect(q.add(spike.scale(0.01)).round().get(place) - root(place)).toBeCloseTo(0.01, 4);
  });

  test('TT-SVD meets its tolerance in either norm', () => {
    const x = Float64Array.from({ length: 2 ** 16 }, (_, j) => 1 / root(j));
    expect(
      twoNormError(Qtt.fromArray(x, { tolerance: 1e-6, norm: 'frobenius' }).toArray(), x),
    ).toBeLessThan(1e-6);
    const relative = Qtt.fromArray(x, { tolerance: 1e-6 })
      .toArray()
      .map((value, j) => value / x[j]);
    expect(
      relativeError(
        relative,
        x.map(() => 1),
      ),
    ).toBeLessThan(1.5e-6);
  });
});

test('faults name their cause', async () => {
  const [short, long] = [Qtt.fromArray([1, 2]), Qtt.fromArray([1, 2, 3, 4])];
  for (const method of ['add', 'multiply', 'dot'])
    await expectFailure(() => short[method](long), 'INVALID_ARGUMENT', /equal length; got 2 and 4/);
  await expectFailure(() => short.add([1, 2]), 'INVALID_ARGUMENT', /a Qtt/);
  await expectFailure(() => Qtt.fromArray([1, 2, 3]), 'INVALID_ARGUMENT', /power of two/);
  await expectFailure(
    () => Qtt.fromArray(noise(1024), { maxRank: 8 }),
    'RANK_LIMIT',
    /limit of 8:.*raise maxRank/,
  );
  await expectFailure(
    () => Qtt.fromFunction((j) => 1 / (j - 1), 30),
    'INVALID_ARGUMENT',
    /f at index = 1/,
  );
  await expectFailure(
    () => Qtt.fromFunction((j) => Math.sin(j * j), 30),
    'RANK_LIMIT',
    /does not compress/,
  );
  await expectFailure(() => Qtt.fromFunction(Math.sin, 0), 'INVALID_ARGUMENT', /bits/);
  await expectFailure(() => Qtt.fromFunction(() => 1, 30).toArray(), 'SIZE_LIMIT', /get\(\)/);
  await expectFailure(() => long.get(4), 'INVALID_ARGUMENT', /j must be/);
  await expectFailure(() => long.scale(1e200).multiply(long.scale(1e200)), 'OVERFLOW', /range/);
  await expectFailure(() => long.round({ tol: 1 }), 'INVALID_ARGUMENT', /unknown key/);
});

test('a function that changes between samples does not converge', async () => {
  let calls = 0;
  await expectFailure(
    () => Qtt.fromFunction((j) => (j === 2 ** 13 ? ++calls : 1), 16),
    'NOT_CONVERGED',
    /did not converge/,
  );
});
