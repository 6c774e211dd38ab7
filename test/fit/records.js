// Made-up measurements with known parameters.
import { seededRandom } from '../../src/base/random.js';
import { mittagLeffler } from '../../src/math/mittag-leffler.js';

export function relaxation({ alpha, mass, forcing, y0 }, t) {
  const z = mass * t ** alpha;
  return y0 * mittagLeffler(z, alpha) + forcing * t ** alpha * mittagLeffler(z, alpha, alpha + 1);
}

export const evenTimes = (count, last) =>
  Array.from({ length: count }, (_, j) => (last * j) / (count - 1));

export const logTimes = (count, first, last) =>
  evenTimes(count, 1).map((share) => first * (last / first) ** share);

/** Standard normal numbers, by Box and Muller's method. */
export function normals(seed) {
  const random = seededRandom(seed);
  return () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

export const logistic = (r, y0, t) => 1 / (1 + (1 / y0 - 1) * Math.exp(-r * t));

/** The response to a load of 1 from t = 1 to 3, as a record whose repeated times are its jumps. */
export function creep({ alpha, mass, gain }) {
  const t = [
    ...evenTimes(6, 1),
    ...evenTimes(11, 2).map((s) => 1 + s),
    ...evenTimes(11, 4).map((s) => 3 + s),
  ];
  const after = (s) => (s > 0 ? relaxation({ alpha, mass, forcing: gain, y0: 0 }, s) : 0);
  const load = t.map((_, j) => (j >= 6 && j < 17 ? 1 : 0));
  return { t, load, y: t.map((s) => after(s - 1) - after(s - 3)) };
}
