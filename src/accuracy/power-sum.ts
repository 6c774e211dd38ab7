// Sums of powers s^-order, the Laplace transforms of a multi-term equation, as functions of u = log s.
import { modulus, type Complex } from '../base/complex.js';

/** sign · e^logSize · s^-order. Logarithms keep any coefficient on any interval within the range of doubles. */
export interface Power {
  readonly order: number;
  readonly sign: number;
  readonly logSize: number;
}

/** The powers of [order, weight] pairs, with time in units of `unit`. */
export function powersOf(pairs: readonly (readonly [number, number])[], unit: number): Power[] {
  return pairs
    .filter(([, weight]) => weight !== 0)
    .map(([order, weight]) => ({
      order,
      sign: Math.sign(weight),
      logSize: Math.log(Math.abs(weight)) + order * Math.log(unit),
    }));
}

export function realSum(powers: readonly Power[], u: number): number {
  let sum = 0;
  for (const { order, sign, logSize } of powers) sum += sign * Math.exp(logSize - order * u);
  return sum;
}

/** The sum or a derivative in u, and the sum of its terms' sizes. */
export function complexSum(
  powers: readonly Power[],
  u: Complex,
  derivative = 0,
): Complex & { terms: number } {
  let [re, im, terms] = [0, 0, 0];
  for (const { order, sign, logSize } of powers) {
    const size =
      sign * Math.exp(logSize - order * u.re) * (derivative === 0 ? 1 : (-order) ** derivative);
    re += size * Math.cos(order * u.im);
    im -= size * Math.sin(order * u.im);
    terms += Math.abs(size);
  }
  return { re, im, terms };
}

/** Zeros below e^-3 hardly move within the unit of time, and e^45 is far past the finest grid. */
const [SLOWEST, FASTEST] = [-3, 45];
/** Terms of order up to 6 change little over this step in u. */
const STRIDE = 0.2;

function newton(powers: readonly Power[], start: Complex): Complex | undefined {
  let u = start;
  for (let iteration = 0; iteration < 60 && Math.abs(u.im) < 4; iteration++) {
    const [value, slope] = [complexSum(powers, u), complexSum(powers, u, 1)];
    const length = modulus(value) / modulus(slope);
    if (modulus(value) <= 1e-15 * value.terms || length < 1e-14) return u;
    const angle = Math.atan2(value.im, value.re) - Math.atan2(slope.im, slope.re);
    const step = Math.min(1, length);
    u = { re: u.re - step * Math.cos(angle), im: u.im - step * Math.sin(angle) };
  }
  return modulus(complexSum(powers, u)) <= 1e-10 * complexSum(powers, u).terms ? u : undefined;
}

/**
 * The zeros with 0 ≤ arg s < π of a sum that starts with the constant 1. Newton's method starts
 * wherever the terms cancel most along four rays; zeros near the negative axis die out at once.
 */
export function zerosOf(powers: readonly Power[]): Complex[] {
  const rest = powers.slice(1);
  if (rest.length === 1 && rest[0].order <= 2) {
    const [{ order, sign, logSize }] = rest;
    const im = sign < 0 ? 0 : Math.PI / order;
    return im < Math.PI ? [{ re: logSize / order, im }] : [];
  }
  // Beyond this the constant outweighs the rest.
  const bound = Math.max(
    ...rest.map(({ order, logSize }) => (logSize + Math.log(rest.length)) / order),
  );
  const zeros: Complex[] = [];
  for (const im of [0, 0.25, 0.5, 0.75].map((share) => share * Math.PI)) {
    let [before, last] = [Infinity, Infinity];
    for (let re = SLOWEST; re < Math.min(bound, FASTEST) + 3 * STRIDE; re += STRIDE) {
      const value = complexSum(powers, { re, im });
      const now = modulus(value) / value.terms;
      const found = last < before && last <= now && newton(powers, { re: re - STRIDE, im });
      [before, last] = [last, now];
      if (!found || Math.abs(found.im) >= Math.PI) continue;
      const zero = { re: found.re, im: Math.abs(found.im) < 1e-9 ? 0 : Math.abs(found.im) };
      if (zeros.every((other) => Math.hypot(other.re - zero.re, other.im - zero.im) > 1e-6))
        zeros.push(zero);
    }
  }
  return zeros;
}
