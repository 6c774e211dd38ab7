// Zeros of the column's generating function, impulse + weights · K(s), that the hyperbola leaves out.
//
// For α ≤ 1 the weights from the second on are completely monotone, so K is real only for real
// z = e^-s, and there is one zero at most: with z < 0 where a stiff grid rings, or with 0 < z < 1 for
// a positive mass. For α > 1 on a grid that resolves them, the zeros are those of s^α = mass · h^α.
import {
  complex,
  modulus,
  plus,
  polar,
  product,
  quotient,
  scaled,
  seriesAt,
  type Complex,
} from '../../base/complex.js';
import type { RuleSymbol, Source } from './symbol.js';

/** The first column of the system: impulse + weights · K. */
export type Column = Required<Pick<Source, 'impulse' | 'weights'>>;

/** A pole, with its mirror image, adds the real part of amplitude · e^(sj) to entry j. */
export interface Pole {
  readonly s: Complex;
  amplitude(source: Source): Complex;
}

/** Ringing that decays faster than this is below e^-44 after the head. */
const FASTEST_RINGING = 0.7;
/** Newton's method starts close, and doubles its digits with each step. The self-check judges its result. */
const MAX_ITERATIONS = 12;

function derivative(series: Float64Array): Float64Array {
  return series.subarray(1).map((coefficient, k) => (k + 1) * coefficient);
}

/** The zero at s = iπ + x, x ≤ 0, where K = -4 cosh²(x/2) · Q_(α+2). */
export function ringingPole(rule: RuleSymbol, column: Column): Pole | undefined {
  const second = rule.alternatingSeries(2);
  const real = (series: Float64Array, x: number): number => seriesAt(series, complex(x)).re;
  const valueAt = (x: number): number =>
    column.impulse - column.weights * 4 * Math.cosh(x / 2) ** 2 * real(second, x);
  if (!(valueAt(-FASTEST_RINGING) < 0)) return undefined;
  const secondSlope = derivative(second);
  const slopeAt = (x: number): number =>
    -column.weights *
    (2 * Math.sinh(x) * real(second, x) + 4 * Math.cosh(x / 2) ** 2 * real(secondSlope, x));
  let x = 0;
  for (let i = 0, change = 1; i < MAX_ITERATIONS && Math.abs(change) > 1e-9 * -x; i++) {
    change = valueAt(x) / slopeAt(x);
    x -= change;
  }
  const [slope, weights] = [slopeAt(x), -column.impulse / column.weights];
  const [constant, power] = [
    1 / (1 + Math.exp(-x)),
    -Math.exp(x) * real(rule.alternatingSeries(1), x),
  ];
  const values = {
    impulse: 1,
    constant,
    ramp: constant ** 2,
    weights,
    start: power - weights * constant,
    power,
  };
  return {
    s: complex(x, Math.PI),
    amplitude(source) {
      let sum = 0;
      for (const name of Object.keys(values) as (keyof Source)[])
        sum += (source[name] ?? 0) * values[name];
      return complex(sum / slope);
    },
  };
}

/** The zero near s^α = -weights / impulse: growth on the positive axis, or for α > 1 an oscillation. */
export function slowPole(rule: RuleSymbol, column: Column): Pole {
  const { alpha } = rule;
  const radius = Math.abs(column.weights / column.impulse) ** (1 / alpha);
  const grows = column.weights < 0;
  const { singular, regular } = rule.generatingFunction(column);
  const [outer, inner] = [singular.subarray(2), regular.subarray(2)];
  const [outerSlope, innerSlope] = [derivative(outer), derivative(inner)];
  // s = radius · e^v. The logarithm of the radius would cost digits.
  let v = complex(0, grows ? 0 : Math.PI / alpha);
  for (let i = 0, settled = false; ; i++) {
    const s = polar(radius * Math.exp(v.re), v.im);
    const power = polar(radius ** -alpha * Math.exp(-alpha * v.re), -alpha * v.im);
    const lead = product(power, seriesAt(outer, s));
    const rest = plus(product(power, seriesAt(outerSlope, s)), seriesAt(innerSlope, s));
    const slope = plus(product(s, rest), lead, -alpha);
    if (settled || i === MAX_ITERATIONS) {
      const divisor = scaled(product(slope, s), grows ? 1 : 1 / 2);
      return {
        s,
        amplitude(source) {
          const f = rule.generatingFunction(source);
          const value = plus(product(power, seriesAt(f.singular, s)), seriesAt(f.regular, s));
          return quotient(value, divisor);
        },
      };
    }
    const change = quotient(plus(lead, seriesAt(inner, s)), slope);
    [v, settled] = [plus(v, change, -1), modulus(change) < 1e-9];
  }
}
