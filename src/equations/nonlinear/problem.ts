import { messageOf, VolterraError } from '../../base/errors.js';
import {
  checkFinite,
  checkKeys,
  checkNumbers,
  checkPositive,
  invalid,
  isArrayOfAnyKind,
  type Numbers,
} from '../../base/validate.js';

/**
 * The equation D^alpha y = rhs(t, y) on [0, tEnd], with the Caputo derivative.
 *
 * @example
 * ```ts
 * import type { NonlinearProblem } from 'volterra-qtt';
 * const logistic: NonlinearProblem = { alpha: 0.7, rhs: (t, y) => y * (1 - y), y0: 0.1, tEnd: 10 };
 * ```
 */
export interface NonlinearProblem {
  /** Greater than 0 and at most 1. */
  alpha: number;
  rhs: (t: number, y: number) => number;
  /** The derivative of `rhs` by y. Without it, the trapezoid rule takes differences. */
  jacobian?: (t: number, y: number) => number;
  y0: number;
  tEnd: number;
}

/**
 * The system D^alpha_i y_i = rhs(t, y)_i on [0, tEnd]. The array `y` is reused from call to call.
 *
 * @example
 * ```ts
 * import type { NonlinearSystem } from 'volterra-qtt';
 * const pendulum: NonlinearSystem = {
 *   alpha: [1, 0.9],
 *   rhs: (t, y) => [y[1], -Math.sin(y[0])],
 *   y0: [1, 0],
 *   tEnd: 20,
 * };
 * ```
 */
export interface NonlinearSystem {
  /** One order for all components or one for each, greater than 0 and at most 1. */
  alpha: number | Numbers;
  rhs: (t: number, y: Float64Array) => Numbers;
  /** Row i holds the derivatives of component i of `rhs`. Without it, the trapezoid rule takes differences. */
  jacobian?: (t: number, y: Float64Array) => readonly Numbers[];
  y0: Numbers;
  tEnd: number;
}

/** Writes numbers, which need not be finite: a trial point may lie outside the function's domain. */
type Evaluate = (t: number, y: Float64Array, out: Float64Array) => void;

/** A checked problem. A scalar equation is a system of one. */
export interface Equations {
  readonly scalar: boolean;
  readonly alphas: Float64Array;
  readonly y0: Float64Array;
  readonly tEnd: number;
  readonly rhs: Evaluate;
  /** Row after row. */
  readonly jacobian?: Evaluate;
  readonly band?: readonly [lower: number, upper: number];
}

type Callback = (t: number, y: number | Float64Array) => unknown;

function call(name: string, f: Callback, t: number, y: number | Float64Array): unknown {
  try {
    return f(t, y);
  } catch (cause) {
    const message = `${name} threw at t = ${t}: ${messageOf(cause)}`;
    throw new VolterraError('CALLBACK_FAILED', message, { cause });
  }
}

function scalarFunction(name: string, f: Callback): Evaluate {
  return (t, y, out) => {
    const value = call(name, f, t, y[0]);
    if (typeof value !== 'number') throw invalid(`${name} at t = ${t}`, 'a number', value);
    out[0] = value;
  };
}

function copyRow(
  name: string,
  t: number,
  row: unknown,
  size: number,
  out: Float64Array,
  at: number,
): void {
  if (!isArrayOfAnyKind(row) || row.length !== size) {
    throw invalid(`${name} at t = ${t}`, `an array of ${size} numbers, like y0`, row);
  }
  for (let i = 0; i < size; i++) {
    const value = row[i];
    if (typeof value !== 'number')
      throw invalid(`entry ${i} of ${name} at t = ${t}`, 'a number', value);
    out[at + i] = value;
  }
}

function systemFunction(name: 'rhs' | 'jacobian', f: Callback, size: number): Evaluate {
  // The function gets a copy, which it may overwrite.
  const argument = new Float64Array(size);
  return (t, y, out) => {
    for (let i = 0; i < size; i++) argument[i] = y[i];
    const value = call(name, f, t, argument);
    if (name === 'rhs') return copyRow(name, t, value, size, out, 0);
    if (!isArrayOfAnyKind(value) || value.length !== size) {
      throw invalid(`jacobian at t = ${t}`, `an array of ${size} rows`, value);
    }
    for (let i = 0; i < size; i++) copyRow('a row of jacobian', t, value[i], size, out, i * size);
  };
}

function checkOrder(name: string, value: unknown): number {
  const alpha = checkFinite(name, value);
  if (alpha > 0 && alpha <= 1) return alpha;
  throw invalid(name, 'greater than 0 and at most 1 (write a higher order as a system)', value);
}

export function checkProblem(problem: NonlinearProblem | NonlinearSystem): Equations {
  checkKeys('the problem', problem, ['alpha', 'rhs', 'jacobian', 'y0', 'tEnd']);
  const { alpha, rhs, jacobian } = problem;
  const scalar = !isArrayOfAnyKind(problem.y0);
  const y0 = scalar
    ? Float64Array.of(checkFinite('y0', problem.y0))
    : checkNumbers('y0', problem.y0);
  const orders = !scalar && isArrayOfAnyKind(alpha) ? alpha : undefined;
  if (orders && orders.length !== y0.length) {
    throw invalid('alpha', `a number or an array of ${y0.length}, like y0`, alpha);
  }
  const wrap = (name: 'rhs' | 'jacobian', f: unknown): Evaluate => {
    if (typeof f !== 'function') throw invalid(name, 'a function of t and y', f);
    return scalar
      ? scalarFunction(name, f as Callback)
      : systemFunction(name, f as Callback, y0.length);
  };
  return {
    scalar,
    alphas: y0.map((_, i) =>
      orders ? checkOrder(`alpha[${i}]`, orders[i]) : checkOrder('alpha', alpha),
    ),
    y0,
    tEnd: checkPositive('tEnd', problem.tEnd),
    rhs: wrap('rhs', rhs),
    jacobian: jacobian === undefined ? undefined : wrap('jacobian', jacobian),
  };
}
