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

      const { chosen, coefficients } = skeletonColumns(
        matrix(
          rows,
          columns,
          a.data.map((value) => value * 1e11),
        ),
      );
      expect(chosen.length).toBe(Math.min(rows, depth, columns));
      expect(
        relativeError(plainTimes(pickColumns(a, chosen), coefficients).data, a.data),
      ).toBeLessThan(1e-13);
    }),
    { numRuns: 8 * fc.readConfigureGlobal().numRuns },
  ));
