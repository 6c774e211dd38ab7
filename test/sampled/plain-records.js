// Plain O(n²) twins of the operators on records, and made-up times of the kinds that instruments log.
import { gamma } from '../../src/math/gamma.js';
import { gaussLegendre } from '../../src/math/gauss.js';
import { mittagLeffler } from '../../src/math/mittag-leffler.js';
import { noise } from '../support/plain.js';

const { nodes, weights } = gaussLegendre(8);

/**
 * The response at `time` to the straight lines through the rows. `response(1, age)` is that to a unit
 * step, and `response(2, age)` that to a ramp, whose difference over a short interval would cancel.
 */
function sumOfResponses(t, y, time, response, first) {
  let sum = time > t[0] ? first * response(1, time - t[0]) : 0;
  for (let k = 0; k + 1 < t.length && t[k] < time; k++) {
    const [length, rise] = [t[k + 1] - t[k], y[k + 1] - y[k]];
    const [far, near] = [time - t[k], time - t[k + 1]];
    if (rise === 0) continue;
    if (length === 0) sum += rise * response(1, far);
    else if (length < near / 8)
      nodes.forEach((u, i) => (sum += rise * weights[i] * response(1, near + u * length)));
    else sum += (rise / length) * (response(2, far) - (near > 0 ? response(2, near) : 0));
  }
  return sum;
}

/** A negative order is a derivative: Riemann-Liouville's, or with `first` 0, Caputo's below order 1. */
export function plainIntegral(t, y, order, at = t, first = y[0]) {
  const gammas = [0, gamma(order + 1), gamma(order + 2)];
  const response = (k, age) => age ** (order + k - 1) / gammas[k];
  return Float64Array.from(at, (time) => sumOfResponses(t, y, time, response, first));
}

export function plainRelaxation({ alpha, mass, y0, forcing: { t, y } }, at) {
  const power = (beta, age) => age ** (beta - 1) * mittagLeffler(mass * age ** alpha, alpha, beta);
  const response = (k, age) => power(alpha + k, age);
  const free = (time) => [y0].flat().reduce((sum, value, k) => sum + value * power(k + 1, time), 0);
  return Float64Array.from(at, (time) => free(time) + sumOfResponses(t, y, time, response, y[0]));
}

const range = (length, f) => Float64Array.from({ length }, (_, j) => f(j));

export const CLOCKS = {
  'log-spaced': (n) => range(n, (j) => 10 ** ((14 * j) / n - 10)),
  jittered: (n) => noise(n, 3).map((shift, j) => j + 0.4 * shift),
  'rounded to two digits': (n) => range(n, (j) => Number((0.2 + (j * j) / 50).toPrecision(2))),
  'far from 0': (n) => noise(n, 5).map((shift, j) => 1.7e9 + (j + 0.4 * shift) / 1000),
  'in bursts': (n) => range(n, (j) => Math.floor(j / 7) + (j % 7) * 1e-5),
};
