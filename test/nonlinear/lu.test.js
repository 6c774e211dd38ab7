import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { Jacobian } from '../../src/math/jacobian.js';
import { Lu } from '../../src/math/lu.js';

const width = fc.integer({ min: 0, max: 6 });
const shapes = [
  fc.integer({ min: 1, max: 20 }),
  fc.option(fc.tuple(width, width), { nil: undefined }),
  fc.integer({ min: 1, max: 1e6 }),
];

function randomRows(size, [lower, upper] = [size, size], random) {
  return Array.from({ length: size }, (_, i) =>
    Array.from({ length: size }, (_, j) => (j < i - lower || j > i + upper ? 0 : random() - 0.5)),
  );
}

const dot = (row, x) => row.reduce((sum, value, j) => sum + value * x[j], 0);

test('real and complex factors, dense or banded, leave a residual of round-off', () => {
  const solves = (size, band, seed, complex) => {
    const random = seededRandom(seed);
    const lu = new Lu(size, band, complex);
    // The second matrix meets what the first left in the buffers.
    for (let round = 0; round < 2; round++) {
      const re = randomRows(size, band, random);
      const im = randomRows(size, band, complex ? random : () => 0.5);
      lu.clear();
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++) {
          if (re[i][j] !== 0) lu.re[lu.index(i, j)] = re[i][j];
          if (im[i][j] !== 0) lu.im[lu.index(i, j)] = im[i][j];
        }
      }
      expect(Math.abs(lu.factor())).toBe(1);
      const [x, xIm] = [new Float64Array(size).fill(1), new Float64Array(size)];
      lu.solve(x, complex ? xIm : undefined);
      const misses = re.flatMap((row, i) => [
        dot(row, x) - dot(im[i], xIm) - 1,
        dot(row, xIm) + dot(im[i], x),
      ]);
      expect(Math.hypot(...misses)).toBeLessThan(1e-13 * Math.hypot(...x, ...xIm));
    }
  };
  fc.assert(fc.property(...shapes, fc.boolean(), solves));
});

test.each([
  [[1, 2, 3, 4], -1],
  [[3, 4, 1, 2], 1],
  [[1, 2, 2, 4], 0],
])('the determinant of %j has the sign %i', (entries, sign) => {
  const lu = new Lu(2);
  lu.re.set(entries);
  expect(lu.factor() + 0).toBe(sign);
});

test('differences find a linear map, in one call a diagonal', () => {
  const finds = (size, band, seed) => {
    const rows = randomRows(size, band, seededRandom(seed));
    let calls = 0;
    const f = (t, y, out) => (calls++, out.set(rows.map((row) => dot(row, y))));
    const zeros = new Float64Array(size);
    const jacobian = new Jacobian(size, band);
    jacobian.differences(f, 0, zeros, zeros, new Float64Array(size).fill(0.5));
    const found = rows.map((row, i) =>
      row.map((_, j) =>
        j < jacobian.first(i) || j > jacobian.last(i) ? 0 : jacobian.values[jacobian.index(i, j)],
      ),
    );
    expect(found).toEqual(rows);
    expect(calls).toBe(band ? Math.min(size, band[0] + band[1] + 1) : size);
  };
  fc.assert(fc.property(...shapes, finds));
});
