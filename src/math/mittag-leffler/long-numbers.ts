// Fixed-point numbers of 400 bits, as BigInts, for the few values that doubles cannot reach.
import type { Complex } from '../../base/complex.js';

export const BITS = 400n;
export const ONE = 1n << BITS;
const SCALE = 2 ** 400;

export interface LongComplex {
  readonly re: bigint;
  readonly im: bigint;
}

/** For |x| < 2^600. */
export function toLong(x: number): bigint {
  return BigInt(Math.round(x * SCALE));
}

/** For |x| < 2^600. */
export function fromLong(x: bigint): number {
  return Number(x) / SCALE;
}

export function toLongComplex({ re, im }: Complex): LongComplex {
  return { re: toLong(re), im: toLong(im) };
}

export function longProduct(a: LongComplex, b: LongComplex): LongComplex {
  return { re: (a.re * b.re - a.im * b.im) >> BITS, im: (a.re * b.im + a.im * b.re) >> BITS };
}

/** Taylor's series at x / 2^16, squared 16 times. For |x| up to some hundreds. */
export function longExp(x: LongComplex): LongComplex {
  const halvings = 16n;
  let term = { re: ONE, im: 0n };
  let sum = term;
  for (let k = 1n; term.re !== 0n || term.im !== 0n; k++) {
    const { re, im } = longProduct(term, x);
    term = { re: re / (k << halvings), im: im / (k << halvings) };
    sum = { re: sum.re + term.re, im: sum.im + term.im };
  }
  for (let k = 0n; k < halvings; k++) sum = longProduct(sum, sum);
  return sum;
}

/** Γ(x) for 1 ≤ x < 2, to 100 digits: the integral of t^(x-1) e^-t up to N = e^5.5, by its series. */
export function longGamma(x: bigint): bigint {
  const logEnd = toLong(5.5);
  const end = longExp({ re: logEnd, im: 0n }).re;
  let sum = 0n;
  for (let term = (ONE << BITS) / x, next = x + ONE; term > 0n; next += ONE) {
    sum += term;
    term = (term * end) / next;
  }
  return (sum << BITS) / longExp({ re: end - ((x * logEnd) >> BITS), im: 0n }).re;
}
