// Exact solutions of the demo's examples.
import { mittagLeffler } from '../../src/math/mittag-leffler.js';

const GAMMA_OF_7_4 = 0.9190625268488832;

export const relaxation = (alpha, t, mass = -1) => mittagLeffler(mass * t ** alpha, alpha);

export const paper = (t) =>
  relaxation(0.8, t) + GAMMA_OF_7_4 * t ** 1.55 * mittagLeffler(-(t ** 0.8), 0.8, 2.55);

/** Each row ends in the value, and `exact` takes the entries before it. */
export const worstError = (rows, exact) =>
  rows.reduce((worst, row) => Math.max(worst, Math.abs(row.at(-1) - exact(...row))), 0);

/** Of a sweep's rows, few enough for the Mittag-Leffler function to be quick. */
export const thinned = (rows) => rows.filter((_, k) => k % 37 === 0);

export const DECAYING_WAVE = {
  view: 'field',
  equations: 'D^alpha u = lap(u); u(x, y, 0) = sin(x)*cos(2*y)',
  domain: 'x = 0:2*pi, y = 0:pi',
  tEnd: '1',
  tolerance: '1e-3',
  cells: '16',
};

export const decayingWave = (t, x, y) => relaxation(0.9, t, -5) * Math.sin(x) * Math.cos(2 * y);

export const PLANE = {
  view: 'sweep',
  diagram: 'plane',
  equations: "u' = -k*u^2",
  tEnd: '1',
  swept: 'k',
  sweepFrom: '0',
  sweepTo: '2',
  second: 'u(0)',
  secondFrom: '1',
  secondTo: '2',
  points: '3',
};

export const plane = (k, start) => start / (1 + k * start);
