import type { Curve } from '../engine/curve.js';
import type { GridValues } from './grid-values.js';

/** The integral of e^(-x u) (1 - u) over [0, 1]. */
function rampTransform(x: number): number {
  if (Math.abs(x) > 0.5) return (x + Math.expm1(-x)) / x / x;
  let sum = 0;
  for (let k = 18; k >= 2; k--) sum = (1 - x * sum) / k;
  return sum;
}

/** Straight lines through the values at t_j = j · tEnd / steps. `later` holds those from t_1 on. */
export function gridCurve(first: number, later: GridValues, tEnd: number): Curve {
  const steps = later.count;
  const get = (j: number): number => (j === 0 ? first : later.get(j - 1));
  return {
    steps,
    tEnd,
    bytes: later.bytes + 8,
    ranks: later.ranks,
    time: (j) => (j === steps ? tEnd : Math.min(tEnd, (j * tEnd) / steps)),
    get,
    at(t) {
      if (t >= tEnd) return get(steps);
      const position = (t / tEnd) * steps;
      const j = Math.floor(position);
      const share = position - j;
      return share === 0 ? get(j) : (1 - share) * get(j) + share * get(j + 1);
    },
    toArray() {
      const values = new Float64Array(steps + 1);
      values[0] = first;
      later.copyTo(values.subarray(1));
      return values;
    },
    laplace(s) {
      const step = tEnd / steps;
      const x = s * step;
      // Interval j adds e^(-x j) (falling · y_j + rising · y_(j+1)).
      const falling = rampTransform(x);
      const rising =
        x > 0.5 ? -Math.expm1(-x) / x / x - Math.exp(-x) / x : Math.exp(-x) * rampTransform(-x);
      const starts = first + Math.exp(-x) * later.weightedSum(-x, 0, steps - 1);
      return step * (falling * starts + rising * later.weightedSum(-x, 0, steps));
    },
    toJSON: () => ({ kind: 'grid' }),
  };
}
