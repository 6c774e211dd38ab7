// The rule's own characteristic function: the generating function of the system's column, at z = e^-x.
import type { Complex } from '../base/complex.js';
import { trapezoidSymbol } from '../math/trapezoid-symbol.js';
import type { Power } from './power-sum.js';

/** `powers` are those of the equation's characteristic function, with the whole interval as the unit of time. */
export function columnSymbol(powers: readonly Power[], steps: number, x: Complex): Complex {
  let [re, im] = [0, 0];
  for (const { order, sign, logSize } of powers) {
    const size = sign * Math.exp(logSize - order * Math.log(steps));
    const symbol = order === 0 ? { re: 1, im: 0 } : trapezoidSymbol(order, x);
    re += size * symbol.re;
    im += size * symbol.im;
  }
  return { re, im };
}

/** Away from its zeros the symbol turns little between frequencies in this ratio. */
const RATIO = 2;

/**
 * How many of the rule's modes grow by more than e^rate a step. By the argument principle
 * (Nyquist's criterion), the symbol winds round 0 once for each along Re x = rate. It turns fastest near the
 * equation's own `frequencies`.
 */
export function growingModes(
  powers: readonly Power[],
  steps: number,
  rate: number,
  frequencies: readonly number[],
): number {
  const angleAt = (im: number): number => {
    // Closer to the axis than round-off, the side on which an undamped mode lies is chance.
    const value = columnSymbol(powers, steps, { re: Math.max(rate, 1e-12 * im), im });
    return Math.atan2(value.im, value.re);
  };
  const turn = (a: number, b: number, from: number, to: number): number => {
    const change = to - from - 2 * Math.PI * Math.round((to - from) / (2 * Math.PI));
    if (!(Math.abs(change) > Math.PI / 2) || b - a < 1e-15 * b) return change;
    const middle = (a + b) / 2;
    const angle = angleAt(middle);
    return turn(a, middle, from, angle) + turn(middle, b, angle, to);
  };
  const places = [
    0,
    1,
    1.5,
    2,
    2.4,
    2.8,
    Math.PI,
    ...frequencies.filter((im) => im > 0 && im < Math.PI),
  ];
  for (let im = rate / 4; im < 1; im *= im < 4 * rate ? Math.sqrt(RATIO) : RATIO) places.push(im);
  const angles = places.sort((a, b) => a - b).map(angleAt);
  let total = 0;
  for (let j = 1; j < places.length; j++)
    total += turn(places[j - 1], places[j], angles[j - 1], angles[j]);
  return Math.round(Math.abs(total) / Math.PI);
}
