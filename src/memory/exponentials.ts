// The kernel of a fractional integral as a sum of exponentials: the trapezoid rule in log λ on
//   t^(α-1) / Γ(α) = sin(πα) / π · ∫ λ^(-α) e^(-λt) dλ.
// Its relative error is about 10 · exp(-π² · perOctave / ln 2): 4e-12 for two rates an octave, and
// round-off for three.

/** A mode has died out once rate · age passes this: e^-37 is below round-off. */
export const DECAYED = 37;

/**
 * Rates below the slowest are not kept: e^(-λt) is interpolated in λ at these multiples of the
 * slowest rate. That is exact to round-off while slowest · t ≤ 2^-SLOW_OCTAVES.
 */
const TAIL_NODES = [0, 1, 2, 4, 8];
const SLOW_OCTAVES = 10;

/** Rate number k is 2^(k / perOctave). This is the number of the slowest that ages up to `longest` need. */
export function slowestRate(longest: number, perOctave: number): number {
  return -perOctave * (Math.ceil(Math.log2(longest)) + SLOW_OCTAVES);
}

/** 2^(k / perOctave), with the octaves exact. */
export function rateOf(k: number, perOctave: number): number {
  const octave = Math.floor(k / perOctave);
  return 2 ** octave * 2 ** ((k - octave * perOctave) / perOctave);
}

/** The coefficients of the polynomial that is 1 at one of the tail's nodes and 0 at the others. */
function lagrangeCoefficients(node: number): number[] {
  let product = [1];
  for (const other of TAIL_NODES.filter((x) => x !== node)) {
    const factors = product;
    product = [...factors, 0].map((c, p) => ((factors[p - 1] ?? 0) - other * c) / (node - other));
  }
  return product;
}

/**
 * For 0 < alpha < 1: entry 0 is the weight of the rate 0, and entry m > 0 that of rate number
 * slowest + m - 1. `count` must cover the first four octaves.
 */
export function kernelWeights(
  alpha: number,
  slowest: number,
  count: number,
  perOctave: number,
): Float64Array {
  const spacing = Math.LN2 / perOctave;
  const factor = (spacing * Math.sin(Math.PI * Math.min(alpha, 1 - alpha))) / Math.PI;
  const weights = new Float64Array(count);
  for (let m = 1; m < count; m++) {
    const rate = rateOf(slowest + m - 1, perOctave);
    weights[m] = (factor * rate) / rate ** alpha;
  }
  const lastKept = weights[1];
  for (const node of TAIL_NODES) {
    // The moments of the rates left out are geometric series.
    const share = lagrangeCoefficients(node).reduce(
      (sum, c, p) => sum + c / Math.expm1(spacing * (p + 1 - alpha)),
      0,
    );
    weights[node === 0 ? 0 : 1 + perOctave * Math.log2(node)] += lastKept * share;
  }
  return weights;
}

export interface Exponentials {
  /** Rising from 0. They do not depend on alpha. */
  readonly rates: Float64Array;
  readonly weights: Float64Array;
}

/** t^(alpha-1) / Γ(alpha) = Σ weight · e^(-rate · t) for 0 < alpha ≤ 1 and shortest ≤ t ≤ longest. */
export function powerKernel(
  alpha: number,
  shortest: number,
  longest: number,
  perOctave = 3,
): Exponentials {
  if (alpha === 1) return { rates: Float64Array.of(0), weights: Float64Array.of(1) };
  const slowest = slowestRate(longest, perOctave);
  const count = Math.ceil(perOctave * Math.log2(DECAYED / shortest)) - slowest + 2;
  const weights = kernelWeights(alpha, slowest, count, perOctave);
  return { rates: weights.map((_, m) => (m ? rateOf(slowest + m - 1, perOctave) : 0)), weights };
}
