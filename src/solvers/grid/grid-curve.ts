import { timesExp } from '../../base/arrays.js';
import { packDoubles } from '../../base/stored.js';
import type { Curve } from '../../base/curve.js';
import { partsOf, type GridValues } from './grid-values.js';

/** The integral of e^(-x u) (1 - u) over [0, 1]. */
function rampTransform(x: number): number {
  if (Math.abs(x) > 0.5) return (x + Math.expm1(-x)) / x / x;
  let sum = 0;
  for (let k = 18; k >= 2; k--) sum = (1 - x * sum) / k;
  return sum;
}

/** The first `steps` steps of a grid, where a curve of their own replaces the straight lines. */
export interface Head {
  readonly steps: number;
  readonly curve: Curve;
}

export function gridTime(j: number, steps: number, tEnd: number): number {
  return j === steps ? tEnd : Math.min(tEnd, (j * tEnd) / steps);
}

/** The integral of e^(-s t) times the straight lines, from grid point `from` on. */
function linesTransform(
  first: number,
  later: GridValues,
  step: number,
  s: number,
  from: number,
): number {
  const [x, size] = [s * step, Math.abs(s * step)];
  // An interval weighs its two ends by these, times the larger of its two values of e^(-s t).
  const near = rampTransform(size);
  const far =
    size > 0.5
      ? (-Math.expm1(-size) / size - Math.exp(-size)) / size
      : Math.exp(-size) * rampTransform(-size);
  const [left, right, lead] = x >= 0 ? [near, far, 0] : [far, near, size];
  const shift = lead + Math.log(step);
  const starts =
    (from === 0 ? timesExp(first, shift + Math.log(left)) : 0) +
    later.weightedSum(-x, Math.max(0, from - 1), later.count - 1, shift - x + Math.log(left));
  return starts + later.weightedSum(-x, from, later.count, shift + Math.log(right));
}

/** Straight lines through the values at t_j = j · tEnd / steps. `later` holds those from t_1 on. */
export function gridCurve(first: number, later: GridValues, tEnd: number, head?: Head): Curve {
  const steps = later.count;
  const time = (j: number): number => gridTime(j, steps, tEnd);
  const onGrid = (j: number): number => (j === 0 ? first : later.get(j - 1));
  const get = (j: number): number => (head && j < head.steps ? head.curve.at(time(j)) : onGrid(j));
  return {
    steps,
    tEnd,
    bytes: later.bytes + 8 + (head?.curve.bytes ?? 0),
    ranks: later.ranks,
    time,
    get,
    at(t) {
      if (head && t < head.curve.tEnd) return head.curve.at(t);
      if (t >= tEnd) return get(steps);
      const position = (t / tEnd) * steps;
      const j = Math.floor(position);
      const share = position - j;
      return share === 0 ? onGrid(j) : (1 - share) * onGrid(j) + share * onGrid(j + 1);
    },
    toArray() {
      const values = new Float64Array(steps + 1);
      values[0] = first;
      later.copyTo(values.subarray(1));
      for (let j = 0; j < (head?.steps ?? 0); j++) values[j] = get(j);
      return values;
    },
    laplace: (s) =>
      (head?.curve.laplace(s) ?? 0) +
      linesTransform(first, later, tEnd / steps, s, head?.steps ?? 0),
    toJSON: () => ({
      kind: 'grid',
      tEnd,
      first: packDoubles([first]),
      parts: partsOf(later).map(({ values, growth }) => ({
        count: values.count,
        growth,
        ...values.store(),
      })),
      ...(head && { head: { steps: head.steps, curve: head.curve.toJSON() } }),
    }),
  };
}
