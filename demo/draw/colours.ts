import type { Sweep } from '../problem/sweep.js';

/** Five points of the viridis colour map (van der Walt and Smith, CC0). */
const STOPS = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [253, 231, 37],
];

export const COLOUR_BAR = `linear-gradient(to right, ${STOPS.map((stop) => `rgb(${stop})`)})`;

/** The same stops, as a declaration for a shader. */
export const STOPS_IN_WGSL = `const STOPS = array(${STOPS.map((stop) => `vec3f(${stop}) / 255`)});`;

/** From 0 for the least value of a sweep to 1 for the greatest. */
export function levelOf({ least, most }: Sweep, value: number): number {
  return most > least ? (value - least) / (most - least) : 0.5;
}

/** Red, green and blue, from 0 to 255. */
export function colourAt(level: number): number[] {
  const position = level * (STOPS.length - 1);
  const below = Math.min(Math.floor(position), STOPS.length - 2);
  return STOPS[below].map((low, k) => low + (position - below) * (STOPS[below + 1][k] - low));
}
