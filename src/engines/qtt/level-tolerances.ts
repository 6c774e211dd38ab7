/**
 * The absolute error allowed on each level [2^t, 2^(t+1)) of data from outside, given its peaks.
 *
 * It is `tolerance` times the level's peak, with a floor, since a small level may be mostly the
 * round-off of large terms. The floor follows later levels in full, and earlier ones by their
 * share of entries: a kernel's long, small tail weighs as much in a convolution as its head.
 */
export function levelTolerances(peaks: Float64Array, tolerance: number): number[] {
  const floor = Math.max(tolerance / 100, 8 * Number.EPSILON);
  return Array.from({ length: peaks.length - 1 }, (_, t) =>
    peaks.reduce(
      (allowed, peak, slot) =>
        Math.max(allowed, floor * peak * Math.min(1, 2 ** (Math.max(0, slot - 1) - t))),
      tolerance * peaks[t + 1],
    ),
  );
}
