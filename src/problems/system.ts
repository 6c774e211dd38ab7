// Equations in the form that the marching solvers take.
import type { Bandwidths } from '../math/lu.js';
import type { CheckedRecord } from './record.js';
import type { Structure } from './structure.js';

/** The left side of one equation: the sum of coefficient · D^order y. */
export interface Equation {
  /**
   * Distinct orders from -3 to 3, in any sequence, with coefficients that are not zero. A negative
   * order is an integral. The highest is at least 0.
   */
  readonly terms: readonly { readonly order: number; readonly coefficient: number }[];
  /** y(0), y'(0), ...: as many as the highest order, rounded up. With no derivative, none or a guess of y(0). */
  readonly initial: readonly number[];
}

/** Writes numbers, which need not be finite: a trial point may lie outside the function's domain. */
export type Evaluate = (t: number, y: Float64Array, out: Float64Array) => void;

export interface Span {
  readonly tEnd: number;
  /** Times from 0 to tEnd, in any sequence, at which the equation may jump. It is never evaluated there. */
  readonly breakpoints?: readonly number[];
}

export type OfTime = (t: number) => number;

/** The integral of (t - s)^-singularity · kernel(t - s) · of(s, y(s)) over s from 0 to t. */
export interface Convolution {
  /** A function must give finite numbers or throw. A record runs from the lag 0 to the longest one. */
  readonly kernel: number | OfTime | CheckedRecord;
  readonly singularity: number;
  readonly of: (s: number, y: Float64Array) => number;
  /** Other limits: s runs from t - longest to t - shortest, and so may lie before 0. */
  readonly window?: readonly [shortest: number, longest: number];
}

/** The integral of (t - s)^-singularity · integrand(t, s, y(s)) over s. Its cost is quadratic in the intervals. */
export interface GeneralIntegral {
  readonly integrand: (t: number, s: number, y: Float64Array) => number;
  readonly singularity: number;
  /** The limits, by default 0 and t. They may lie before 0, but not beyond t. */
  readonly from?: OfTime;
  readonly to?: OfTime;
}

/** What a right side takes from earlier times. */
export interface MemoryTerms {
  readonly integrals: readonly (Convolution | GeneralIntegral)[];
  /** Each gives all unknowns at t - delay. None is negative. */
  readonly delays: readonly (number | OfTime)[];
  /** Each unknown before t = 0, by default y(0). A function must give finite numbers or throw. */
  readonly past: readonly (number | OfTime | undefined)[];
  /** What `rhs` and `jacobian` read, and the solver sets before it calls them: the integrals, then the unknowns at each delay. */
  readonly values: Float64Array;
}

/** The left side of equation i, which holds only y_i, equals rhs(t, y)_i. */
export interface System extends Span {
  readonly equations: readonly Equation[];
  readonly memory?: MemoryTerms;
  readonly structure?: Structure;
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
