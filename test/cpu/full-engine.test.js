import { describe, expect, test } from 'vitest';
import { createCpuEngine } from '../../src/engines/cpu/full-engine.js';
import { engineSuite, withEngine } from '../support/engine-suite.js';
import { noise, plainConvolve, relativeError } from '../support/plain.js';

const onCpu = (body, options) => withEngine(createCpuEngine, body, options);

function wholeProduct(a, x) {
  return onCpu(async ({ engine, put, get }) =>
    get(await engine.wholeProduct(await engine.prepare(await put(a)), await put(x))),
  );
}

describe('the engine contract', () => engineSuite(createCpuEngine, 4e-15));

test.each([13, 14, 15, 16, 17, 18, 19, 20])(
  'products of length 2^%i match a sparse sum',
  async (bits) => {
    const n = 2 ** bits;
    const [a, x] = [new Float64Array(n), noise(2 * n)];
    const [whole, middle] = [new Float64Array(2 * n), new Float64Array(n)];
    for (const [k, lag] of [0, 77, n / 2 + 1, n - 1].entries()) {
      a[lag] = k + 1;
      for (let j = 0; j < n; j++) {
        whole[j + lag] += a[lag] * x[j];
        middle[j] += a[lag] * x[n + j - lag];
      }
    }
    await onCpu(async ({ engine, put, get }) => {
      const [kernel, long] = [await engine.prepare(await put(a)), await put(x)];
      expect(
        relativeError(await get(await engine.middleProduct(kernel, long)), middle),
      ).toBeLessThan(2e-15);
      expect(
        relativeError(await get(await engine.wholeProduct(kernel, engine.leading(long, n))), whole),
      ).toBeLessThan(2e-15);
    });
  },
);

test.each([
  [1e150, 1e150],
  [1e-150, 1e-150],
  [1e150, 1e-150],
])('operands of size %s and %s keep their digits', async (first, second) => {
  const [a, x] = [first, second].map((size, k) => noise(1024, k + 1).map((v) => (v + 2) * size));
  expect(relativeError(await wholeProduct(a, x), plainConvolve(a, x, 2048))).toBeLessThan(4e-15);
});

test('scaleByPowers is right where the power alone is out of range', () =>
  onCpu(async ({ engine, put, get }) => {
    const scaled = async (values, rate) =>
      get(await engine.scaleByPowers(await put(values, 4096), rate));
    for (const rate of [0.5, 3, 1e300])
      expect(await scaled([7], rate)).toEqual(new Float64Array(4096).with(0, 7));
    for (const sign of [1, -1]) {
      const values = await scaled(
        new Float64Array(4096).with(2001, Math.exp(-600 * sign)),
        sign / 2,
      );
      expect(values[2001] / Math.exp(400.5 * sign)).toBeCloseTo(1, 14);
    }
    expect((await scaled([0, 1], 800))[1]).toBe(Infinity);
  }));

describe('calls that overlap', () => {
  test('a sequence may call the library and make the memory grow', () =>
    onCpu(async ({ engine, get }) => {
      const inner = [];
      const at = (j) => {
        if (j === 100)
          inner.push(
            onCpu((other) => other.engine.load([{ count: 0, at }], 2 ** 25).then(() => true)),
          );
        return j;
      };
      const values = await get(await engine.load([{ count: 512, at }], 512));
      expect(values).toEqual(values.map((_, j) => j));
      expect(await Promise.all(inner)).toEqual([true]);
    }));

  test('one that fails harms no other', async () => {
    const pairs = [64, 512, 2048].map((n) => [noise(n, 1), noise(n, 2)]);
    const at = (j) => (j < 50 ? 1 : expect.unreachable('no data'));
    const failing = onCpu(({ engine }) => engine.load([{ count: 64, at }], 64));
    const products = pairs.map(([a, x]) => wholeProduct(a, x));
    await expect(failing).rejects.toThrow('no data');
    for (const [k, [a, x]] of pairs.entries()) {
      expect(relativeError(await products[k], plainConvolve(a, x, 2 * a.length))).toBeLessThan(
        4e-15,
      );
    }
  });

  test('an engine that was disposed touches no memory', async () => {
    const [engine, x] = await onCpu(async ({ engine, put }) => [engine, await put([1, 2])]);
    await expect(engine.combine([[2, x]])).rejects.toMatchObject({ code: 'ABORTED' });
  });

  test('a second release does not free another view', () =>
    onCpu(async ({ engine, put, get }) => {
      const x = await put([1, 2]);
      const part = engine.leading(x, 1);
      engine.release(x, x);
      await put([9, 9]);
      expect([...(await get(part))]).toEqual([1]);
    }));
});

test('a signal stops a load', async () => {
  const controller = new AbortController();
  let calls = 0;
  const at = () => {
    if (++calls === 10_000) controller.abort();
    return 1;
  };
  const load = onCpu(({ engine }) => engine.load([{ count: 2 ** 20, at }], 2 ** 20), {
    signal: controller.signal,
  });
  await expect(load).rejects.toMatchObject({ code: 'ABORTED' });
  expect(calls).toBeLessThan(15_000);
});

test('a vector past the address space is refused, and the engine goes on', () =>
  onCpu(async ({ put, get }) => {
    await expect(put([1], 2 ** 29)).rejects.toMatchObject({ code: 'SIZE_LIMIT' });
    expect([...(await get(await put([3])))]).toEqual([3]);
  }));
