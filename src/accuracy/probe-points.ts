// Where to compare solutions whose grids are too long to read whole.
import type { GridValues } from '../solvers/grid/grid-values.js';

const EVEN_POINTS = 512;
const POINTS_PER_OCTAVE = 2;
const NEARBY = [-2, -1, 0, 1, 2, 4, 16];
/** Its multiples fill [0, 1) evenly, and lock on to no period. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

function within(indices: readonly number[], steps: number): number[] {
  return [...new Set(indices)].filter((j) => j >= 0 && j <= steps).sort((a, b) => a - b);
}

/** Grid points spread evenly, and in log time. */
export function spreadPoints(steps: number): number[] {
  const indices = [0, steps - 1, steps];
  for (let k = 0; k < EVEN_POINTS; k++)
    indices.push(Math.floor(((k + ((k * GOLDEN_RATIO) % 1)) / EVEN_POINTS) * steps));
  for (let j = 1; j < steps; j *= 2 ** (1 / POINTS_PER_OCTAVE)) indices.push(Math.floor(j));
  return within(indices, steps);
}

/** Grid points next to the breakpoints and the solution's sharpest bends, where a grid errs most. */
export function roughPoints(
  later: GridValues,
  breakpoints: readonly number[],
  tEnd: number,
): number[] {
  const places = [
    ...later.sharpestBends().map((index) => index + 1),
    ...breakpoints.map((t) => Math.round((t / tEnd) * later.count)),
  ];
  return within(
    places.flatMap((j) => NEARBY.map((offset) => j + offset)),
    later.count,
  );
}
