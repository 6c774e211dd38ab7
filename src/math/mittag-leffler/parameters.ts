import type { Complex } from '../../base/complex.js';

/** Of Prabhakar's function, the sum of (γ)_k z^k / (k! Γ(αk + β)). */
export interface Parameters {
  readonly alpha: number;
  readonly beta: number;
  readonly gamma: number;
}

export interface Estimate {
  readonly value: Complex;
  /** An estimate of the absolute error, from above. */
  readonly error: number;
  /** The size of the values nearby, where the value is a sum of waves that may cancel. */
  readonly amplitude?: number;
}

/** The angles in (-π, π] of the roots of s^α = z, at which the Laplace transform is singular. */
export function singularAngles(z: Complex, alpha: number): number[] {
  const angle = Math.atan2(z.im, z.re);
  const angles: number[] = [];
  for (let turns = -Math.ceil(alpha / 2); turns <= alpha / 2 + 1; turns++) {
    const unwound = angle + 2 * Math.PI * turns;
    if (unwound > -alpha * Math.PI && unwound <= alpha * Math.PI) angles.push(unwound / alpha);
  }
  return angles;
}
