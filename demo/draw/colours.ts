import { RAMP_STOPS } from '../../src/plot/palette.js';
import type { Sweep } from '../problem/sweep.js';

export const COLOUR_BAR = `linear-gradient(to right, ${RAMP_STOPS.map((stop) => `rgb(${stop})`)})`;

/** The same stops, as a declaration for a shader. */
export const STOPS_IN_WGSL = `const STOPS = array(${RAMP_STOPS.map((stop) => `vec3f(${stop}) / 255`)});`;

/** From 0 for the least value of a sweep to 1 for the greatest. */
export function levelOf({ least, most }: Sweep, value: number): number {
  return most > least ? (value - least) / (most - least) : 0.5;
}
