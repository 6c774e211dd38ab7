import type { Sweep } from '../worker/sweep.js';

/** Five points of the viridis colour map (van der Walt and Smith, CC0). */
const STOPS = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [253, 231, 37],
];

export const COLOUR_BAR = `linear-gradient(to right, ${STOPS.map((stop) => `rgb(${stop})`)})`;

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
