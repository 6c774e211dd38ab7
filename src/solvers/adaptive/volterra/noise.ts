// The forcing enters y unsmoothed, with any round-off from cancellation in its formula. That noise is
// measured by high differences of close values.

const SIXTH_DIFFERENCE = [1, -6, 15, -20, 15, -6, 1];
/** Independent errors of size 1 give that difference this size. */
const GAIN = Math.sqrt(924);
/** As a share of the interval: so close that anything which its nodes could resolve drops out. */
const SPACING = 1.37e-4;

/** The size of the noise of f between two times. The median of three places is blind to a jump. */
export function noiseOf(f: (t: number) => number, from: number, to: number): number {
  const at = (share: number): number => f(from + share * (to - from));
  const sizes = [0.21, 0.53, 0.87].map((place) =>
    Math.abs(
      SIXTH_DIFFERENCE.reduce((sum, weight, k) => sum + weight * at(place + k * SPACING), 0),
    ),
  );
  return sizes.sort((a, b) => a - b)[1] / GAIN;
}
