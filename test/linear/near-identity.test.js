import { expect, test } from 'vitest';
import { solveMultiTerm, solveVolterra } from '../../src/index.js';
import { nearIdentityLength } from '../../src/solvers/toeplitz/near-identity.js';

test('the long block ends where the column weighs 0.3 of its diagonal, or at the last step', () => {
  // Entries of 2^-22 beside a diagonal of 2: 2^21 of them weigh a quarter of it.
  const peaks = new Float64Array(31).fill(2 ** -22).fill(2, 0, 1);
  expect(nearIdentityLength(peaks, 2 ** 30)).toBe(2 ** 21);
  expect(nearIdentityLength(peaks, 2 ** 20 - 1)).toBe(2 ** 19);
  expect(nearIdentityLength(peaks.fill(0.1, 1), 2 ** 30)).toBeUndefined();
});

test.each([-2, 0.01, 3])('from a long block, the kernel %d gives its exponential', async (rate) => {
  const problem = { kernel: () => rate, forcing: 1, tEnd: 5 };
  const y = await solveVolterra(problem, { steps: 2 ** 36 - 5, format: 'qtt' });
  expect(y.info.fallback).toBeUndefined();
  for (const t of [1e-6, 0.1, 2, 5]) {
    const exact = Math.exp(rate * t);
    expect(Math.abs(y.at(t) - exact)).toBeLessThan(1e-10 * Math.max(1, exact));
  }
});

test("a long block and the paper's doubling give the same solution", async () => {
  const terms = [1, 0.5, 0].map((order) => ({ order, coefficient: 1 }));
  const problem = { terms, forcing: 1, y0: 0, tEnd: 10 };
  const options = { steps: 2 ** 26, format: 'qtt' };
  const auto = await solveMultiTerm(problem, options);
  const plain = await solveMultiTerm(problem, { ...options, method: 'divide-conquer' });
  expect(auto.info.fallback).toBeUndefined();
  for (const j of [1, 999, 2 ** 20, 2 ** 26]) expect(auto.get(j) / plain.get(j)).toBeCloseTo(1, 9);
});
