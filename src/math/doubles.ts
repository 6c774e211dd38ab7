// Neighbouring doubles, and the fixed set of interval widths for which the adaptive solver keeps tables.

/** With rounding to nearest, this share of a double is just over half the gap to its neighbour. */
const HALF_GAP = 2 ** -53 + 2 ** -105;

/** For t ≥ 0. */
export function nextUp(t: number): number {
  return t + Math.max(t * HALF_GAP, Number.MIN_VALUE);
}

/** For t > 0. */
export function nextDown(t: number): number {
  return t - Math.max(t * HALF_GAP, Number.MIN_VALUE);
}

/** The exponent of the power of two at or below x. */
export function octaveOf(x: number): number {
  const octave = Math.round(Math.log2(x));
  return 2 ** octave > x ? octave - 1 : octave;
}

/** Those widths, the rungs, are 1, 1.25, 1.5 and 1.75 times a power of two. */
export const RUNGS_PER_OCTAVE = 4;

export function rungBelow(width: number): number {
  const grain = 2 ** octaveOf(width) / RUNGS_PER_OCTAVE;
  return Math.floor(width / grain) * grain;
}
