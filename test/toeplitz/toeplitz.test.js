import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { invertToeplitz, Qtt, solve, solveToeplitz, toeplitzSystem } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import { errorSoFar, noise, plainSolve, relativeError, twoNormError } from '../support/plain.js';

const METHODS = ['auto', 'divide-conquer', 'bini', 'modified-bini', 'newton'];
const SIX_CASES = [0.2, 0.8].flatMap((alpha) =>
  [-1e-5, -1, -1e5].map((mass) => ({ alpha, mass, y0: 1, tEnd: 10 })),
);

describe('any lower triangular Toeplitz matrix', () => {
  const matrices = fc.record({
    length: fc.integer({ min: 1, max: 300 }),
    seed: fc.nat(1000),
    diagonal: fc.constantFrom(1, -3, 0.4, 1e-40, -1e40),
    decay: fc.constantFrom(0, 0.5, 2),
  });

  test.each([...METHODS, 'substitution'])('%s agrees with the plain recurrence', (method) =>
    fc.assert(
      fc.asyncProperty(
        matrices,
        fc.constantFrom('full', 'qtt'),
        async ({ length, seed, diagonal, decay }, format) => {
          const column = noise(length, seed).map((value, p) =>
            p === 0 ? diagonal : (Math.abs(diagonal) * value) / p ** decay,
          );
          const [rhs, untouched] = [noise(length, seed + 1), column.slice()];
          const options = { method, format: method === 'substitution' ? 'full' : format };
          const bound = options.format === 'full' ? 1e-11 : 1e-9;
          expect(
            relativeError(await invertToeplitz(column, options), plainSolve(column)),
          ).toBeLessThan(bound);
          expect(
            relativeError(await solveToeplitz(column, [...rhs], options), plainSolve(column, rhs)),
          ).toBeLessThan(bound);
          expect(column).toEqual(untouched);
        },
      ),
    ),
  );

  test('an inverse that grows keeps its early entries', async () => {
    const column = Array.from({ length: 1000 }, (_, p) => [1, -1, -1][p] ?? 0);
    for (const method of METHODS)
      expect(errorSoFar(await invertToeplitz(column, { method }), plainSolve(column))).toBeLessThan(
        1e-11,
      );
    await expectFailure(
      () => invertToeplitz([...column, ...column.map(() => 0)]),
      'OVERFLOW',
      /range of doubles/,
    );
  });

  test.each([1, 2, 3, 4])('the inverse of (1 - z)^%d is right or refused', async (order) => {
    let column = [1];
    for (let k = 0; k < order; k++)
      column = [...column, 0].map((value, p) => value - (column[p - 1] ?? 0));
    const padded = Float64Array.from({ length: 2 ** 14 }, (_, p) => column[p] ?? 0);
    const exact = padded.map(
      (_, j) => [1, j + 1, ((j + 1) * (j + 2)) / 2, ((j + 1) * (j + 2) * (j + 3)) / 6][order - 1],
    );
    expect(relativeError(await invertToeplitz(padded), exact)).toBeLessThan(1e-9);
    const fast = await invertToeplitz(padded, { method: 'divide-conquer' }).catch((error) => error);
    if (fast instanceof Float64Array) expect(relativeError(fast, exact)).toBeLessThan(1e-9);
    else expect(fast.code).toMatch(/ACCURACY_LOST|NOT_CONVERGED|OVERFLOW/);
  });

  test('trains in, trains out', async () => {
    const n = 2 ** 40;
    const rate = -3 / n;
    const inverse = await invertToeplitz(
      Qtt.fromFunction((j) => (j === 0 ? 1 : -rate * Math.exp(rate * j)), 40),
    );
    // The series is (1 - q·z·(1 + rate)) / (1 - q·z) with q = e^rate.
    for (const j of [1, 2 ** 31, n - 1])
      expect(inverse.get(j) / (rate * Math.exp(2 * rate * j))).toBeCloseTo(1, 8);
    for (const method of [...METHODS, 'substitution']) {
      expect(
        relativeError(
          (await invertToeplitz(Qtt.fromArray([2, 1]), { method })).toArray(),
          [0.5, -0.25],
        ),
      ).toBeLessThan(1e-10);
    }
  });

  test('faults name their cause', async () => {
    await expectFailure(() => invertToeplitz([0, 1]), 'SINGULAR', /diagonal/);
    await expectFailure(() => invertToeplitz(Qtt.fromArray([0, 1, 1, 1])), 'SINGULAR', /diagonal/);
    await expectFailure(
      () => solveToeplitz([0, 1], [1, 1], { method: 'substitution' }),
      'SINGULAR',
      /diagonal/,
    );
    await expectFailure(() => invertToeplitz([]), 'INVALID_ARGUMENT', /column/);
    await expectFailure(() => invertToeplitz([1, NaN]), 'INVALID_ARGUMENT', /column\[1\]/);
    await expectFailure(
      () => solveToeplitz([1, 2], [1]),
      'INVALID_ARGUMENT',
      /equal length; got 2 and 1/,
    );
    await expectFailure(
      () => solveToeplitz([1, 2], Qtt.fromArray([1, 2])),
      'INVALID_ARGUMENT',
      /both/,
    );
    // With ε = 1/2 the scaled column is 1, -1, 0, 0, whose circulant has the eigenvalue 0.
    for (const format of ['full', 'qtt']) {
      await expectFailure(
        () => invertToeplitz([1, -2, 0, 0], { method: 'bini', epsilon: 1 / 16, format }),
        'SINGULAR',
        /circulant/,
      );
    }
  });
});

describe.each(SIX_CASES)("the paper's matrix, alpha $alpha, mass $mass", (problem) => {
  test("Bini's approximations, and Newton's polish", async () => {
    for (const steps of [2 ** 10, 2 ** 16]) {
      const { column } = await toeplitzSystem(problem, { steps });
      const exact = await invertToeplitz(column, { method: 'divide-conquer' });
      const rough = await invertToeplitz(column, { method: 'bini', polish: false });
      expect(twoNormError(rough, exact)).toBeLessThan(1e-6);
      expect(
        twoNormError(
          await invertToeplitz(column, { method: 'modified-bini', polish: false }),
          exact,
        ),
      ).toBeLessThan(1e-9);
      for (const options of [{ method: 'bini' }, { method: 'newton' }, { initial: rough }]) {
        expect(twoNormError(await invertToeplitz(column, options), exact)).toBeLessThan(1e-11);
      }
    }
  });

  test.each([{ method: 'divide-conquer' }, { method: 'modified-bini' }, { method: 'newton' }])(
    'QTT at 2^28 with %j',
    (options) => checkAt(problem, 28, options),
  );

  // The transforms make this the slowest variant; ALL_CASES=1 runs every case at the paper's size.
  const bits = process.env.ALL_CASES || problem.mass === -1e-5 ? 28 : 16;
  test(`QTT at 2^${bits} through QTT-FFT`, () =>
    checkAt(problem, bits, { method: 'divide-conquer', convolution: 'fft' }));
});

async function checkAt(problem, bits, options) {
  const steps = 2 ** bits;
  const { column, rhs } = await toeplitzSystem(problem, { steps, format: 'qtt' });
  const inverse = await invertToeplitz(column, options);
  const start = plainSolve(
    (await toeplitzSystem({ ...problem, tEnd: (10 * 2048) / steps }, { steps: 2048 })).column,
  );
  expect(
    relativeError(
      start.map((_, j) => inverse.get(j)),
      start,
    ),
  ).toBeLessThan(1e-10);
  // The last value of the solution weighs every entry of the inverse.
  expect(
    Math.abs(
      inverse.dot(rhs.reverse()) - (await solve(problem, { steps, tolerance: 1e-12 })).at(10),
    ),
  ).toBeLessThan(1e-9);
}

// The paper's decay experiment has this matrix.
test('a residual that round-off keeps up gets more digits, and is not called divergent', async () => {
  const problem = { alpha: 0.8, mass: -1e6, y0: 1, tEnd: 10 };
  const { column } = await toeplitzSystem(problem, { steps: 2 ** 28, format: 'qtt' });
  const inverse = await invertToeplitz(column);
  const head = (x) => Array.from({ length: 512 }, (_, j) => x.get(j));
  expect(relativeError(head(inverse), plainSolve(head(column)))).toBeLessThan(1e-10);
});

test('epsilon sets the error of the approximation', async () => {
  const { column } = await toeplitzSystem(SIX_CASES[4], { steps: 256 });
  const errors = [];
  for (const epsilon of [1e-4, 1e-6])
    errors.push(
      twoNormError(
        await invertToeplitz(column, { method: 'bini', epsilon, polish: false }),
        plainSolve(column),
      ),
    );
  expect(Math.log10(errors[0] / errors[1])).toBeCloseTo(2, 1);
  await expectFailure(
    () => invertToeplitz(column, { method: 'bini', epsilon: 0.9, polish: false }),
    'ACCURACY_LOST',
    /error is about/,
  );
});

test("Newton's iteration from a bad start says that it diverges", async () => {
  for (const wrap of [(x) => x, (x) => Qtt.fromArray(x)]) {
    await expectFailure(
      () => invertToeplitz(wrap([2, 1, 0, 0]), { initial: wrap([3, 0, 0, 0]) }),
      'NOT_CONVERGED',
      /diverges/,
    );
  }
});

test.each(['full', 'qtt'])(
  'toeplitzSystem in format %s is the system that solve solves',
  async (format) => {
    const problem = { alpha: 0.7, mass: -2, forcing: Math.sin, y0: 1, tEnd: 3 };
    const { column, rhs } = await toeplitzSystem(problem, { steps: 100, format });
    const y = await solveToeplitz(column, rhs);
    expect(column.length).toBe(format === 'qtt' ? 128 : 100);
    const expected = (await solve(problem, { steps: 100, method: 'substitution' }))
      .toArray()
      .subarray(1);
    expect(
      relativeError(format === 'qtt' ? y.toArray().subarray(0, 100) : y, expected),
    ).toBeLessThan(1e-10);
  },
);

describe('a hump or an echo that passes for growth', () => {
  const sparse = (length, entries) => Float64Array.from({ length }, (_, p) => entries[p] ?? 0);
  const filter = [1, -6, 15, -20, 15, -6, 1].map((value, p) => value * 0.75 ** p);

  test.each([
    [256, filter],
    [1000, { 0: 1, 371: 30 }],
    [256, { 0: 1, 6: 0.42748, 119: -670.54 }],
    [256, { 0: 1, 51: -0.047823, 82: 136.43, 111: 602.37 }],
  ])('leaves the tail of the inverse right: %d entries of %j', async (length, entries) => {
    const column = sparse(length, entries);
    expect(relativeError(await invertToeplitz(column), plainSolve(column))).toBeLessThan(1e-9);
    for (const method of METHODS) {
      const inverse = await invertToeplitz(column, { method }).catch((error) => error);
      if (inverse instanceof Error)
        expect(inverse.code).toMatch(/ACCURACY_LOST|NOT_CONVERGED|SINGULAR/);
      else expect(relativeError(inverse, plainSolve(column))).toBeLessThan(1e-9);
    }
  });

  test('does not keep a well-conditioned system from being solved', async () => {
    const rhs = noise(2 ** 16);
    const expected = rhs.slice();
    for (let j = 4410; j < rhs.length; j++) expected[j] += 0.5 * expected[j - 4410];
    expect(
      relativeError(await solveToeplitz(sparse(2 ** 16, { 0: 1, 4410: -0.5 }), rhs), expected),
    ).toBeLessThan(1e-13);
  });
});

test('substitution refuses a matrix that its own round-off overwhelms', () =>
  expectFailure(
    () =>
      invertToeplitz(
        Array.from({ length: 1024 }, (_, p) => 1.1 ** p),
        { method: 'substitution' },
      ),
    'ACCURACY_LOST',
    /ill-conditioned/,
  ));
