// Which grids the passes of one call may take.
import { countOf, MAX_VALUES } from '../../problems/field.js';
import type { Job, Pass } from './pass.js';
import {
  fastSize,
  FEWEST_POINTS,
  MOST_GAUSS_POINTS,
  mostPicked,
  REFINEMENT,
} from './space/sizes.js';
import { radicesOf } from './space/transforms.js';
import { slowTransform, tooManyKept } from './stops.js';

type Shape = readonly number[];

/** Two passes keep their frames: 2 GiB at this many values each. */
const MAX_KEPT = 2 ** 27;
/** The most terms of a transform's largest stage. */
const MAX_STAGE = 2 ** 23;
/**
 * The solver picks no finer grid after a pass of this cost: some seconds on a line, and a minute or so
 * in more dimensions. A shock would else keep it refining for hours.
 */
const [LINE_BUDGET, BUDGET] = [6e6, 1.5e9];
/** A grid cut off by a limit must still be this much finer. */
const LEAST_REFINEMENT = 1.3;

export class Shapes {
  /** The points that the caller's cells stand for. */
  readonly fixed?: Shape;

  constructor(private readonly job: Job) {
    const { problem, families } = job.data;
    this.fixed = problem.cells?.map((cells, axis) =>
      families[axis] === 'gauss'
        ? Math.max(FEWEST_POINTS, Math.min(MOST_GAUSS_POINTS, cells))
        : cells,
    );
    const slow = this.fixed?.find((size) => size * Math.max(...radicesOf(size)) > MAX_STAGE);
    if (slow) throw slowTransform(slow, fastSize(slow));
    if (this.fixed && !this.allows(this.fixed)) throw tooManyKept(MAX_KEPT);
  }

  /** An axis that is too short to halve gets more points instead. */
  coarser(shape: Shape): Shape {
    return shape.map((size) => fastSize(size < 2 * FEWEST_POINTS ? REFINEMENT * size : size / 2));
  }

  /** Undefined past the limits. */
  finer(
    latest: Pass,
    grows: (axis: number) => boolean,
    shape = latest.grid.shape,
    factor = REFINEMENT,
  ): Shape | undefined {
    const { families } = this.job.data;
    if (!this.fixed && latest.cost > (shape.length === 1 ? LINE_BUDGET : BUDGET)) return undefined;
    const most = this.fixed
      ? families.map((family) => (family === 'gauss' ? MOST_GAUSS_POINTS : Infinity))
      : mostPicked(families);
    const next = shape.map((size, axis) =>
      grows(axis) ? Math.min(most[axis], fastSize(factor * size)) : size,
    );
    const isFiner = next.every(
      (size, axis) => !grows(axis) || size >= LEAST_REFINEMENT * shape[axis],
    );
    return isFiner && this.allows(next) ? next : undefined;
  }

  /**
   * More points on the axes that are short of them. The others go back to those of the pass before, so
   * that they differ from the latest too. Fixed cells are checked against one finer grid at most.
   */
  after(before: Pass, latest: Pass, isShort: (axis: number) => boolean): Shape | undefined {
    const { fixed } = this;
    const [old, now] = [before.grid.shape, latest.grid.shape];
    const other = now === fixed ? old : now;
    if (fixed?.some((size, axis) => isShort(axis) && size < other[axis])) return undefined;
    if (fixed && now !== fixed) return fixed;
    const base = old.map((size, axis) => (isShort(axis) ? Math.max(size, now[axis]) : size));
    return this.finer(latest, isShort, base, base.length === 1 ? 2 : REFINEMENT);
  }

  private allows(shape: Shape): boolean {
    const values = countOf(shape) * this.job.data.problem.unknowns.length;
    return values <= MAX_VALUES && values * this.job.times.length <= MAX_KEPT;
  }
}
