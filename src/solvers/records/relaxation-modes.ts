// The response of D^α y = mass · y + f to an impulse, on 0 < t ≤ 1, as a sum of complex exponentials:
// the trapezoid rule for the inverse Laplace transform of 1 / (s^α - mass), on the hyperbola
//   s(u) = scale · (1 + sin(iu - π/4))
// of Weideman and Trefethen. A pole adds a mode of its own, weighted by the share that the rule misses.
import { DECAYED } from '../../memory/exponentials.js';

/** The integrand is analytic for |Im u| < π/4, so the rule errs by about exp(-π² / (2 · SPACING)) = 7e-18. */
const SPACING = 1 / 8;
/** A pole this far inside the hyperbola is as harmless as the branch cut next to it. */
const HARMLESS_DEPTH = 0.75;
/** Modes are tabulated this far past the fastest that is needed, so that the rest are lumped exactly. */
const TAIL_RATIO = 1e15;
/** Then the fastest rate is still a double. */
export const SHORTEST_TIME = 1e-280;

export interface Complexes {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

export const complexes = (length: number): Complexes => ({
  re: new Float64Array(length),
  im: new Float64Array(length),
});

export interface UnitRelaxation {
  readonly alpha: number;
  readonly mass: number;
  /** y(0) and y'(0). */
  readonly initial: readonly [number, number];
}

interface Pole {
  readonly size: number;
  readonly angle: number;
  /** The share of its residue that the trapezoid rule misses, with that of its mirror image. */
  readonly share: readonly [size: number, angle: number];
}

/** The pole with s^α = mass, and how far it keeps from the nodes: 0 on one, and 1 or more well off. */
function poleOf({ alpha, mass }: UnitRelaxation, scale: number): [Pole | undefined, number] {
  if (mass === 0 || (mass < 0 && alpha <= 1)) return [undefined, 1];
  const [size, angle] = [Math.abs(mass) ** (1 / alpha), mass > 0 ? 0 : Math.PI / alpha];
  // Its place u on the hyperbola's plane, by the complex arcsine of s / scale - 1.
  const [x, y] = [(size / scale) * Math.cos(angle) - 1, (size / scale) * Math.sin(angle)];
  const focal = Math.max(1, Math.hypot(x + 1, y) / 2 + Math.hypot(x - 1, y) / 2);
  const depth = -Math.PI / 4 - Math.asin(Math.max(-1, Math.min(1, x / focal)));
  if (depth > HARMLESS_DEPTH) return [undefined, 1];
  const phase = mass > 0 ? 0 : (2 * Math.PI * Math.acosh(focal)) / SPACING;
  const growth = Math.exp((2 * Math.PI * depth) / SPACING);
  // The share is 1 / (1 + exp(-2πi u / SPACING)).
  const [re, im] = [1 + growth * Math.cos(phase), -growth * Math.sin(phase)];
  const clearance = Math.hypot(re, im);
  const share = [(mass > 0 ? 1 : 2) / clearance, -Math.atan2(im, re)] as const;
  return [{ size, angle, share }, clearance];
}

/** The response is the real part of Σ weight · e^(rate · t). Mode 0 is the pole's, and the rest follow from slow to fast. */
export class Modes {
  readonly count: number;
  readonly rates: Complexes;
  readonly reciprocals: Complexes;
  readonly weights: Complexes;
  /** What each mode holds at t = 0, for the initial values. */
  readonly starts: Complexes;
  /** Entry m sums weight / rate, and weight / rate², over all modes from m on, those past the table too. */
  readonly overRate: Float64Array;
  readonly overSquare: Float64Array;
  private readonly scale: number;

  /** For times from `shortest` on. The hyperbola's scale is `nearScale`, or a little more to dodge a pole. */
  constructor(
    private readonly equation: UnitRelaxation,
    nearScale: number,
    readonly shortest: number,
  ) {
    let scale = nearScale;
    while (poleOf(equation, scale)[1] < 0.7) scale *= Math.exp(SPACING / 4);
    this.scale = scale;
    const count = (this.count = this.countOutlasting(shortest / TAIL_RATIO));
    this.rates = complexes(count);
    this.reciprocals = complexes(count);
    this.weights = complexes(count);
    this.starts = complexes(count);
    this.setPole(poleOf(equation, scale)[0]);
    for (let m = 1; m < count; m++) this.setNode(m, (m - 0.5) * SPACING);
    this.overRate = new Float64Array(count + 1);
    this.overSquare = new Float64Array(count + 1);
    this.sumTails();
  }

  /** How many modes outlast a time. */
  countOutlasting(time: number): number {
    const u = Math.acosh(Math.SQRT2 * (1 + DECAYED / (this.scale * time)));
    return 1 + Math.ceil(u / SPACING);
  }

  /** Σ weight · numerator / (s - rate) over the table, in its real part. */
  resolvent(s: number, numerator: (m: number) => readonly [number, number]): number {
    const { rates, weights } = this;
    let sum = 0;
    for (let m = this.count - 1; m >= 0; m--) {
      if (weights.re[m] === 0 && weights.im[m] === 0) continue;
      const [re, im] = numerator(m);
      const size = Math.hypot(s - rates.re[m], rates.im[m]);
      const [x, y] = [(s - rates.re[m]) / size, rates.im[m] / size];
      const [a, b] = [weights.re[m] / size, weights.im[m] / size];
      sum += (a * x - b * y) * re - (a * y + b * x) * im;
    }
    return sum;
  }

  private set(m: number, size: number, angle: number, weight: number, phase: number): void {
    const { alpha, initial } = this.equation;
    const put = ({ re, im }: Complexes, length: number, turn: number): void => {
      re[m] += length * Math.cos(turn);
      im[m] += length * Math.sin(turn);
    };
    put(this.rates, size, angle);
    put(this.reciprocals, 1 / size, -angle);
    put(this.weights, weight, phase);
    initial.forEach((value, k) => {
      const power = alpha - 1 - k;
      if (value !== 0) put(this.starts, value * size ** power, power * angle);
    });
  }

  private setPole(pole?: Pole): void {
    if (!pole) return this.set(0, 1, Math.PI, 0, 0);
    const { alpha } = this.equation;
    const { size, angle, share } = pole;
    const residue = size ** (1 - alpha) / alpha;
    this.set(0, size, angle, share[0] * residue, share[1] + (1 - alpha) * angle);
    // The cosine of π/2 in doubles is not 0, and an order near 2 has little other damping.
    if (angle > 0) this.rates.re[0] = -size * Math.sin((Math.PI * (2 - alpha)) / (2 * alpha));
  }

  private setNode(m: number, u: number): void {
    const { alpha, mass } = this.equation;
    const [cosh, sinh] = [Math.SQRT1_2 * Math.cosh(u), Math.SQRT1_2 * Math.sinh(u)];
    const [radius, angle] = [Math.hypot(1 - cosh, sinh), Math.atan2(sinh, 1 - cosh)];
    const size = this.scale * radius;
    // s^α - mass, divided by |s|^α, which may pass the range of doubles.
    const [re, im] = [Math.cos(alpha * angle) - mass * size ** -alpha, Math.sin(alpha * angle)];
    const speed = ((SPACING / Math.PI) * Math.hypot(cosh, sinh)) / radius;
    const weight = (speed * size ** (1 - alpha)) / Math.hypot(re, im);
    this.set(m, size, angle, weight, Math.atan2(sinh, cosh) - Math.atan2(im, re));
  }

  private sumTails(): void {
    const { count, weights, reciprocals, overRate, overSquare } = this;
    const { alpha, mass } = this.equation;
    // For a small order the sum of weight / rate converges slowly. Its part beyond the table is the
    // difference of the tabulated transform from the exact one.
    const s = 1 / this.shortest;
    overRate[count] = this.resolvent(s, () => [1, 0]) - 1 / (s ** alpha - mass);
    for (let m = count - 1; m > 0; m--) {
      const [x, y] = [reciprocals.re[m], reciprocals.im[m]];
      const [re, im] = [
        weights.re[m] * x - weights.im[m] * y,
        weights.re[m] * y + weights.im[m] * x,
      ];
      overRate[m] = overRate[m + 1] + re;
      overSquare[m] = overSquare[m + 1] + (re * x - im * y);
    }
  }
}
