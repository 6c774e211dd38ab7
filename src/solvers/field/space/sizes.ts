// How many points an axis gets.
import { radicesOf } from './transforms.js';
import type { Family } from './grid.js';

/** Two passes differ by at least this factor on every axis, so their errors in space differ too. */
export const REFINEMENT = 1.5;
export const FEWEST_POINTS = 8;
/** The modes of a Gauss line take the cube of its points to find. */
export const MOST_GAUSS_POINTS = 1024;

/** The most points on an axis that the solver picks by itself, in one, two and three dimensions. */
const MOST_PICKED = { waves: [16384, 1024, 128], gauss: [MOST_GAUSS_POINTS, 256, 96] };

/** The least even size from `least` on whose transforms are fast. */
export function fastSize(least: number): number {
  let size = 2 * Math.ceil(least / 2);
  while (radicesOf(size).some((radix) => radix > 5)) size += 2;
  return size;
}

export function mostPicked(families: readonly Family[]): number[] {
  return families.map(
    (family) => MOST_PICKED[family === 'gauss' ? 'gauss' : 'waves'][families.length - 1],
  );
}
