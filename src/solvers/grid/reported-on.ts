import type { Curve } from '../../base/curve.js';
import type { Work } from '../../base/work.js';
import { gridCurve, gridTime } from './grid-curve.js';
import { arrayValues } from './grid-values.js';

/** A curve that was solved to a tolerance, as values on a uniform grid. Between them it keeps its accuracy. */
export function* reportedOn(steps: number, curve: Curve): Work<Curve> {
  const later = new Float64Array(steps);
  for (let j = 1; j <= steps; j++) {
    later[j - 1] = curve.at(gridTime(j, steps, curve.tEnd));
    if (j % 1024 === 0) yield;
  }
  return gridCurve(curve.at(0), arrayValues(later), curve.tEnd, { steps, curve });
}
