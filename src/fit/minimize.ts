// The Levenberg-Marquardt method with Moré's scaling and Nielsen's update of the damping, and a
// second-order correction like Transtrum and Sethna's geodesic acceleration. Bounds are kept by
// projection, and an unknown that presses against its bound sits the step out.
import { VolterraError } from '../base/errors.js';
import { dot, LinearModel, norm } from './linear-model.js';
import { clamp, derivatives, minus, type Objective, type Point, rankNoise } from './objective.js';

const FIRST_DAMPING = 1e-3;
/** With more damping, a step changes the sum of squares by less than its round-off. */
const MAX_DAMPING = 1e12;
/**
 * The most that a step's effect may differ from its linear forecast, as a share of that effect. A
 * longer step may lower the sum of squares and yet send a rate to 1e9, where the model ignores it.
 */
const MAX_BEND = 0.7;
/** Converged: a Gauss-Newton step would move the unknowns by this share of their standard errors. */
const SETTLED = 1e-4;
/** In place of SETTLED, once the error of the derivatives keeps any step from helping. */
const NEARLY_SETTLED = 0.1;
/** So many steps that together gain less than a tenth of the variance of one row are a crawl along a flat valley. */
const CRAWL_STEPS = 20;

export interface Minimum extends Point {
  /** `'crawling'` is as good a fit as the data can tell apart, but no minimum. */
  readonly state: 'converged' | 'crawling' | 'stuck' | 'exhausted';
  /** Why the last trial outside the model's domain failed, if the last step met one. */
  readonly obstacle?: VolterraError;
}

function squaresOf({ target }: Objective, values: Float64Array): number {
  const residual = minus(target, values);
  return dot(residual, residual);
}

/** The model near one point: its derivatives, and the damped steps that they suggest. */
class Neighbourhood {
  /** Why the last trial outside the model's domain failed. */
  obstacle?: VolterraError;
  /** What a full Gauss-Newton step would take off the sum of squares. */
  readonly gainLeft: number;
  private readonly residual: Float64Array;
  private readonly columns: Float64Array[];
  private readonly newton: LinearModel;
  private readonly models = new Map<string, LinearModel>();

  constructor(
    private readonly objective: Objective,
    private readonly point: Point,
    columns: readonly Float64Array[],
    private readonly scales: readonly number[],
  ) {
    this.residual = minus(objective.target, point.values);
    this.columns = columns.map((column, k) => {
      const { min, max } = objective.ranges[k];
      const presses = point.x[k] === (dot(column, this.residual) < 0 ? min : max);
      return presses ? new Float64Array(column.length) : column;
    });
    this.newton = new LinearModel(this.columns, rankNoise(objective));
    this.gainLeft = this.gainOf(this.newton.solve(this.residual));
  }

  /** A better point, and its gain as a share of that forecast. Nothing if the damping is too light. */
  async step(damping: number): Promise<{ point: Point; ratio: number } | undefined> {
    const { residual, objective, point } = this;
    const move = this.moveTo(this.boundedStep(residual, damping));
    const forecast = this.gainOf(move);
    let target = residual;
    // The second trial allows for the bend that the first one met, and so follows a curved valley.
    for (let trial = 0; trial < 2 && forecast > 0; trial++) {
      const x = this.boundedStep(target, damping);
      const correction = this.moveTo(x).map((value, k) => value - move[k]);
      if (this.lengthOf(correction) > (MAX_BEND / 2) * this.lengthOf(move)) break;
      const values = await objective.predict(x);
      if (values instanceof VolterraError) {
        this.obstacle = values;
        break;
      }
      const change = minus(values, point.values);
      const bend = this.newton.residual(change, move);
      const ratio = (dot(residual, residual) - squaresOf(objective, values)) / forecast;
      if (ratio > 0 && norm(bend) <= MAX_BEND * norm(change))
        return { point: { x, values }, ratio };
      target = minus(residual, bend);
    }
    return undefined;
  }

  private moveTo(x: readonly number[]): number[] {
    return x.map((value, k) => value - this.point.x[k]);
  }

  private lengthOf(move: readonly number[]): number {
    return Math.hypot(...move.map((value, k) => value * this.scales[k]));
  }

  private gainOf(move: readonly number[]): number {
    const rest = this.newton.residual(this.residual, move);
    const change = minus(this.residual, rest);
    return dot(change, this.residual) + dot(change, rest);
  }

  private modelOf(free: readonly number[]): LinearModel {
    const [columns, scales] = [free.map((k) => this.columns[k]), free.map((k) => this.scales[k])];
    const model = this.models.get(free.join()) ?? new LinearModel(columns, Number.EPSILON, scales);
    this.models.set(free.join(), model);
    return model;
  }

  /** The first unknown to reach its bound is held there, and the others move anew. */
  private boundedStep(target: Float64Array, damping: number): number[] {
    const { x } = this.point;
    const next = [...x];
    for (let free = [...x.keys()]; free.length > 0;) {
      const held = x.map((value, k) => (free.includes(k) ? 0 : next[k] - value));
      const move = this.modelOf(free).solve(this.newton.residual(target, held), damping);
      let first: { k: number; share: number } | undefined;
      for (const [i, k] of free.entries()) {
        next[k] = clamp(x[k] + move[i], this.objective.ranges[k]);
        if (next[k] === x[k] + move[i]) continue;
        const share = (next[k] - x[k]) / move[i];
        if (!first || share < first.share) first = { k, share };
      }
      if (!first) break;
      free = free.filter((k) => k !== first.k);
    }
    return next;
  }
}

export async function minimize(
  objective: Objective,
  start: Point,
  maxIterations: number,
): Promise<Minimum> {
  const { target, accuracy, task } = objective;
  const freedom = Math.max(1, target.length - start.x.length);
  const floor = (accuracy * norm(target)) ** 2;
  let point = start;
  let scales = start.x.map(() => 0);
  let damping = FIRST_DAMPING;
  let order: 1 | 2 = 1;
  const history: number[] = [];
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    task.progress(1 - 0.85 ** iteration);
    const columns = await derivatives(objective, point, order);
    // A scale at most halves: a derivative that suddenly shrinks would else allow a huge step.
    scales = scales.map((scale, k) => Math.max(scale / 2, norm(columns[k])));
    const near = new Neighbourhood(objective, point, columns, scales);
    const squares = squaresOf(objective, point.values);
    const variance = squares / freedom;
    if (near.gainLeft <= SETTLED ** 2 * variance + floor) return { ...point, state: 'converged' };
    // The second term is the error of the sum of squares, below which no gain can be seen.
    const nearlySettled =
      near.gainLeft <= NEARLY_SETTLED ** 2 * variance + Math.sqrt(floor * squares);
    history.push(squares);
    if ((history.at(-CRAWL_STEPS) ?? Infinity) - squares < NEARLY_SETTLED * variance) {
      return { ...point, state: nearlySettled ? 'converged' : 'crawling' };
    }

    let better;
    for (let growth = 2; !better && damping < MAX_DAMPING; growth *= 2) {
      better = await near.step(damping);
      damping *= better ? Math.max(1 / 10, 1 - (2 * better.ratio - 1) ** 3) : growth;
    }
    point = better?.point ?? point;
    const { obstacle } = near;
    const isAtEdge =
      obstacle && squares - squaresOf(objective, point.values) < SETTLED ** 2 * variance;
    if (better && !isAtEdge) continue;
    if (nearlySettled) return { ...point, state: 'converged' };
    if (order === 2 || isAtEdge) return { ...point, state: 'stuck', obstacle };
    [order, damping] = [2, FIRST_DAMPING];
  }
  return { ...point, state: 'exhausted' };
}
