// The coefficients 1 / Γ(β + αk) of the series about 0 (k ≥ 0) and about infinity (k < 0).
import { gamma } from '../gamma.js';
import { productError, sumError } from '../rounding-errors.js';

/** Γ overflows past 171. */
export const LARGEST_ARGUMENT = 170;
export const SMALLEST_ARGUMENT = -160;
/** A term of this size, relative to those before it, ends a series. */
export const NEGLIGIBLE = 1e-18;

/** 1 / Γ(β + α(k + shift)). Next to a pole of Γ it depends on digits that the sum would round away. */
export function reciprocalGamma(alpha: number, beta: number, k: number, shift = 0): number {
  const [whole, part] = [alpha * k, alpha * shift];
  const start = beta + part;
  const x = start + whole;
  const lost =
    sumError(start, whole, x) +
    productError(alpha, k, whole) +
    (shift === 0 ? 0 : sumError(beta, part, start) + productError(alpha, shift, part));
  // log x stands in for Γ'/Γ, which matters only where it is large.
  if (x >= 0.5) return (x > 4 ? 1 - lost * Math.log(x) : 1) / gamma(x);
  const pole = Math.round(x);
  const sine = Math.sin(Math.PI * (x - pole + lost));
  return ((pole % 2 === 0 ? sine : -sine) * gamma(1 - x)) / Math.PI;
}

/** A bound on |1 / Γ(x)| that, unlike it, has no zeros to stop a series early. */
export function envelope(x: number): number {
  return x >= 1 ? 1 / gamma(x) : x >= 0 ? 1 : gamma(1 - x);
}

/** The coefficients for k = 0, ±1, ±2 and so on, each computed when it is first needed. */
export class Coefficients {
  readonly values: number[] = [];
  readonly envelopes: number[] = [];

  constructor(
    private readonly alpha: number,
    private readonly beta: number,
    private readonly direction: 1 | -1,
  ) {}

  /** Adds the next one, unless Γ would leave the range of doubles. */
  extend(): boolean {
    const k = this.direction * this.values.length;
    const x = this.beta + this.alpha * k;
    if (x > LARGEST_ARGUMENT || x < SMALLEST_ARGUMENT) return false;
    const value = reciprocalGamma(this.alpha, this.beta, k);
    this.values.push(value);
    this.envelopes.push(x >= 1 ? value : envelope(x));
    return true;
  }
}
