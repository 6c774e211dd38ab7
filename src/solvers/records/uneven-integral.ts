// Fractional integrals at uneven times. The last interval before a knot is integrated in closed form.
// The earlier ones enter through a kernel that is a sum of exponentials, each of which carries its
// own running integral, so a row costs three updates for each octave between its interval and the span.
import { DECAYED, powerKernel, type Exponentials } from '../../memory/exponentials.js';
import type { Task } from '../../base/task.js';
import { gamma } from '../../math/gamma.js';
import { shortestInterval, type Pieces } from './pieces.js';

const PER_OCTAVE = 3;
const ROWS_A_BLOCK = 2 ** 11;
/** A mode this small would soon be a denormal number, and those are slow. */
const NEGLIGIBLE = 1e-290;

/** t^(order-1) / Γ(order) for -1 < order ≤ 1. Below 0 it is the derivative of the kernel one order up. */
function kernelOf(order: number, t: Float64Array): Exponentials {
  const [shortest, span] = [shortestInterval(t), t[t.length - 1] - t[0]];
  if (order > 0) return powerKernel(order, shortest, span, PER_OCTAVE);
  const { rates, weights } = powerKernel(order + 1, shortest, span, PER_OCTAVE);
  return { rates, weights: weights.map((weight, m) => -weight * rates[m]) };
}

/** The integrals of e^(-rate · age) times the function so far. Mode 0 has the rate 0. */
abstract class History {
  protected readonly rates: Float64Array;
  protected readonly weights: Float64Array;
  protected readonly modes: Float64Array;

  constructor(kernel: Exponentials) {
    this.rates = kernel.rates;
    this.weights = kernel.weights;
    this.modes = new Float64Array(this.rates.length);
  }

  /** Moves the first `count` modes over an interval, and gives the fractional integral at its end. */
  protected abstract advance(length: number, area: number, tilt: number, count: number): number;

  /** How many modes outlast an interval. */
  private countOutlasting(length: number): number {
    const { rates } = this;
    if (rates.length === 1) return 1;
    const octaves = Math.log2(DECAYED / (length * rates[1]));
    return Math.min(rates.length, 2 + Math.floor(PER_OCTAVE * octaves));
  }

  /** Sets the values at the knots after `from`, up to `to`. */
  run({ t, area, tilt }: Pieces, from: number, to: number, values: Float64Array): void {
    const { modes } = this;
    let live = 0;
    for (let k = from; k < to; k++) {
      const length = t[k + 1] - t[k];
      if (length === 0) {
        if (area[k] !== 0) for (let m = 0; m < modes.length; m++) modes[m] += area[k];
        values[k + 1] = values[k];
        continue;
      }
      live ||= this.countOutlasting(length);
      let next = k + 2;
      while (t[next] === t[k + 1]) next++;
      const needed = next < t.length ? this.countOutlasting(t[next] - t[k + 1]) : live;
      for (let m = live; m < needed; m++) modes[m] = 0;
      values[k + 1] = this.advance(length, area[k], tilt ? tilt[k] : 0, Math.max(live, needed));
      live = needed;
    }
    for (let m = 0; m < modes.length; m++) if (Math.abs(modes[m]) < NEGLIGIBLE) modes[m] = 0;
  }
}

/** Orders up to 1. */
class LineHistory extends History {
  private readonly ofArea: number;
  private readonly ofTilt: number;

  constructor(
    private readonly order: number,
    t: Float64Array,
  ) {
    super(kernelOf(order, t));
    this.ofArea = 1 / gamma(order + 1);
    this.ofTilt = (1 - order) / (2 * gamma(order + 2));
  }

  protected advance(length: number, area: number, tilt: number, count: number): number {
    const { rates, weights, modes } = this;
    let sum = weights[0] * modes[0];
    modes[0] += area;
    for (let first = 1; first <= PER_OCTAVE && first < count; first++) {
      // With x = rate · length: loss is 1 - e^-x, and flat and tilted are the means of e^(-x(1-u))
      // and of (u - 1/2) e^(-x(1-u)) over [0, 1]. The slowest x is below 2^-9, where five terms are
      // exact, and each octave follows from the one below by halving the interval.
      const x = rates[first] * length;
      let flat = 1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x / 120)));
      let tilted = x * (1 / 12 - x * (1 / 24 - x * (1 / 80 - x / 360)));
      let loss = x * flat;
      for (let m = first; m < count; m += PER_OCTAVE) {
        const left = modes[m] - loss * modes[m];
        sum += weights[m] * left;
        modes[m] = left + (area * flat + tilt * tilted);
        const mean = 1 - 0.5 * loss;
        tilted = 0.5 * mean * tilted + 0.125 * flat * loss;
        flat *= mean;
        loss *= 2 - loss;
      }
    }
    return sum + (length ** this.order / length) * (area * this.ofArea + tilt * this.ofTilt);
  }
}

/** Enough terms of a series in x for the largest x at which `PolynomialHistory` sums one. */
const SERIES_TERMS = 36;

/** Orders above 1: whole integrations give a polynomial on each interval, and the fraction acts on that. */
class PolynomialHistory extends History {
  private readonly fraction: number;
  /** The polynomial's derivatives at the last knot, and the same times powers of the interval. */
  private readonly derivatives: Float64Array;
  private readonly taylor: Float64Array;
  private readonly ofTaylor: Float64Array;
  private readonly inverseFactorials: Float64Array;
  private readonly series = new Float64Array(SERIES_TERMS);
  /** Entry n is the x up to which the terms after the n-th are below round-off. */
  private readonly reach = this.series.map((_, n) => (1e-17 * gamma(n + 3)) ** (1 / (n + 1)));
  private readonly losses: Float64Array;

  constructor(order: number, t: Float64Array) {
    const whole = Math.ceil(order) - 1;
    super(kernelOf(order - whole, t));
    this.fraction = order - whole;
    this.derivatives = new Float64Array(whole);
    this.taylor = new Float64Array(whole + 2);
    this.ofTaylor = this.taylor.map((_, k) => 1 / gamma(k + 1 + this.fraction));
    this.inverseFactorials = new Float64Array(whole + 3 + SERIES_TERMS).map(
      (_, k) => 1 / gamma(k + 1),
    );
    this.losses = new Float64Array(this.rates.length);
  }

  private expand(length: number, area: number, tilt: number): void {
    const { derivatives, taylor, inverseFactorials } = this;
    const whole = derivatives.length;
    const [start, rise] = [(area - tilt / 2) / length, tilt / length];
    let power = 1;
    for (let k = 0; k < whole; k++, power *= length) taylor[k] = derivatives[k] * power;
    taylor[whole] = start * power;
    taylor[whole + 1] = rise * power;
    for (let i = 0; i < whole; i++) {
      let sum = start * inverseFactorials[whole - i] + rise * inverseFactorials[whole + 1 - i];
      for (let k = whole - 1; k >= i; k--)
        sum = sum * length + derivatives[k] * inverseFactorials[k - i];
      derivatives[i] = sum;
    }
  }

  protected advance(length: number, area: number, tilt: number, count: number): number {
    const { taylor } = this;
    this.expand(length, area, tilt);
    let local = 0;
    for (let k = 0; k < taylor.length; k++) local += taylor[k] * this.ofTaylor[k];
    // The interval adds length · Σ taylor[k] · φ_(k+1)(-rate · length) to a mode, with the
    // φ-functions of exponential integrators.
    const earlier =
      taylor.length === 3 ? this.byDoubling(length, count) : this.bySeries(length, count);
    return earlier + length ** this.fraction * local;
  }

  /** For parabolas. As in `LineHistory`, each octave follows from the one below. */
  private byDoubling(length: number, count: number): number {
    const { rates, weights, modes, taylor } = this;
    const [a, b, c] = [length * taylor[0], length * taylor[1], length * taylor[2]];
    let sum = weights[0] * modes[0];
    modes[0] += a + b / 2 + c / 6;
    for (let first = 1; first <= PER_OCTAVE && first < count; first++) {
      const x = rates[first] * length;
      let phi3 = 1 / 6 - x * (1 / 24 - x * (1 / 120 - x * (1 / 720 - x / 5040)));
      let phi2 = 1 / 2 - x * phi3;
      let phi1 = 1 - x * phi2;
      let loss = x * phi1;
      for (let m = first; m < count; m += PER_OCTAVE) {
        const left = modes[m] - loss * modes[m];
        sum += weights[m] * left;
        modes[m] = left + (a * phi1 + b * phi2 + c * phi3);
        const twice = 2 - loss;
        phi3 = 0.125 * (twice * phi3 + (phi2 + 0.5 * phi1));
        phi2 = 0.25 * (twice * phi2 + phi1);
        phi1 *= 0.5 * twice;
        loss *= twice;
      }
    }
    return sum;
  }

  /** For any degree. The recurrence of the φ-functions cancels for small x, and their series for large x. */
  private bySeries(length: number, count: number): number {
    const { rates, weights, modes, taylor, series, losses, inverseFactorials } = this;
    const seriesLimit = 1 + taylor.length / 3;
    let sum = 0;
    let terms = 0;
    let nextTerm = 0;
    for (let m = 0; m < count; m++) {
      const x = rates[m] * length;
      const below = m > PER_OCTAVE ? losses[m - PER_OCTAVE] : 0;
      const loss = (losses[m] = m > PER_OCTAVE ? below * (2 - below) : -Math.expm1(-x));
      let gain = 0;
      if (x <= seriesLimit) {
        for (; terms < SERIES_TERMS && x >= nextTerm; nextTerm = this.reach[terms++]) {
          series[terms] = 0;
          for (let k = 0; k < taylor.length; k++)
            series[terms] += taylor[k] * inverseFactorials[terms + k + 1];
        }
        for (let n = terms - 1; n >= 0; n--) gain = series[n] - x * gain;
      } else {
        for (let k = 0, phi = loss / x; k < taylor.length; phi = (inverseFactorials[++k] - phi) / x)
          gain += taylor[k] * phi;
      }
      const left = modes[m] - loss * modes[m];
      sum += weights[m] * left;
      modes[m] = left + length * gain;
    }
    return sum;
  }
}

/**
 * The integral of order -1 < order ≤ 10 up to each knot, where a negative order is Riemann-Liouville's
 * derivative. It is the limit from the left, so an impulse at a knot does not count there yet.
 */
export async function integrateUneven(
  pieces: Pieces,
  order: number,
  task: Task,
): Promise<Float64Array> {
  const { t, area } = pieces;
  const values = new Float64Array(t.length);
  if (t[t.length - 1] === t[0]) return values;
  const history = order > 1 ? new PolynomialHistory(order, t) : new LineHistory(order, t);
  for (let from = 0; from < area.length; from += ROWS_A_BLOCK) {
    history.run(pieces, from, Math.min(area.length, from + ROWS_A_BLOCK), values);
    task.progress(from / area.length);
    await task.breathe();
  }
  return values;
}
