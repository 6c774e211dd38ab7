import { expect, test } from 'vitest';
import { fft } from '../../src/api/arrays/fft.js';
import { noise, relativeError } from '../support/plain.js';

/** Chosen entries of the transform, by compensated sums, as [re, im, re, im, ...]. */
function direct({ re, im }, inverse, indices) {
  const n = re.length;
  const angles = re.map((_, j) => ((inverse ? 2 : -2) * Math.PI * (2 * j > n ? j - n : j)) / n);
  const [cos, sin] = [angles.map(Math.cos), angles.map(Math.sin)];
  const sum = (k, a, b, sign) => {
    let total = 0;
    for (let j = 0, phase = 0, lost = 0; j < n; j++, phase += phase + k < n ? k : k - n) {
      const term = a[j] * cos[phase] + sign * b[j] * sin[phase] - lost;
      lost = total + term - total - term;
      total += term;
    }
    return inverse ? total / n : total;
  };
  return indices.flatMap((k) => [sum(k, re, im, -1), sum(k, im, re, 1)]);
}

async function errorOf(n, inverse, scale = 1) {
  const x = { re: noise(n, 1).map((v) => v * scale), im: noise(n, 2).map((v) => v * scale) };
  const count = Math.min(n, n > 5000 ? 6 : 200);
  const indices = Array.from({ length: count }, (_, k) => n - 1 - ((k * 104729) % n));
  const { re, im } = await fft(x, { inverse });
  expect([re.length, im.length]).toEqual([n, n]);
  return relativeError(
    indices.flatMap((k) => [re[k], im[k]]),
    direct(x, inverse, indices),
  );
}

test.each([false, true])(
  'every short length matches a direct sum (inverse: %s)',
  async (inverse) => {
    for (let n = 1; n <= 130; n++) expect(await errorOf(n, inverse)).toBeLessThan(2e-15);
  },
);

test.each([256, 1000, 2048, 4097, 2 ** 14, 2 ** 15, 100_003, 2 ** 19])(
  'length %i matches a direct sum',
  async (n) => {
    expect(await errorOf(n, false)).toBeLessThan(3e-15);
    expect(await errorOf(n, true)).toBeLessThan(3e-15);
  },
);

test.each([1e-300, 1e300])('data of size %s keeps its accuracy', async (scale) => {
  expect(await errorOf(64, true, scale)).toBeLessThan(2e-15);
  expect(await errorOf(77, false, scale)).toBeLessThan(2e-15);
});
