// The distance of a solution on a uniform grid from a better one.
import { maxAbs } from '../base/arrays.js';
import type { Curve } from '../base/curve.js';
import type { Work } from '../base/work.js';
import type { GridValues } from '../solvers/grid/grid-values.js';
import { roughPoints, spreadPoints } from './probe-points.js';

type Values = Pick<Curve, 'steps' | 'time' | 'at' | 'toArray'>;

/** A grid of up to this many steps is read whole. */
const SHORT_GRID = 2 ** 16;
const POINTS_BETWEEN_PAUSES = 64;

/** The grid points that stand for all on a long grid; undefined on a short one. */
export function pointsToCompare(
  later: GridValues,
  breakpoints: readonly number[],
  tEnd: number,
): number[] | undefined {
  if (later.count <= SHORT_GRID) return undefined;
  return [...spreadPoints(later.count), ...roughPoints(later, breakpoints, tEnd)];
}

/**
 * The largest difference, relative to the reference's largest value, at these grid points or at all.
 * With `onReferenceGrid`, each point moves to the nearest one of a coarser uniform reference.
 */
export function* gridDistance(
  grid: Values,
  reference: Values,
  points: readonly number[] | undefined,
  onReferenceGrid: boolean,
): Work<number> {
  // A coarse grid may miss the solution's peak altogether.
  let peak = reference.steps <= SHORT_GRID || !points ? maxAbs(reference.toArray()) : 0;
  let difference = 0;
  for (let k = 0; k < (points?.length ?? grid.steps + 1); k++) {
    const j = points ? points[k] : k;
    const t = onReferenceGrid
      ? reference.time(Math.round((j / grid.steps) * reference.steps))
      : grid.time(j);
    const value = reference.at(t);
    difference = Math.max(difference, Math.abs(grid.at(t) - value));
    peak = Math.max(peak, Math.abs(value));
    if (k % POINTS_BETWEEN_PAUSES === 0) yield;
  }
  return difference === 0 ? 0 : difference / (peak || difference);
}

/**
 * A grid's error, from its distance to a grid of `ratio` times its steps. At a fixed time the order is
 * 1 at least. A coarser grid errs more than this one, so its distance is a bound as it stands.
 */
export function errorFromDistance(distance: number, ratio: number): number {
  return ratio > 1 ? (distance * ratio) / (ratio - 1) : distance;
}
