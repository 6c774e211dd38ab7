import { VolterraError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { norm } from './linear-model.js';

export interface Range {
  readonly min: number;
  readonly max: number;
}

/** A least-squares problem: bring `predict` close to `target`, with each unknown in its range. */
export interface Objective {
  /** Gives the reason in place of values where the model has none. */
  predict(x: readonly number[]): Promise<Float64Array | VolterraError>;
  readonly target: Float64Array;
  readonly ranges: readonly Range[];
  /** The error of `predict`, relative to its size. */
  readonly accuracy: number;
  readonly task: Task;
}

export interface Point {
  readonly x: readonly number[];
  readonly values: Float64Array;
}

/** A finite difference must be this many times the error of `predict`. */
const SIGNAL_TO_NOISE = 1e3;
const MAX_RESCALINGS = 5;

export const clamp = (value: number, { min, max }: Range): number =>
  Math.max(min, Math.min(max, value));

export const minus = (a: Float64Array, b: Float64Array): Float64Array =>
  a.map((value, j) => value - b[j]);

/** The change of the prediction when one unknown moves; nothing outside its range or the model's domain. */
export async function changeAt(
  objective: Objective,
  { x, values }: Point,
  k: number,
  step: number,
): Promise<Float64Array | undefined> {
  const moved = x[k] + step;
  if (clamp(moved, objective.ranges[k]) !== moved) return undefined;
  const there = await objective.predict(x.map((value, i) => (i === k ? moved : value)));
  return there instanceof VolterraError ? undefined : minus(there, values);
}

/** The derivative by unknown k: a difference of first or second order, with a step that suits its scale. */
async function column(
  objective: Objective,
  point: Point,
  k: number,
  order: 1 | 2,
): Promise<Float64Array> {
  const { accuracy, target, ranges } = objective;
  const size = Math.max(norm(target), norm(point.values)) || 1;
  // The relative step that balances truncation against the error of `predict`, taken as 1% of its bound.
  const share = (accuracy / 100) ** (1 / (order + 1));
  const longest = (ranges[k].max - ranges[k].min) / 4;
  let length = Math.min(longest, share * (Math.abs(point.x[k]) || 1));
  let found: { step: number; change: Float64Array } | undefined;
  for (let attempt = 0; attempt <= MAX_RESCALINGS; attempt++) {
    let step = length;
    const change =
      (await changeAt(objective, point, k, step)) ??
      (await changeAt(objective, point, k, (step = -length)));
    if (!change) break;
    found = { step, change };
    const seen = norm(change) / size;
    const least = Math.min(SIGNAL_TO_NOISE * accuracy, share);
    if (seen > SIGNAL_TO_NOISE * share) length *= share / seen;
    else if (seen >= least || length === longest) break;
    else length = Math.min(longest, length * Math.min(SIGNAL_TO_NOISE, (3 * least) / seen));
  }
  if (!found) return new Float64Array(target.length);
  const { step, change } = found;
  for (const ratio of order === 2 ? [-1, 2] : []) {
    const other = await changeAt(objective, point, k, ratio * step);
    // The slope of the parabola through the three points.
    if (other)
      return change.map((value, j) => (ratio * value - other[j] / ratio) / (ratio - 1) / step);
  }
  return change.map((value) => value / step);
}

export async function derivatives(
  objective: Objective,
  point: Point,
  order: 1 | 2,
): Promise<Float64Array[]> {
  const columns = [];
  for (let k = 0; k < point.x.length; k++) columns.push(await column(objective, point, k, order));
  return columns;
}

/** The relative error of a second-order difference. Singular values below it count as zero. */
export const rankNoise = ({ accuracy }: Objective): number => accuracy ** (2 / 3);
