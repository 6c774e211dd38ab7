// Equations in the form that the marching solvers take.
import type { Bandwidths } from '../math/lu.js';

/** The left side of one equation: the sum of coefficient · D^order y. */
export interface Equation {
  /**
   * Distinct orders from -3 to 3, in any sequence, with coefficients that are not zero. A negative
   * order is an integral. The highest is above 0; in a `LinearEquation` it may be 0.
   */
  readonly terms: readonly { readonly order: number; readonly coefficient: number }[];
  /** y(0), y'(0), ...: as many as the highest order, rounded up. */
  readonly initial: readonly number[];
}

/** Writes numbers, which need not be finite: a trial point may lie outside the function's domain. */
export type Evaluate = (t: number, y: Float64Array, out: Float64Array) => void;

export interface Span {
  readonly tEnd: number;
  /** Times from 0 to tEnd, in any sequence, at which the equation may jump. It is never evaluated there. */
  readonly breakpoints?: readonly number[];
}

/** The left side of equation i, which holds only y_i, equals rhs(t, y)_i. */
export interface System extends Span {
  readonly equations: readonly Equation[];
  /** Must leave y as it is. */
  readonly rhs: Evaluate;
  /** Row after row. With `band`, entry (i, j) is at i · (lower + upper + 1) + j - i + lower. */
  readonly jacobian?: Evaluate;
  readonly band?: Bandwidths;
}

/** One equation whose right side does not depend on y. */
export interface LinearEquation extends Equation, Span {
  /** A function must give finite numbers or throw. It is called at t = 0 only if the highest order is 0. */
  readonly forcing: number | ((t: number) => number);
}
