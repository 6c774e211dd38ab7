import fc from 'fast-check';
import { expect, test } from 'vitest';
import { finishNow } from '../../src/base/work.js';
import {
  factorRows,
  leftSingular,
  matrix,
  pickColumns,
  skeletonColumns,
  times,
  transpose,
} from '../../src/math/dense.js';
import { borrowScratch } from '../../src/math/dense-kernels.js';
import { noise, relativeError } from '../support/plain.js';

const size = fc.integer({ min: 1, max: 19 });
const random = (rows, columns, seed) => matrix(rows, columns, noise(rows * columns, seed));
const identity = (n) => Array.from({ length: n * n }, (_, at) => +(at % (n + 1) === 0));

function plainTimes(a, b) {
  const c = matrix(a.rows, b.columns);
  c.data.forEach((_, at) => {
    const [i, j] = [Math.floor(at / b.columns), at % b.columns];
    for (let k = 0; k < a.columns; k++)
      c.data[at] += a.data[i * a.columns + k] * b.data[k * b.columns + j];
  });
  return c;
}

test('the SIMD kernels agree with plain loops, on matrices of any shape and rank', () =>
  fc.assert(
    fc.property(size, size, size, fc.nat(99), (rows, depth, columns, seed) => {
      const [left, right] = [random(rows, depth, seed), random(depth, columns, seed + 1)];
      const a = plainTimes(left, right);
      expect(relativeError(times(left, right).data, a.data)).toBeLessThan(1e-14);

      const { lower, rows: q } = factorRows(a);
      expect(relativeError(plainTimes(lower, q).data, a.data)).toBeLessThan(1e-14);
      expect(relativeError(plainTimes(q, transpose(q)).data, identity(q.rows))).toBeLessThan(1e-14);

      const { vectors, values } = finishNow(leftSingular(a));
      const rotated = plainTimes(vectors, a);
      const squares = identity(rows).map((one, at) => one * values[at % rows] ** 2);
      expect(
        relativeError(plainTimes(vectors, transpose(vectors)).data, identity(rows)),
      ).toBeLessThan(1e-14);
      expect(relativeError(plainTimes(rotated, transpose(rotated)).data, squares)).toBeLessThan(
        1e-14,
      );

      const scratch = borrowScratch();
      const address = scratch.put(a.data.map((value) => value * 1e11));
      const chosen = skeletonColumns(scratch, { rows, columns, address });
      const coefficients = matrix(
        chosen.length,
        columns,
        scratch.take(address, chosen.length * columns),
      );
      scratch.giveBack();
      expect(chosen.length).toBe(Math.min(rows, depth, columns));
      expect(
        relativeError(plainTimes(pickColumns(a, chosen), coefficients).data, a.data),
      ).toBeLessThan(1e-13);
    }),
    { numRuns: 8 * fc.readConfigureGlobal().numRuns },
  ));

test('the sparse product agrees with the plain one, for every width of tile and with rows of zeros', () => {
  fc.assert(
    fc.property(size, size, size, fc.nat(1000), (rows, depth, quarter, seed) => {
      const columns = 4 * quarter;
      const [a, b] = [random(rows, depth, seed), random(depth, columns, seed + 1)];
      a.data.forEach((value, at) => value < 0.3 && (a.data[at] = 0));
      const scratch = borrowScratch();
      const [left, right] = [scratch.put(a.data), scratch.put(b.data)];
      const out = scratch.put(new Float64Array(rows * columns).fill(NaN));
      const list = scratch.reserve(2 * (rows * depth + 1));
      for (const add of [0, 1])
        scratch.kernels.sparseProduct(
          rows,
          columns,
          depth,
          left,
          8 * depth,
          8,
          right,
          out,
          8 * columns,
          add,
          1,
          list,
        );
      const twice = plainTimes(a, b).data.map((value) => 2 * value);
      scratch
        .take(out, rows * columns)
        .forEach((value, at) => expect(value).toBeCloseTo(twice[at], 12));
      scratch.giveBack();
    }),
  );
});
