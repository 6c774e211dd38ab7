// Triangular Toeplitz systems that are hard on round-off, and their solutions in integer arithmetic.
import { noise, plainConvolve } from '../support/plain.js';

/** Fixed point. Doubles from 2^-400 on are exact in it, and a division errs by 2^-460. */
const BITS = 460n;
const toFixed = (x) => {
  const whole = Math.trunc(x);
  return (BigInt(whole) << BITS) + BigInt(Math.round((x - whole) * 2 ** Number(BITS)));
};
const toDouble = (x) => Number(x >> BITS) + Number(x & ((1n << BITS) - 1n)) / 2 ** Number(BITS);
const toSigned = (x) => (x < 0n ? -toDouble(-x) : toDouble(x));

export function exactSolve(column, rhs = [1]) {
  const terms = [...column].map((value, p) => [p, toFixed(value)]).filter(([p, a]) => p > 0 && a);
  const [diagonal, y] = [toFixed(column[0]), []];
  for (let j = 0; j < column.length; j++) {
    let sum = toFixed(rhs[j] ?? 0) << BITS;
    for (const [p, a] of terms) if (p <= j) sum -= a * y[j - p];
    y.push(sum / diagonal);
  }
  return Float64Array.from(y, toSigned);
}

export const padded = (entries, length) => Float64Array.from({ length }, (_, p) => entries[p] ?? 0);

/** 2 to 6 poles, clustered or not, near the unit circle and some just outside it. */
function filter(length, uniform) {
  const [poles, spread] = [2 + Math.floor(5 * uniform()), 10 ** (-2.5 * uniform())];
  const centre = uniform() < 0.6 ? 0 : Math.PI * uniform();
  let column = [1];
  while (column.length <= poles) {
    const radius = 1 - (uniform() < 0.1 ? -0.3 : 1) * 10 ** (-0.7 - 2.5 * uniform());
    const pair = [1, -2 * radius * Math.cos(centre + spread * uniform()), radius ** 2];
    column = plainConvolve(column, column.length < poles ? pair : [1, -radius]);
  }
  return padded(column, length);
}

/** The series of (1 - q·z)^order, for an order from -3 to 3. */
function binomial(length, uniform) {
  const order = uniform() < 0.3 ? Math.round(6 * uniform() - 3) : 6 * uniform() - 3;
  const q = uniform() < 0.5 ? 1 : 1 + (20 * uniform() - 10) / length;
  let term = 1;
  return Float64Array.from({ length }, (_, p) => (p ? (term *= (q * (p - 1 - order)) / p) : 1));
}

/** A few echoes, weak or strong. */
function echoes(length, uniform) {
  const column = padded([1], length);
  for (let k = 0; k < 3; k++)
    column[Math.ceil((length - 1) * uniform() ** 2)] =
      (uniform() - 0.5) * 10 ** (3 * uniform() - 1);
  return column;
}

/** A column, and a right-hand side that is rough, smooth, or all but cancelled by the column. */
export function hardSystem(seed, length) {
  const chances = noise(64, seed).subarray(4);
  let used = 0;
  const uniform = () => (chances[used++] + 1) / 2;
  const column = [filter, filter, filter, binomial, echoes][seed % 5](length, uniform);
  const wave = Float64Array.from({ length }, (_, j) => Math.cos((5 * j) / length));
  const rhs = [noise(length, seed), wave, plainConvolve(column, wave, length)];
  return { column, rhs: rhs[Math.floor(3 * uniform())] };
}
