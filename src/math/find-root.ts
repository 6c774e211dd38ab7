// A zero of a small system of equations, by Newton's method with differences and a line search.
import { allFinite, maxAbs } from '../base/arrays.js';
import { Jacobian } from './jacobian.js';
import { factored } from './matrices.js';

const MAX_ITERATIONS = 100;
const MAX_HALVINGS = 40;
const DIFFERENCE = 2 ** -26;
/** A step below this share of x that lowers nothing has met the noise of f. */
const NOISE = 1e-9;

/** Moves x to a zero of f. The residual f should have the units of x, as x - g(x) has. */
export function findRoot(
  f: (x: Float64Array, out: Float64Array) => void,
  x: Float64Array,
): 'found' | 'not finite' | 'not converged' {
  const jacobian = new Jacobian(x.length);
  const [residual, trial, trialResidual] = [x.slice(), x.slice(), x.slice()];
  f(x, residual);
  // A guess of 0 often lies outside the domain, as for x / y or log y.
  if (!allFinite(residual) && x.includes(0))
    f(
      x.map((value, i) => (x[i] = value || 1)),
      residual,
    );
  if (!allFinite(residual)) return 'not finite';
  for (let iteration = 0; iteration < MAX_ITERATIONS && maxAbs(residual) > 0; iteration++) {
    const shifts = x.map(
      (value, i) => DIFFERENCE * (Math.abs(value) || Math.abs(residual[i]) || maxAbs(residual)),
    );
    jacobian.differences((_, y, out) => f(y, out), 0, x, residual, shifts);
    const step = residual.slice();
    factored(jacobian.values, x.length).solve(step);
    if (!allFinite(step)) step.set(residual);
    if (step.every((change, i) => Math.abs(change) <= Number.EPSILON * Math.abs(x[i]))) break;
    let lowered = false;
    for (let halvings = 0; !lowered && halvings < MAX_HALVINGS; halvings++) {
      for (let i = 0; i < x.length; i++) trial[i] = x[i] - step[i] / 2 ** halvings;
      f(trial, trialResidual);
      lowered = maxAbs(trialResidual) < maxAbs(residual);
    }
    if (!lowered) return maxAbs(step) <= NOISE * maxAbs(x) ? 'found' : 'not converged';
    x.set(trial);
    residual.set(trialResidual);
  }
  return maxAbs(residual) <= NOISE * maxAbs(x) + 1e-250 ? 'found' : 'not converged';
}
