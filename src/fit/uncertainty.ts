// Standard errors from the model's derivatives at the minimum, and whether they can be believed.
import { dot, LinearModel, norm } from './linear-model.js';
import {
  changeAt,
  derivatives,
  minus,
  type Objective,
  type Point,
  rankNoise,
} from './objective.js';

export interface Uncertainty {
  readonly error: number;
  readonly determined: boolean;
}

/** Whether the model is nearly linear in unknown k over `reach`, on some side. */
async function staysLinear(
  objective: Objective,
  point: Point,
  k: number,
  column: Float64Array,
  reach: number,
): Promise<boolean> {
  let seen = false;
  for (const step of [reach, -reach]) {
    const change = await changeAt(objective, point, k, step);
    if (!change) continue;
    const bend = norm(change.map((value, j) => value - step * column[j]));
    if (!(bend < (reach * norm(column)) / 2)) return false;
    seen = true;
  }
  return seen;
}

/**
 * An unknown is determined if two standard errors are less than its value. One near zero also is, if
 * the model is linear over that reach, and moves by less than the data spread round their mean.
 */
export async function uncertainties(
  objective: Objective,
  point: Point,
  spread: number,
): Promise<Uncertainty[]> {
  const { target, ranges } = objective;
  const columns = await derivatives(objective, point, 2);
  const residual = minus(target, point.values);
  const deviation = Math.sqrt(dot(residual, residual) / (target.length - columns.length));
  const units = new LinearModel(columns, rankNoise(objective)).standardErrors();
  const results = [];
  for (const [k, unit] of units.entries()) {
    const error = unit === Infinity ? unit : deviation * unit;
    // Even exact data say no more than the model's own error allows.
    const reach = 2 * Math.max(error, objective.accuracy * norm(target) * unit);
    const determined =
      reach < Math.abs(point.x[k]) ||
      (reach < ranges[k].max - ranges[k].min &&
        reach * norm(columns[k]) < spread &&
        (await staysLinear(
          objective,
          point,
          k,
          columns[k],
          Math.max(reach, (1e-6 * spread) / norm(columns[k])),
        )));
    results.push({ error, determined });
  }
  return results;
}
