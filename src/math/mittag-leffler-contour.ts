// E_(α,β)(z) is the inverse Laplace transform of s^(α-β) / (s^α - z) at time 1. With s = w² the
// integral runs up a line Re w = c, along which it falls like a Gaussian. The midpoint rule is then
// exact to round-off but for the poles, and their share is known in closed form.
import { polar, product, quotient, scaled, type Complex } from '../base/complex.js';
import { gamma } from './gamma.js';

const SPACING = 0.08;

/** A root of s^α = z, together with its mirror image: they add size · cos(phase) to the function. */
export interface Pole {
  /** Its place in the plane of w. */
  readonly root: Complex;
  readonly size: number;
  readonly phase: number;
}

const shifted = (a: Complex, x: number): Complex => ({ re: a.re + x, im: a.im });
const minus = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });

function exp({ re, im }: Complex): Complex {
  return polar(Math.exp(re), im);
}

function expm1({ re, im }: Complex): Complex {
  return {
    re: Math.expm1(re) * Math.cos(im) - 2 * Math.sin(im / 2) ** 2,
    im: Math.exp(re) * Math.sin(im),
  };
}

/** The poles with 0 ≤ arg s < π whose residue does not underflow. `radius` is |z|^(1/α). */
export function polesOf(z: number, alpha: number, beta: number, radius: number): Pole[] {
  const poles: Pole[] = [];
  const bounded = Math.min(radius, Number.MAX_VALUE);
  for (let turns = z > 0 ? 0 : 1; turns < alpha; turns += 2) {
    const angle = (Math.PI * turns) / alpha;
    // As a sine, the cosine keeps its digits next to a right angle.
    const growth = bounded * Math.sin((Math.PI * (alpha - 2 * turns)) / (2 * alpha));
    const factor = (turns === 0 ? 1 : 2) / alpha;
    const size = Math.exp(growth + ((1 - beta) * Math.log(bounded) + Math.log(factor)));
    const phase = bounded * Math.sin(angle) + (1 - beta) * angle;
    const root = scaled(exp({ re: 0, im: angle / 2 }), Math.sqrt(bounded));
    if (size > 0) poles.push({ root, size, phase });
  }
  return poles;
}

/** The transform as s^-power · factor(s, log s), less a part whose inverse is `known`. */
interface Split {
  readonly known: number;
  readonly power: number;
  factor(s: Complex, log: Complex): Complex;
}

/** Next to α = 0 and α = 1 the function can be far smaller than its transform: take the limit out. */
function split(z: number, alpha: number, beta: number): Split {
  const whole = Math.round(beta);
  if (z < -1 && whole <= 1 && Math.abs(alpha - 1) < 0.1 && Math.abs(beta - whole) < 0.1) {
    return {
      known: z ** (1 - whole) * Math.exp(z),
      power: whole - 1,
      factor(s, log) {
        const above = expm1(scaled(log, alpha - 1 - (beta - whole)));
        const below = product(s, expm1(scaled(log, alpha - 1)));
        const limit = shifted(s, -z);
        return quotient(minus(above, quotient(below, limit)), minus(limit, scaled(below, -1)));
      },
    };
  }
  const nearZero = alpha < 0.2 && Math.abs(1 - z) > 4 * alpha && beta < 0.5;
  const atGammaPole = beta <= 0 && beta === whole;
  return {
    known: nearZero && !atGammaPole ? 1 / (gamma(beta) * (1 - z)) : 0,
    power: beta,
    factor(_, log) {
      const change = expm1(scaled(log, alpha));
      const top = nearZero ? scaled(change, z / (z - 1)) : exp(scaled(log, alpha));
      return quotient(top, shifted(change, 1 - z));
    },
  };
}

export function invertTransform(
  z: number,
  alpha: number,
  beta: number,
  poles: readonly Pole[],
): number {
  // The line crosses the saddle of the integrand, and keeps its nodes clear of the poles.
  const saddle = Math.min(beta, Math.max(beta - alpha, Math.abs(z) ** (1 / alpha)));
  let line = Math.sqrt(Math.max(0.8, saddle));
  while (poles.some(({ root }) => Math.abs(root.re - line) < SPACING / 4)) line += SPACING / 2;

  const { known, power, factor } = split(z, alpha, beta);
  const reach = 7 + Math.sqrt(Math.abs(beta) + alpha) / 1.5;
  let sum = 0;
  for (let k = 0.5; k * SPACING < reach; k++) {
    const w = { re: line, im: k * SPACING };
    const s = product(w, w);
    const log = { re: Math.log(w.re * w.re + w.im * w.im), im: 2 * Math.atan2(w.im, w.re) };
    sum += product(product(w, exp(minus(s, scaled(log, power)))), factor(s, log)).re;
  }

  let value = known + (2 * SPACING * sum) / Math.PI;
  for (const { root, size, phase } of poles) {
    // Further left the rule does not feel a pole, whose huge residue the branch point would cancel.
    if (root.re < line / 4) continue;
    const distance = scaled(shifted(root, -line), (-2 * Math.PI) / SPACING);
    if (distance.re > 300) continue;
    value += size * quotient(exp({ re: 0, im: phase }), shifted(exp(distance), 1)).re;
  }
  return value;
}
