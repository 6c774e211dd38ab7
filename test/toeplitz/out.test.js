import { describe, expect, test } from 'vitest';
import { convolve, fft, invertToeplitz, Qtt, solveToeplitz } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import { noise } from '../support/plain.js';

const N = 2048;
const inputs = () => [noise(N, 1).map((value, p) => (p ? value / p ** 2 : 2)), noise(N, 2)];

const CALLS = {
  invertToeplitz: (a, b, options) => invertToeplitz(a, options),
  'invertToeplitz by substitution': (a, b, options) =>
    invertToeplitz(a, { ...options, method: 'substitution' }),
  solveToeplitz,
  'causal convolve': (a, b, options) => convolve(a, b, { ...options, mode: 'causal' }),
  'circular convolve': (a, b, options) => convolve(a, b, { ...options, mode: 'circular' }),
};

describe.each(Object.entries(CALLS))('out of %s', (_, call) => {
  test('gets the result, also where it is an input or overlaps one', async () => {
    const expected = await call(...inputs());
    for (const place of [0, N, 7, 2 * N]) {
      const memory = new Float64Array(3 * N).fill(5);
      inputs().forEach((values, k) => memory.set(values, k * N));
      const [a, b, out] = [0, N, place].map((start) => memory.subarray(start, start + N));
      const after = memory.slice();
      after.set(expected, place);
      expect((await call(a, b, { out })) === out).toBe(true);
      expect(memory.every((value, j) => value === after[j])).toBe(true);
    }
  });

  test('is left as it was by a call that fails at its very end', async () => {
    const [a, b] = inputs();
    const onProgress = (fraction) => {
      if (fraction === 1) throw new Error('mine');
    };
    await expectFailure(() => call(a, b, { out: a, onProgress }), 'CALLBACK_FAILED', /mine/);
    expect([a, b]).toEqual(inputs());
  });

  test('must fit', async () => {
    for (const out of [new Float64Array(N + 1), new Float32Array(N), Array(N).fill(0), null]) {
      const fits = /out must be a Float64Array of 2048 entries/;
      await expectFailure(() => call(...inputs(), { out }), 'INVALID_ARGUMENT', fits);
    }
    const train = Qtt.fromArray([1, 2]);
    const out = new Float64Array(2);
    await expectFailure(() => call(train, train, { out }), 'INVALID_ARGUMENT', /is a Qtt/);
  });
});

test('out is left as it was by an overflow', async () => {
  const out = Float64Array.of(1e200, 1);
  await expectFailure(() => convolve(out, [1e200], { out }), 'OVERFLOW', /range/);
  await expectFailure(() => invertToeplitz([1e-300, 1], { out }), 'OVERFLOW', /range/);
  await expectFailure(
    () => fft([1e308, 1e308], { out: { re: out, im: new Float64Array(2) } }),
    'OVERFLOW',
    /range/,
  );
  expect([...out]).toEqual([1e200, 1]);
});

test('an out that is transferred during the call is refused', async () => {
  const out = new Float64Array(3);
  const call = convolve([1, 2], [3, 4], { out });
  structuredClone(out, { transfer: [out.buffer] });
  await expectFailure(() => call, 'INVALID_ARGUMENT', /of 3 entries/);
});

test('fft works in place, and refuses parts that overlap', async () => {
  const [re, im] = inputs();
  const expected = await fft({ re, im });
  const out = { re: im, im: re };
  expect(await fft({ re, im }, { out })).toBe(out);
  expect(out).toEqual(expected);
  await expectFailure(() => fft(re, { out: { re, im: re } }), 'INVALID_ARGUMENT', /overlap/);
  await expectFailure(() => fft(re, { out: { re } }), 'INVALID_ARGUMENT', /out\.im/);
  await expectFailure(() => fft(re, { out: re }), 'INVALID_ARGUMENT', /out must be an object/);
});

test('later calls change no earlier result, and calls at once do not mix', async () => {
  const calls = [...Object.values(CALLS), async (a) => (await fft(a)).im];
  const [results, copies] = [[], []];
  for (const call of calls) {
    results.push(await call(...inputs()));
    copies.push(results.at(-1).slice());
  }
  const outs = Object.values(CALLS).map((call) => call(...inputs(), { out: new Float64Array(N) }));
  expect(await Promise.all(outs)).toEqual(copies.slice(0, -1));
  expect(results).toEqual(copies);
});
