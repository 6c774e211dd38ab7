// The midpoint rule for (1/2πi) ∫ e^(sj) F(s) ds on a hyperbola round the negative axis (Weideman
// and Trefethen, Math. Comp. 76, 2007). The level [2^t, 2^(t+1)) uses the nodes s = σ · 2^-t with
//   σ = SCALE · (1 - sin(ANGLE - iu)),
// so e^(sj) is the same polynomial table on every level. Mirror images of the nodes give the real part.
import { complex, modulus, polar, product, type Complex } from '../../base/complex.js';
import { interpolateLevel } from '../../base/analytic.js';
import { TERMS } from '../../base/expansion.js';
import { matrix, type Matrix } from '../../math/dense.js';
import { SERIES_TERMS } from './symbol.js';

// A search over the four constants below gave an error of 5e-17 for 1, s^-1, s^-2, s^-3 and 1 / (s + λ), with
// terms that add up to less than 4 in size.
export const NODES = 36;
const SCALE = 3;
const ANGLE = 0.74;
const REACH = 3.7;

/** On a level this long, rounding the interpolation points to indices moves them by nothing that matters. */
const FINE_LEVEL = 40;

/** Complex rows hold the real parts of all nodes, and then the imaginary parts. */
export interface Hyperbola {
  readonly nodes: readonly Complex[];
  readonly logarithms: readonly Complex[];
  /** Row k is σ^k. */
  readonly powers: Matrix;
  /** Takes a row of F(s) · 2^-t to the coefficients of the level. */
  readonly quadrature: Matrix;
  /** The largest weight that each node has on the level. */
  readonly weights: Float64Array;
}

/** The coefficients of a function of j / 2^t on [1, 2]. */
export function levelPolynomial(f: (place: number) => number, out: Float64Array): void {
  interpolateLevel((index) => f(index / 2 ** FINE_LEVEL), FINE_LEVEL, out);
}

function makeHyperbola(): Hyperbola {
  const [powers, quadrature] = [matrix(SERIES_TERMS, 2 * NODES), matrix(2 * NODES, TERMS)];
  const weights = new Float64Array(NODES);
  const [sin, cos] = [SCALE * Math.sin(ANGLE), SCALE * Math.cos(ANGLE)];
  const spacing = REACH / NODES;
  const nodes = Array.from({ length: NODES }, (_, i) => {
    const u = (i + 0.5) * spacing;
    const node = complex(SCALE - sin * Math.cosh(u), cos * Math.sinh(u));
    const slope = complex(cos * Math.cosh(u), sin * Math.sinh(u));
    const weightAt = (place: number): Complex =>
      product(slope, polar((spacing / Math.PI) * Math.exp(node.re * place), node.im * place));
    const row = (r: number): Float64Array => quadrature.data.subarray(r * TERMS, (r + 1) * TERMS);
    levelPolynomial((place) => weightAt(place).re, row(i));
    levelPolynomial((place) => -weightAt(place).im, row(NODES + i));
    weights[i] = Math.max(modulus(weightAt(1)), modulus(weightAt(2)));
    for (let k = 0, power = complex(1); k < SERIES_TERMS; k++, power = product(power, node)) {
      powers.data[2 * k * NODES + i] = power.re;
      powers.data[(2 * k + 1) * NODES + i] = power.im;
    }
    return node;
  });
  const logarithms = nodes.map((s) => complex(Math.log(modulus(s)), Math.atan2(s.im, s.re)));
  return { nodes, logarithms, powers, quadrature, weights };
}

let table: Hyperbola | undefined;

export function hyperbola(): Hyperbola {
  return (table ??= makeHyperbola());
}
