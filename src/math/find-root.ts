// A zero of a small system of equations, by Newton's method with differences and a line search.
import { allFinite, maxAbs } from '../base/arrays.js';
import { Jacobian } from './jacobian.js';
import { factored } from './matrices.js';

const MAX_ITERATIONS = 200;
const MAX_HALVINGS = 100;
const DIFFERENCE = 2 ** -26;
/** A step that lowers nothing has met the noise of f, if it is below this share of x or below the round-off of 1. */
const NOISE = 1e-9;

type Residual = (x: Float64Array, out: Float64Array) => void;

/** Moves x along -step, if some share of that lowers the residual. */
function descend(
  f: Residual,
  x: Float64Array,
  residual: Float64Array,
  step: Float64Array,
): boolean {
  const [trial, lower] = [x.slice(), x.slice()];
  for (let halvings = 0; halvings < MAX_HALVINGS; halvings++) {
    for (let i = 0; i < x.length; i++) trial[i] = x[i] - step[i] / 2 ** halvings;
    if (trial.every((value, i) => value === x[i])) break;
    f(trial, lower);
    if (!(maxAbs(lower) < maxAbs(residual))) continue;
    x.set(trial);
    residual.set(lower);
    return true;
  }
  return false;
}

/** `floor` is the least size that the differences assume of x. */
function newtonStep(
  f: Residual,
  x: Float64Array,
  residual: Float64Array,
  floor: number,
): Float64Array {
  const jacobian = new Jacobian(x.length);
  const shifts = x.map((value) => DIFFERENCE * Math.max(Math.abs(value), floor));
  jacobian.differences((_, y, out) => f(y, out), 0, x, residual, shifts);
  const step = residual.slice();
  factored(jacobian.values, x.length).solve(step);
  return step;
}

/** Moves x to a zero of f. */
export function findRoot(f: Residual, x: Float64Array): 'found' | 'not finite' | 'not converged' {
  const residual = x.slice();
  f(x, residual);
  if (!allFinite(residual) && x.includes(0)) {
    // A guess of 0 often lies outside the domain, as for x / y or log y.
    x.set(x.map((value) => value || 1));
    f(x, residual);
  }
  if (!allFinite(residual)) return 'not finite';
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    if (maxAbs(residual) === 0) return 'found';
    const step = newtonStep(f, x, residual, Math.min(1, maxAbs(residual)));
    if (allFinite(step) && descend(f, x, residual, step)) continue;
    if (maxAbs(step) <= NOISE * maxAbs(x)) return 'found';
    // Near 0 such short differences drown in the round-off of terms like exp(x).
    const wider = newtonStep(f, x, residual, 1);
    if (maxAbs(wider) <= NOISE * maxAbs(x) + 16 * Number.EPSILON) return 'found';
    const tries = [wider, residual.slice(), residual.map((value) => -value)].filter(allFinite);
    if (!tries.some((other) => descend(f, x, residual, other))) break;
  }
  return maxAbs(residual) <= NOISE * maxAbs(x) + 1e-30 ? 'found' : 'not converged';
}
