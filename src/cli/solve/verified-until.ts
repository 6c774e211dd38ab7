import type { NonlinearError, Solution } from 'volterra-qtt';

const COMPARED_TIMES = 2000;

/**
 * The time up to which an unchecked trajectory holds. The error carries the best solve as far as that
 * was verified, and the trajectory may leave it sooner.
 */
export function verifiedUntil(
  error: NonlinearError,
  unchecked: readonly Solution[],
  tolerance = 1e-10,
): number {
  const partings = [error.solution].flat().map((verified, k) => {
    const { t, y } = verified.sample(COMPARED_TIMES);
    const allowed = tolerance * Math.max(...y.map(Math.abs));
    const first = t.findIndex((time, j) => Math.abs(unchecked[k].at(time) - y[j]) > allowed);
    return first < 0 ? error.time : t[Math.max(0, first - 1)];
  });
  return Math.min(...partings);
}
