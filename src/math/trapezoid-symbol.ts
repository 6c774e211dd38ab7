// The generating function of the product-trapezoid weights of order β, at z = e^-s, by Poisson's
// summation formula:  K(s) = 4 sinh²(s/2) · Σ_k (s + 2πik)^(-β-2).  It tends to s^-β as s → 0.
import type { Complex } from '../base/complex.js';

/** With these summed and the rest by Euler-Maclaurin, K is good to 1e-8 for |Re s| ≤ 2, |Im s| ≤ π. */
const ALIASES = 6;

/** K(s) in units of the step, for any order above 0, and 0 < |s| < 2π off the negative axis. */
export function trapezoidSymbol(order: number, s: Complex): Complex {
  const p = order + 2;
  let [re, im] = [0, 0];
  /** Adds weight · i^turns · (s + 2πik)^-power. */
  const add = (k: number, power: number, weight: number, turns: number): void => {
    const y = s.im + 2 * Math.PI * k;
    const size = weight * (s.re * s.re + y * y) ** (-power / 2);
    const angle = (turns * Math.PI) / 2 - power * Math.atan2(y, s.re);
    re += size * Math.cos(angle);
    im += size * Math.sin(angle);
  };
  for (let k = -ALIASES; k <= ALIASES; k++) add(k, p, 1, 0);
  for (const side of [1, -1]) {
    const from = side * (ALIASES + 0.5);
    add(from, p - 1, 1 / (2 * Math.PI * (p - 1)), -side);
    add(from, p + 1, (2 * Math.PI * p) / 24, -side);
    add(from, p + 3, (7 * (2 * Math.PI) ** 3 * p * (p + 1) * (p + 2)) / 5760, -side);
  }
  const a = 2 * Math.sinh(s.re / 2) * Math.cos(s.im / 2);
  const b = 2 * Math.cosh(s.re / 2) * Math.sin(s.im / 2);
  const [c, d] = [a * a - b * b, 2 * a * b];
  return { re: c * re - d * im, im: c * im + d * re };
}
