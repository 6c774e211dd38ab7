import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { convolve, fft, Qtt } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import { noise, plainConvolve, plainTransform, relativeError } from '../support/plain.js';

const joined = ({ re, im }) => [...(re.toArray?.() ?? re), ...(im.toArray?.() ?? im)];

function expected(a, b, mode) {
  const whole = plainConvolve(a, b);
  const n = Math.max(a.length, b.length);
  if (mode === 'full') return whole;
  return whole
    .slice(0, n)
    .map((value, j) => value + (mode === 'circular' ? (whole[j + n] ?? 0) : 0));
}

const modes = fc.constantFrom('full', 'causal', 'circular');

describe('convolve', () => {
  test('arrays of any lengths', () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 700 }),
        fc.integer({ min: 1, max: 700 }),
        modes,
        async (n, m, mode) => {
          const [a, b] = [noise(n, m), noise(mode === 'circular' ? n : m, n + 1)];
          expect(
            relativeError(await convolve(a, [...b], { mode }), expected(a, b, mode)),
          ).toBeLessThan(1e-14);
        },
      ),
    ));

  test('trains, both ways', () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 9 }),
        fc.nat(99),
        modes,
        fc.constantFrom('direct', 'fft'),
        async (bits, seed, mode, convolution) => {
          const [a, b] = [noise(2 ** bits, seed), noise(2 ** bits, seed + 1)];
          const result = await convolve(Qtt.fromArray(a), Qtt.fromArray(b), { mode, convolution });
          expect(
            relativeError(result.toArray(), [
              ...expected(a, b, mode),
              ...(mode === 'full' ? [0] : []),
            ]),
          ).toBeLessThan(1e-11);
        },
      ),
    ));

  test('a spike far out shifts a sum of fast tones on 2^40 points', async () => {
    const [n, place] = [2 ** 40, 2 ** 35 + 12345];
    const tones = (j) =>
      [3, 101, 997, 4099, 7001].reduce(
        (sum, k) => sum + Math.cos((2 * Math.PI * (((j % 8191) * k) % 8191)) / 8191),
        0,
      );
    const spike = Qtt.fromFunction((j) => +(j === place), 40, { breakpoints: [place] });
    const shifted = await convolve(spike, Qtt.fromFunction(tones, 40), { mode: 'causal' });
    for (const j of [0, place - 1, place, place + 1, 2 ** 37 + 5, n - 1]) {
      expect(Math.abs(shifted.get(j) - (j < place ? 0 : tones(j - place)))).toBeLessThan(5e-10);
    }
  });

  test('faults', async () => {
    await expectFailure(
      () => convolve(Qtt.fromArray([1, 2]), Qtt.fromArray([1, 2, 3, 4])),
      'INVALID_ARGUMENT',
      /equal length; got 2 and 4/,
    );
    await expectFailure(
      () => convolve([1], [1, 2], { mode: 'circular' }),
      'INVALID_ARGUMENT',
      /equal length/,
    );
    await expectFailure(() => convolve([1], [1], { mode: 'same' }), 'INVALID_ARGUMENT', /mode/);
    await expectFailure(() => convolve([1e200, 1], [1e200]), 'OVERFLOW', /range/);
  });
});

describe('fft', () => {
  test.each([1, 2, 3, 17, 360, 1024, 1031])(
    '%d points agree with the direct sum to 1e-14, both ways',
    async (n) => {
      const x = { re: noise(n, 1), im: noise(n, 2) };
      expect(relativeError(joined(await fft(x)), joined(plainTransform(x.re, x.im)))).toBeLessThan(
        1e-14,
      );
      expect(
        relativeError(joined(await fft([...x.re])), joined(plainTransform(x.re))),
      ).toBeLessThan(1e-14);
      expect(
        relativeError(joined(await fft(await fft(x), { inverse: true })), joined(x)),
      ).toBeLessThan(1e-14);
    },
  );

  test.each([1, 2, 5, 10, 12])(
    'a train of %d bits agrees with the direct sum to 1e-11, both ways',
    async (bits) => {
      const smooth = (shift) =>
        Float64Array.from({ length: 2 ** bits }, (_, j) => Math.sin(j / 7 + shift) / (1 + j / 50));
      const [re, im] =
        bits > 10 ? [smooth(0), smooth(1)] : [noise(2 ** bits, 1), noise(2 ** bits, 2)];
      const x = { re: Qtt.fromArray(re), im: Qtt.fromArray(im) };
      const spectrum = await fft(x);
      expect(relativeError(joined(spectrum), joined(plainTransform(re, im)))).toBeLessThan(1e-11);
      expect(relativeError(joined(await fft(x.re)), joined(plainTransform(re)))).toBeLessThan(
        1e-11,
      );
      expect(
        relativeError(joined(await fft(spectrum, { inverse: true })), [...re, ...im]),
      ).toBeLessThan(1e-11);
    },
  );

  test('three tones on 2^40 points give three peaks', async () => {
    const n = 2 ** 40;
    const tones = new Map([
      [5, 1],
      [2 ** 32 + 77, 0.5],
      [987654321987, 2],
    ]);
    const phase = (j, k) => (2 * Math.PI * Number((BigInt(j) * BigInt(k)) % BigInt(n))) / n;
    const part = (f) =>
      Qtt.fromFunction(
        (j) => [...tones].reduce((sum, [k, size]) => sum + size * f(phase(j, k)), 0),
        40,
      );
    const { re, im } = await fft({ re: part(Math.cos), im: part(Math.sin) });
    for (const [k, size] of tones) {
      expect(re.get(k) / n).toBeCloseTo(size, 10);
      expect(Math.abs(re.get(k + 1)) / n).toBeLessThan(1e-11);
    }
    // By Parseval's theorem nothing is left for other frequencies.
    expect(re.norm() / n).toBeCloseTo(Math.hypot(...tones.values()), 10);
    expect(im.norm() / n).toBeLessThan(1e-11);
    expect(Math.max(...re.ranks)).toBe(3);
  });

  test('faults', async () => {
    await expectFailure(() => fft({ re: [1, 2], im: [1] }), 'INVALID_ARGUMENT', /equal length/);
    await expectFailure(() => fft({ re: [1, 2] }), 'INVALID_ARGUMENT', /x\.im/);
    await expectFailure(
      () => fft([1, 2, 3], { device: 'gpu' }),
      'INVALID_ARGUMENT',
      /power of two/,
    );
    await expectFailure(() => fft([1e308, 1e308]), 'OVERFLOW', /range/);
  });
});
