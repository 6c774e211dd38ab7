// A relaxation is analytic in log t, so a few Chebyshev points a decade stand for any number of rows.
import { maxAbs } from '../base/arrays.js';
import { chebyshevFit, chebyshevValue } from '../math/chebyshev.js';

const DEGREE = 23;
/** E_α(-t^α) is bounded for |Im log t| < π/2, so over this width the coefficients fall threefold each. */
const WIDTH = 2;
/** The last coefficients, relative to the values: about the error of `mittagLeffler`. */
const TAIL = 1e-12;

/** f at each of the rising logarithms of time, which may start with -Infinity. */
export function atLogTimes(f: (log: number) => number, logs: Float64Array): Float64Array {
  const values = new Float64Array(logs.length);
  const fill = (from: number, to: number): void => {
    const [low, high] = [logs[from], logs[to - 1]];
    if (low === high) return void values.fill(f(low), from, to);
    if (to - from <= DEGREE + 1) {
      for (let j = from; j < to; j++) values[j] = f(logs[j]);
      return;
    }
    const radius = (high - low) / 2;
    if (radius <= WIDTH / 2) {
      const coefficients = chebyshevFit((x) => f(low + radius * (1 + x)), DEGREE + 1);
      if (maxAbs(coefficients, DEGREE - 1) <= TAIL * maxAbs(coefficients)) {
        for (let j = from; j < to; j++)
          values[j] = chebyshevValue(coefficients, (logs[j] - low) / radius - 1);
        return;
      }
    }
    const edge = radius <= WIDTH / 2 ? low + radius : high - WIDTH;
    let middle = to - 1;
    while (middle > from + 1 && logs[middle - 1] > edge) middle--;
    fill(from, middle);
    fill(middle, to);
  };
  fill(0, logs.length);
  return values;
}
