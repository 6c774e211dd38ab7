import { expect } from 'vitest';

export const termsOf = (...pairs) => pairs.map(([order, coefficient]) => ({ order, coefficient }));

/** Even times, times even in the logarithm down to 1e-30 tEnd, and times just after each mark. */
export function probeTimes(tEnd, marks = []) {
  const times = [0];
  for (let k = 0; k <= 15; k++) times.push((tEnd * (k + 0.37)) / 15.37, tEnd * 10 ** (-2 * k));
  for (const mark of marks) {
    times.push(mark, ...[2 ** -52, 1e-13, 1e-8, 1e-4].map((share) => mark * (1 + share)));
  }
  return times.map((t) => Math.min(t, tEnd));
}

/** The promise: within the tolerance, and within three times the estimate or round-off. */
export function expectSolution(y, exact, { tolerance = 1e-10, marks, roundoff = 1e-13 } = {}) {
  let error = 0;
  let size = Math.max(...y.toArray().map(Math.abs));
  for (const t of probeTimes(y.tEnd, marks)) {
    const value = exact(t);
    error = Math.max(error, Math.abs(y.at(t) - value));
    size = Math.max(size, Math.abs(value));
  }
  expect(y.info.error).toBeLessThanOrEqual(tolerance);
  expect(error / size).toBeLessThanOrEqual(
    Math.max(roundoff, Math.min(tolerance, 3 * y.info.error)),
  );
}
