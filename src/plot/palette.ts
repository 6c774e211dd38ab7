/** After Okabe and Ito's palette for colour-blind readers, with a darker yellow. */
export const PALETTE: readonly string[] =
  /* @__PURE__ */ '#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #222222 #8c7a00'.split(' ');

/** The place in the palette of each engine, and of each peer, in every figure and in the demo. */
export const COLOURS = {
  'cpu-qtt': 0,
  'cpu-full': 1,
  'gpu-full': 2,
  'gpu-qtt': 5,
  adaptive: 3,
  'gpu-single': 4,
  peer: 6,
  'second-peer': 7,
} as const;

/** Five points of the viridis colour map (van der Walt and Smith, CC0). */
export const RAMP_STOPS = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [253, 231, 37],
];

/** Red, green and blue, from 0 to 255, for a level from 0 to 1. */
export function rampAt(level: number): number[] {
  const position = Math.max(0, Math.min(1, level)) * (RAMP_STOPS.length - 1);
  const below = Math.min(Math.floor(position), RAMP_STOPS.length - 2);
  const [low, high] = [RAMP_STOPS[below], RAMP_STOPS[below + 1]];
  return low.map((part, k) => Math.round(part + (position - below) * (high[k] - part)));
}
