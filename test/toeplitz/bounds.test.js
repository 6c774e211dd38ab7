import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { invertToeplitz, Qtt, solveToeplitz } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import { gpuTest, sharedGpu } from '../support/gpu.js';
import { relativeError } from '../support/plain.js';
import { exactSolve, hardSystem, padded } from './exact.js';

const METHODS = ['divide-conquer', 'bini', 'modified-bini', 'newton'];
const REFUSALS = /ACCURACY_LOST|NOT_CONVERGED|OVERFLOW|RANK_LIMIT|SINGULAR/;
const FOUR_POLES = [
  1, -3.989868544534309, 5.970310960390989, -3.9710132753661362, 0.9905708629488036,
];

/** Each answer is within the bound or refused, and refusing must not be the way to pass. */
async function expectBoundHolds(choices, lengths, share) {
  let [calls, answers] = [0, 0];
  const property = fc.asyncProperty(
    fc.noBias(fc.nat(1e6)),
    fc.constantFrom(...lengths),
    fc.constantFrom(...choices),
    async (seed, length, { bound, ...options }) => {
      const { column, rhs } = hardSystem(seed, length);
      for (const b of [undefined, rhs]) {
        const call = b ? solveToeplitz(column, b, options) : invertToeplitz(column, options);
        const y = await call.catch((error) => void expect(error.code).toMatch(REFUSALS));
        if (y) expect(relativeError(y, exactSolve(column, b))).toBeLessThanOrEqual(bound);
        [calls, answers] = [calls + 1, answers + Number(Boolean(y))];
      }
    },
  );
  await fc.assert(property, { numRuns: Math.ceil(share * fc.readConfigureGlobal().numRuns) });
  expect(answers).toBeGreaterThan(calls / 4);
}

describe('against integer arithmetic, the stated bound holds', () => {
  test.each(['auto', 'substitution', ...METHODS])('in full format by %s', (method) =>
    expectBoundHolds([{ method, format: 'full', bound: 1e-10 }], [64, 300, 512], 1),
  );

  test('in QTT', () => {
    const choices = METHODS.flatMap((method) =>
      [1e-6, 1e-10].map((bound) => ({ method, format: 'qtt', tolerance: bound, bound })),
    );
    return expectBoundHolds(choices, [50, 64], 0.3);
  });

  gpuTest('on the GPU', async () => {
    const device = await sharedGpu();
    const choices = [
      { device, bound: 1e-9 },
      { device, precision: 'single', bound: 1e-4 },
    ];
    await expectBoundHolds(choices, [64], 0.2);
  });
});

test.each([
  [512, FOUR_POLES],
  [256, [1, -3, 3, -1]],
])('an error that no residual in doubles shows is mended: %d entries of %j', async (n, entries) => {
  const column = padded(entries, n);
  for (const options of [{}, { format: 'qtt' }, { method: 'substitution' }]) {
    const inverse = await invertToeplitz(column, options);
    expect(relativeError(inverse, exactSolve(column))).toBeLessThan(1e-10);
  }
  const train = Qtt.fromArray(column);
  const inverse = (await invertToeplitz(train)).toArray();
  expect(relativeError(inverse, exactSolve(train.toArray()))).toBeLessThan(1e-10);
});

test('a train too long for the exact check is refused where rounding it moves the inverse', () => {
  const column = Qtt.fromFunction((j) => [1, -1 + 1e-9][j] ?? 0, 32, { breakpoints: [0, 1] });
  return expectFailure(() => invertToeplitz(column), 'ACCURACY_LOST', /ill-conditioned/);
});
