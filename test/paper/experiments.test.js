import { describe, expect, test } from 'vitest';
import { constantForcingError, TOLERANCE } from '../../paper/accuracy.js';
import { byCross, bySvd } from '../../paper/compression.js';
import { decayProfile } from '../../paper/decay.js';
import { closedForm, frequencies, rectangleRule, solvePowerForcing } from '../../paper/laplace.js';
import { columnAndInverse, firstColumn } from '../../paper/matrix.js';
import { ALPHAS, rankedVectors, rounded } from '../../paper/ranks.js';
import accuracy from '../fixtures/paper-accuracy.json' with { type: 'json' };
import decay from '../fixtures/paper-decay.json' with { type: 'json' };

const distance = (x, exact) => x.add(exact.scale(-1)).norm() / exact.norm();

describe('accuracy for constant forcing', () => {
  const MATCH = 0.03;

  /**
   * How many leading points of a published curve are discretisation error: all up to the end of
   * its last segment that falls at the order 1 + α, to within MATCH. Only the paper's data decides.
   */
  function fallingCount({ alpha, log2Steps, log10Error }) {
    const atOrder = (error, k) => {
      const expected = (1 + alpha) * (log2Steps[k] - log2Steps[k - 1]) * Math.log10(2);
      return k > 0 && log10Error[k - 1] - error >= expected - MATCH;
    };
    return log10Error.findLastIndex(atOrder) + 1;
  }

  test('47 of the 79 published points fall at their order', () => {
    expect(accuracy.cases.map(fallingCount)).toEqual([6, 6, 5, 4, 3, 6, 6, 5, 4, 2]);
    expect(accuracy.cases.flatMap((curve) => curve.log10Error)).toHaveLength(79);
  });

  test.each(accuracy.cases)(
    'α $alpha, tEnd $tEnd matches the paper while it falls, and then keeps falling',
    async (curve) => {
      const errors = await Promise.all(
        curve.log2Steps.map(constantForcingError(curve.alpha, curve.tEnd)),
      );
      const falling = fallingCount(curve);
      errors.forEach((error, k) => {
        const gap = Math.log10(error) - curve.log10Error[k];
        const where = `2^${curve.log2Steps[k]} steps`;
        if (k < falling) expect(Math.abs(gap), where).toBeLessThanOrEqual(MATCH);
        else {
          expect(gap, where).toBeLessThan(0);
          // Four times the steps at an order above 1, until the tolerance is reached.
          expect(error, where).toBeLessThan(Math.max(errors[k - 1] / 4, TOLERANCE));
        }
      });
    },
  );

  test.each(ALPHAS)('α %f is within 1e-11 at 2^40 steps', async (alpha) => {
    expect(await constantForcingError(alpha, 10)(40)).toBeLessThan(1e-11);
  });
});

describe('decay at 2^28', () => {
  test.each(decay.cases)(
    'the $vector for α $alpha, mass $mass is within 0.05 in log2 above 2^-40',
    async ({ alpha, mass, vector, log2Ratio }) => {
      const x =
        vector === 'column'
          ? await firstColumn(alpha, mass, 28)
          : (await columnAndInverse(alpha, mass)).inverse;
      const profile = decayProfile(x);
      expect(x.length).toBe(2 ** 28);
      log2Ratio.forEach((value, k) => {
        if (value > -40)
          expect(Math.abs(Math.log2(profile[k]) - value), `2^${k}`).toBeLessThanOrEqual(0.05);
      });
    },
  );
});

describe('ranks at 2^28, mass -1e6', () => {
  test.each(ALPHAS)('α %f has effective ranks of at most 10 at 1e-10', async (alpha) => {
    const vectors = await rankedVectors(alpha);
    for (const [name, x] of Object.entries(vectors)) {
      const small = rounded(x, 1e-10);
      expect(small.length, name).toBe(2 ** 28);
      expect(small.effectiveRank, name).toBeLessThanOrEqual(10);
      expect(distance(small, x), name).toBeLessThanOrEqual(1e-10);
    }
    // A low rank counts only if the vector is the inverse: rows of A·B, summed plainly.
    const { column, inverse } = vectors;
    for (const row of [0, 1, 7, 300, 2000]) {
      let sum = 0;
      for (let j = 0; j <= row; j++) sum += column.get(row - j) * inverse.get(j);
      expect(Math.abs(sum - (row === 0 ? 1 : 0)), `row ${row}`).toBeLessThan(1e-10);
    }
  });
});

test('the two timed methods compress the column equally well', async () => {
  const column = await firstColumn(0.9, -1e6, 16);
  for (const method of [bySvd, byCross])
    expect(distance(method(column)(), column)).toBeLessThanOrEqual(1e-10);
});

describe('the Laplace transform for forcing t^0.75', () => {
  test('laplace(s) at 2^40 steps is within 1e-8 of the closed form from 1e-3 to 1', async () => {
    const y = await solvePowerForcing(1e5, 40);
    for (const s of frequencies(-3, 0))
      expect(Math.abs(y.laplace(s) / closedForm(s) - 1), `s = ${s}`).toBeLessThan(1e-8);
  });

  test('the rectangle rule in trains equals the plain sum', async () => {
    const y = await solvePowerForcing(1e3, 14);
    const [values, step, rule] = [y.toArray(), y.tEnd / y.steps, rectangleRule(y)];
    for (const s of [1e-4, 0.03, 1, 1e4]) {
      const plain = step * values.reduce((sum, value, j) => sum + Math.exp(-s * step * j) * value);
      expect(Math.abs(rule(s) / plain - 1), `s = ${s}`).toBeLessThan(1e-9);
    }
  });
});
