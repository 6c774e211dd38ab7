// Each mode obeys S' = rate · S + f, which has a closed form wherever f is a straight line.
import { complexes, type Complexes, type Modes } from './relaxation-modes.js';

/** Below this |z|², φ-functions cancel in closed form and are summed as series. */
const SERIES_LIMIT = 0.25;
/** 1 / (n + 2)!, as far as the series needs at its limit. */
const SERIES = [
  1 / 2,
  1 / 6,
  1 / 24,
  1 / 120,
  1 / 720,
  1 / 5040,
  1 / 40320,
  1 / 362880,
  1 / 3628800,
  1 / 39916800,
  1 / 479001600,
  1 / 6227020800,
  1 / 87178291200,
  1 / 1307674368000,
];

/** The mean over [0, 1] of e^(-x u) times the straight line from `start` to `end`. */
export function dampedMean(x: number, start: number, end: number): number {
  const flat = x === 0 ? 1 : -Math.expm1(-x) / x;
  const ramp =
    x * x < SERIES_LIMIT ? SERIES.reduceRight((sum, c) => c - x * sum, 0) : (1 - flat) / x;
  return start * ramp + end * (flat - ramp);
}

/**
 * The modes at one time. Only the first `live` remember the past. The faster ones have settled on the
 * last straight line, at -level / rate - slope / rate², and are summed in closed form.
 */
export class ModeState {
  private values: Complexes = complexes(0);
  private live = 0;
  /** Of the forcing at this time; absent at t = 0. */
  private line?: { level: number; slope: number };

  copy(): ModeState {
    const { re, im } = this.values;
    const values = { re: re.slice(0, this.live), im: im.slice(0, this.live) };
    return Object.assign(new ModeState(), { values, live: this.live, line: this.line });
  }

  get bytes(): number {
    return 16 * this.values.re.length;
  }

  /** The values of the first `count` modes at least. Those that were not live get their settled values. */
  valuesOf({ reciprocals, starts }: Modes, count: number): Complexes {
    if (count > this.values.re.length) {
      const wider = complexes(count);
      wider.re.set(this.values.re);
      wider.im.set(this.values.im);
      this.values = wider;
    }
    const { values, line } = this;
    for (let m = this.live; m < count; m++) {
      const x = reciprocals.re[m];
      const y = reciprocals.im[m];
      const re = line ? -line.level - line.slope * x : 0;
      const im = line ? -line.slope * y : 0;
      values.re[m] = line ? re * x - im * y : starts.re[m];
      values.im[m] = line ? re * y + im * x : starts.im[m];
    }
    return values;
  }

  /** Moves on by `length`, while the forcing goes from `start` to `end`, and gives the solution there. */
  advance(modes: Modes, length: number, start: number, end: number): number {
    const count = modes.countOutlasting(length);
    const { re, im } = this.valuesOf(modes, count);
    const { re: rateRe, im: rateIm } = modes.rates;
    const { re: weightRe, im: weightIm } = modes.weights;
    const [area, rise] = [start * length, (end - start) * length];
    let sum = 0;
    for (let m = 0; m < count; m++) {
      // With z = x + iy: e = e^z - 1, p = φ_1(z) = e / z and q = φ_2(z) = (p - 1) / z.
      const x = rateRe[m] * length;
      const y = rateIm[m] * length;
      const square = x * x + y * y;
      let eRe: number, eIm: number, pRe: number, pIm: number, qRe: number, qIm: number;
      if (square < SERIES_LIMIT) {
        let n = square < 1e-7 ? 3 : square < 1e-4 ? 5 : square < 1e-2 ? 9 : SERIES.length - 1;
        qRe = SERIES[n];
        qIm = 0;
        while (n > 0) {
          const next = SERIES[--n] + (qRe * x - qIm * y);
          qIm = qRe * y + qIm * x;
          qRe = next;
        }
        pRe = 1 + (qRe * x - qIm * y);
        pIm = qRe * y + qIm * x;
        eRe = pRe * x - pIm * y;
        eIm = pRe * y + pIm * x;
      } else {
        const size = Math.exp(x);
        const overRe = modes.reciprocals.re[m] / length;
        const overIm = modes.reciprocals.im[m] / length;
        eRe = size * Math.cos(y) - 1;
        eIm = size * Math.sin(y);
        pRe = eRe * overRe - eIm * overIm;
        pIm = eRe * overIm + eIm * overRe;
        qRe = (pRe - 1) * overRe - pIm * overIm;
        qIm = (pRe - 1) * overIm + pIm * overRe;
      }
      const a = re[m];
      const b = im[m];
      re[m] = a + (eRe * a - eIm * b + (area * pRe + rise * qRe));
      im[m] = b + (eRe * b + eIm * a + (area * pIm + rise * qIm));
      sum += weightRe[m] * re[m] - weightIm[m] * im[m];
    }
    const slope = (end - start) / length;
    this.live = count;
    this.line = { level: end, slope };
    return sum - end * modes.overRate[count] - slope * modes.overSquare[count];
  }
}
