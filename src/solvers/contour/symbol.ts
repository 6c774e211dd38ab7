// Generating functions Σ x_j e^(-sj) of the product-trapezoid rule. Poisson's summation formula
// gives them all through Q_β(s) = Σ_k (s + 2πik)^-β, whose terms with k ≠ 0 are a power series in s
// with values of Riemann's ζ, convergent for |s| < 2π. The weights have K = 4 sinh²(s/2) · Q_(α+2).
import { newDoubles } from '../../math/dense-kernels.js';

/** The series are used for |s| < 0.9, where (0.9 / 2π)^20 is 1e-17. Two more terms carry the factor s². */
export const SERIES_TERMS = 22;

/** A sequence in j = n - 1, as multiples of the six that the rule is made of. */
export interface Source {
  /** 1, 0, 0, ... */
  readonly impulse?: number;
  /** 1, 1, 1, ... */
  readonly constant?: number;
  /** n */
  readonly ramp?: number;
  /** The weights of the values from t_1 on, with generating function K. */
  readonly weights?: number;
  /** The weights of the value at t = 0. */
  readonly start?: number;
  /** n^α / Γ(α + 1): the rule applied to a constant. */
  readonly power?: number;
}

/** The function (s^-α · singular(s) + regular(s)) / s², by two power series. */
export interface GeneratingFunction {
  readonly singular: Float64Array;
  readonly regular: Float64Array;
}

/** B_2k / (2k)! */
const BERNOULLI = [
  1 / 12,
  -1 / 720,
  1 / 30240,
  -1 / 1209600,
  1 / 47900160,
  -691 / 1307674368000,
  1 / 74724249600,
  -3617 / 10670622842880000,
  43867 / 5109094217170944000,
  -174611 / 802857662698291200000,
];
/** With this many terms summed directly, the Euler-Maclaurin remainder is below 1e-19. */
const DIRECT_TERMS = 10;

/** Entry n is the sum of (2πik)^(-α-n) over k ≠ 0, which is 2 (2π)^(-α-n) ζ(α + n) cos(π(α + n)/2), for n ≥ 1. */
function latticeSums(alpha: number): Float64Array {
  const sums = newDoubles(SERIES_TERMS + 2);
  for (let k = DIRECT_TERMS; k >= 1; k--) {
    for (let n = 1, power = k ** -alpha / k; n < sums.length; n++, power /= k) {
      let share = 1;
      if (k === DIRECT_TERMS) {
        const x = alpha + n;
        share = k / (alpha + (n - 1)) + 1 / 2;
        for (let i = 0, factor = x / k; i < BERNOULLI.length; i++) {
          share += BERNOULLI[i] * factor;
          factor *= ((x + 2 * i + 1) * (x + 2 * i + 2)) / (k * k);
        }
      }
      sums[n] += share * power;
    }
  }
  // Written so that the cosine keeps its digits near α = 1, where it decides how long a grid rings.
  const [cos, sin] = [Math.sin((Math.PI / 2) * (1 - alpha)), Math.sin((Math.PI / 2) * alpha)];
  const cosines = [cos, -sin, -cos, sin];
  for (let n = 1, scale = 2 * (2 * Math.PI) ** -alpha; n < sums.length; n++) {
    scale /= 2 * Math.PI;
    sums[n] *= scale * cosines[n % 4];
  }
  return sums;
}

function seriesOf(coefficient: (k: number) => number): Float64Array {
  const series = newDoubles(SERIES_TERMS);
  for (let k = 0; k < SERIES_TERMS; k++) series[k] = coefficient(k);
  return series;
}

function seriesProduct(a: Float64Array, b: Float64Array): Float64Array {
  const series = newDoubles(SERIES_TERMS);
  for (let i = 0; i < SERIES_TERMS; i++) {
    for (let k = i; k < SERIES_TERMS; k++) series[k] += a[i] * b[k - i];
  }
  return series;
}

/** The Taylor series of Q_(α+n), from the sums of (s + 2πik)^(-α-m) at its centre. */
function taylorSeries(alpha: number, n: number, sum: (m: number) => number): Float64Array {
  let binomial = 1;
  return seriesOf((k) => {
    if (k > 0) binomial *= -(alpha + (n + k - 1)) / k;
    return binomial * sum(n + k);
  });
}

function makeElementary(): Record<
  'square' | 'exp' | 'expm1' | 'sinh' | 'constant' | 'ramp' | 'weights' | 'start' | 'power',
  Float64Array
> {
  const inverseFactorial = (k: number): number =>
    k < 0 ? 0 : k === 0 ? 1 : inverseFactorial(k - 1) / k;
  // s / (1 - e^-s)
  const bernoulli = seriesOf((k) => (k < 2 ? 1 / (k + 1) : k % 2 ? 0 : BERNOULLI[k / 2 - 1]));
  const weights = seriesOf((k) => (k > 0 && k % 2 === 0 ? 2 * inverseFactorial(k) : 0));
  const power = seriesOf((k) => inverseFactorial(k - 1));
  return {
    // s², s² e^s, s² (e^s - 1) and s² · 4 sinh²(s/2)
    square: seriesOf((k) => (k === 2 ? 1 : 0)),
    exp: seriesOf((k) => inverseFactorial(k - 2)),
    expm1: seriesOf((k) => (k > 2 ? inverseFactorial(k - 2) : 0)),
    sinh: seriesOf((k) => weights[k - 2] ?? 0),
    constant: seriesOf((k) => bernoulli[k - 1] ?? 0),
    ramp: seriesProduct(bernoulli, bernoulli),
    // The singular parts, which do not depend on α.
    weights,
    power,
    start: seriesOf((k) => Math.max(0, k - 1) * inverseFactorial(k)),
  };
}

let elementary: ReturnType<typeof makeElementary> | undefined;

/** The rule of one order α. */
export class RuleSymbol {
  private readonly sums: Float64Array;
  private readonly regular: Record<'weights' | 'start' | 'power', Float64Array>;
  private readonly elementary = (elementary ??= makeElementary());

  constructor(readonly alpha: number) {
    const sums = (this.sums = latticeSums(alpha));
    const [first, second] = [1, 2].map((n) => taylorSeries(alpha, n, (m) => sums[m]));
    const { exp, expm1, sinh } = this.elementary;
    // The powers have e^s Q_(α+1). The start weights are what K / (1 - e^-s) leaves of that.
    const [power, later] = [seriesProduct(exp, first), seriesProduct(expm1, second)];
    const start = seriesOf((k) => power[k] - later[k]);
    this.regular = { weights: seriesProduct(sinh, second), power, start };
  }

  /** Valid near s = 0. */
  generatingFunction(source: Source): GeneratingFunction {
    const { impulse = 0, constant = 0, ramp = 0, weights = 0, start = 0, power = 0 } = source;
    const { elementary: e, regular: r } = this;
    const [singular, regular] = [newDoubles(SERIES_TERMS), newDoubles(SERIES_TERMS)];
    for (let k = 0; k < SERIES_TERMS; k++) {
      singular[k] = weights * e.weights[k] + start * e.start[k] + power * e.power[k];
      regular[k] = weights * r.weights[k] + start * r.start[k] + power * r.power[k];
      regular[k] += impulse * e.square[k] + constant * e.constant[k] + ramp * e.ramp[k];
    }
    return { singular, regular };
  }

  /** Q_(α+n)(iπ + x) as a power series in x. It is real, as the sum runs over the odd multiples of iπ. */
  alternatingSeries(n: number): Float64Array {
    const { alpha, sums } = this;
    // 2^(α+m) - 1, without cancellation.
    const excess = Math.expm1(alpha * Math.LN2);
    return taylorSeries(alpha, n, (m) => sums[m] * (2 ** m * excess + (2 ** m - 1)));
  }
}
