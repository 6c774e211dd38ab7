import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convolve, Qtt } from 'volterra-qtt';
import { gpuTest, sharedGpu } from '../support/gpu.js';
import { noise, plainConvolve, relativeError } from '../support/plain.js';

const series = (length, entry) => Float64Array.from({ length }, (_, j) => entry(j));

/** Of x from 0 to 1. */
const SHAPES = [
  () => 1,
  (x) => Math.exp(-40 * x),
  (x) => Math.exp(40 * x),
  (x) => Math.exp(600 * x - 300),
  (x) => Math.exp(100 * x * x),
  (x) => x ** 20,
  (x) => (x > 0.6 ? 1 : 1e-12),
  (x) => (x > 0.7 ? 1 : 0),
  (x) => (x > 0.999 ? 1e15 : 1),
];

test('a causal product is accurate relative to the entries that it keeps', () => {
  const operand = fc.tuple(fc.constantFrom(...SHAPES), fc.integer({ min: 1100, max: 3000 }));
  return fc.assert(
    fc.asyncProperty(operand, operand, fc.constantFrom(1, 1e-160, 1e160), async (p, q, scale) => {
      const [a, b] = [p, q].map(([shape, n], k) =>
        noise(n).map((value, j) => (2 + value) * shape(j / (n - 1)) * (k ? 1 / scale : scale)),
      );
      const expected = plainConvolve(a, b, Math.max(a.length, b.length));
      const product = await convolve(a, b, { mode: 'causal' });
      expect(relativeError(product, expected)).toBeLessThan(2e-14);
    }),
    { numRuns: 2 * fc.readConfigureGlobal().numRuns },
  );
});

async function errorOfSquare(length, options) {
  const a = series(length, (j) => Math.exp((40 * j) / length));
  const square = await convolve(a, a, { ...options, mode: 'causal' });
  return relativeError(
    square,
    a.map((value, j) => (j + 1) * value),
  );
}

test('entry j of the causal square of e^(rate · j) is (j + 1) · e^(rate · j)', async () => {
  for (const n of [1000, 100_001]) expect(await errorOfSquare(n)).toBeLessThan(5e-14);
});

async function errorOfTrain(shape, bits, options) {
  const train = Qtt.fromFunction((j) => shape(j / 2 ** bits), bits);
  const square = await convolve(train, train, { ...options, mode: 'causal' });
  const entries = train.toArray();
  return relativeError(square.toArray(), plainConvolve(entries, entries, 2 ** bits));
}

test.each(['direct', 'fft'])('growing trains, with convolution %s', async (convolution) => {
  for (const shape of [SHAPES[2], SHAPES[5], SHAPES[7]])
    expect(await errorOfTrain(shape, convolution === 'fft' ? 5 : 9, { convolution })).toBeLessThan(
      1e-10,
    );
});

gpuTest('growing operands on the GPU', async () => {
  const device = await sharedGpu();
  expect(await errorOfSquare(200, { device })).toBeLessThan(1e-12);
  expect(await errorOfTrain(SHAPES[2], 5, { device })).toBeLessThan(1e-10);
  expect([...(await convolve([1, 1e10, 1e20], [1, 1e10], { device }))]).toEqual([
    1, 2e10, 2e20, 1e30,
  ]);
});

test('a short operand gives every entry to its own size', async () => {
  const a = [1, 1e10, 1e20];
  expect([...(await convolve(a, a))]).toEqual([1, 2e10, 3e20, 2e30, 1e40]);
  const long = series(70_000, (j) => Math.exp(j / 200));
  const taps = noise(64).map(Math.abs);
  const [product, expected] = [await convolve(taps, long), plainConvolve(taps, long)];
  const ratios = product.map((value, j) => value / expected[j]);
  expect(
    relativeError(
      ratios,
      ratios.map(() => 1),
    ),
  ).toBeLessThan(2e-15);
});

test('terms that a causal product drops cannot overflow it', async () => {
  const a = series(4000, (j) => (j < 2000 ? 1 : 1e200));
  const expected = plainConvolve(a, a, 4000);
  expect(relativeError(await convolve(a, a, { mode: 'causal' }), expected)).toBeLessThan(1e-13);
});
