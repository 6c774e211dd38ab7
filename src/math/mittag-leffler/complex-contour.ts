// Prabhakar's function as the inverse Laplace transform of s^-β (1 - z s^-α)^-γ at time 1. The
// transform has branch points at 0 and at the roots of s^α = z, whose cuts we lay straight to the
// left. The path passes each on a parabola, and between them retreats to where e^s is negligible.
// It is a polygon with a Gauss rule on each side, and no side is longer than its distance to a branch point.
import { complex, exp, expm1, log, modulus, plus, polar, product } from '../../base/complex.js';
import { scaled, type Complex } from '../../base/complex.js';
import { gaussLegendre, type Rule } from '../gauss.js';
import { singularAngles, type Estimate, type Parameters } from './parameters.js';

const GAUSS_POINTS = 16;
/** The rule integrates e^s to round-off over this length, which is also too short to jump over a parabola. */
const LONGEST_SIDE = 12;
/** Of the distance from a side's start to the nearest branch point. */
const SIDE_SHARE = 0.6;
/** The path is too long, and too inexact, if it must pass a branch point further out. */
const MAX_RADIUS = 500;
/** e^-42 is 6e-19. */
const DEPTH = 42;

let rule: Rule | undefined;

/** The focus of a parabola that opens to the left, with its vertex `clearance` to the right of it. */
interface BranchPoint extends Complex {
  readonly clearance: number;
}

/** The point of the path at a height: on the rightmost parabola, but not left of `floor`. */
function pathAt(im: number, points: readonly BranchPoint[], floor: number): Complex {
  let re = floor;
  for (const point of points)
    re = Math.max(re, point.re + point.clearance - (im - point.im) ** 2 / (4 * point.clearance));
  return complex(re, im);
}

/** log(1 - e^u) with u = log z - α log s, continued from +∞ along the horizontal line through s. */
function logBracket(s: Complex, u: Complex, logZ: Complex, alpha: number, radius: number): Complex {
  const inside = u.re > 0;
  const principal = log(scaled(expm1(inside ? scaled(u, -1) : u), -1));
  if (!inside && (s.re > 0 || Math.abs(s.im) >= radius)) return principal;
  // The line crosses the circle |s| = radius. Inside, the logarithm is u + log(1 - e^-u) less an odd
  // multiple of πi, which the crossing fixes.
  const turnsAt = (angle: number): number => Math.floor((logZ.im - alpha * angle) / (2 * Math.PI));
  const entry = Math.asin(Math.max(-1, Math.min(1, s.im / radius)));
  if (inside) return plus(principal, complex(u.re, u.im - Math.PI * (2 * turnsAt(entry) + 1)));
  const exit = Math.sign(s.im) * Math.PI - entry;
  return plus(principal, complex(0, 2 * Math.PI * (turnsAt(exit) - turnsAt(entry))));
}

export function contourIntegral(z: Complex, parameters: Parameters): Estimate | undefined {
  const { alpha, beta, gamma } = parameters;
  const { nodes, weights } = (rule ??= gaussLegendre(GAUSS_POINTS));
  const logZ = log(z);
  const radius = Math.min(Math.exp(logZ.re / alpha), 1e100);
  // The transform is like s^-β outside the circle of the roots, and s^(αγ-β) inside. e^s s^-p has its saddle at p.
  const [low, high] = [beta, beta - alpha * gamma].sort((a, b) => a - b);
  const floor = -DEPTH - 3 * Math.max(0, -low);
  const points = [
    { re: 0, im: 0, clearance: Math.max(1, low, Math.min(high, radius)) },
    ...singularAngles(z, alpha).map((angle) => ({
      ...polar(radius, angle),
      clearance: Math.max(1, gamma),
    })),
  ];
  const passed = points.filter(({ re, clearance }) => re + clearance > floor);
  if (passed.length > 1 && radius > MAX_RADIUS) return undefined;

  let [sum, error] = [complex(0), 0];
  /** Adds the integral along a side, and returns the size of the last term. */
  const addSide = (from: Complex, side: Complex, direction: number): number => {
    const length = modulus(side);
    let size = 0;
    for (let j = 0; j < GAUSS_POINTS; j++) {
      const s = plus(from, side, nodes[j]);
      const logS = log(s);
      const u = plus(logZ, logS, -alpha);
      const bracket = logBracket(s, u, logZ, alpha, radius);
      const exponent = plus(plus(s, logS, -beta), bracket, -gamma);
      sum = plus(sum, product(exp(exponent), side), direction * weights[j]);
      // The exponent is off by the round-off of its parts. That of u is magnified by |e^u / (1 - e^u)|.
      const ofU = (taxicab(logZ) + alpha * taxicab(logS)) * Math.exp(u.re - bracket.re);
      const parts = 2 + taxicab(s) + Math.abs(beta) * taxicab(logS);
      size = Math.exp(exponent.re);
      const roundOff = (Number.EPSILON / 2) * (parts + Math.abs(gamma) * (taxicab(bracket) + ofU));
      error += weights[j] * length * size * roundOff;
    }
    return size;
  };

  // For real z the lower half of the path mirrors the upper.
  for (const direction of z.im === 0 ? [1] : [1, -1]) {
    const last = Math.max(...passed.map(({ im }) => direction * im));
    let [from, rise, size] = [pathAt(0, passed, floor), LONGEST_SIDE, 0];
    while (from.re > floor || direction * from.im < last) {
      const distance = Math.min(...points.map((point) => modulus(plus(point, from, -1))));
      const longest = Math.min(LONGEST_SIDE, SIDE_SHARE * distance);
      let to: Complex;
      for (rise = Math.min(longest, 2 * rise); ; rise *= 0.8) {
        to = pathAt(from.im + direction * rise, passed, floor);
        if (modulus(plus(to, from, -1)) <= longest) break;
      }
      size = addSide(from, plus(to, from, -1), direction);
      from = to;
    }
    error += 4 * size;
  }
  // The integral is divided by 2πi.
  if (z.im === 0) return { value: complex(sum.im / Math.PI), error: error / Math.PI };
  return { value: scaled(complex(sum.im, -sum.re), 0.5 / Math.PI), error: error / (2 * Math.PI) };
}

function taxicab({ re, im }: Complex): number {
  return Math.abs(re) + Math.abs(im);
}
