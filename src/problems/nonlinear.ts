import { structureOf } from './structure.js';
import type { Equation, Evaluate, System } from './system.js';
import {
  checkFinite,
  checkInteger,
  checkKeys,
  checkNumbers,
  invalid,
  isArrayOfAnyKind,
  type Numbers,
} from '../base/validate.js';
import type { Bandwidths } from '../math/lu.js';
import type { Term } from './equation.js';
import { checkInitialOfOrder, checkInitialOfTerms, checkSpan, checkTerms } from './parts.js';
import { checkCallback, scalarFunction, systemJacobian, systemRhs } from './callbacks.js';
import { checkMemory, MEMORY_KEYS, type MemoryValues, type ProblemMemory } from './memory.js';

/**
 * The equation D^alpha y = rhs(t, y) on [0, tEnd], with the Caputo derivative.
 *
 * @example
 * ```ts
 * import type { NonlinearProblem } from 'volterra-qtt';
 * const logistic: NonlinearProblem = { alpha: 0.7, rhs: (t, y) => y * (1 - y), y0: 0.1, tEnd: 10 };
 * ```
 */
export interface NonlinearProblem extends ProblemMemory {
  /** From 0 to 2. Order 0 means y = rhs. */
  alpha: number;
  /** The right side. It is called at trial values and at times out of order, so it must not keep state. */
  rhs: (t: number, y: number, ...memory: MemoryValues[]) => number;
  /** The derivative of `rhs` by y. Without it, the solver takes differences. */
  jacobian?: (t: number, y: number, ...memory: MemoryValues[]) => number;
  /** y(0). Order 0 takes it as a guess, and needs none. */
  y0: number;
  /** y'(0), which an order above 1 needs. */
  dy0?: number;
  /** The equation is solved from t = 0 to this time. */
  tEnd: number;
  /** Times where `rhs` jumps or spikes. Without `steps`, intervals end there. */
  breakpoints?: Numbers;
}

/**
 * The sum of coefficient · D^order y equals rhs(t, y) on [0, tEnd].
 *
 * @example
 * ```ts
 * import type { NonlinearMultiTermProblem } from 'volterra-qtt';
 * const terms = [{ order: 2, coefficient: 1 }, { order: 0.5, coefficient: 0.1 }];
 * const pendulum: NonlinearMultiTermProblem = { terms, rhs: (t, y) => -Math.sin(y), y0: [1, 0], tEnd: 20 };
 * ```
 */
export interface NonlinearMultiTermProblem extends Omit<NonlinearProblem, 'alpha' | 'y0' | 'dy0'> {
  /** Orders from -3 to 3, the highest at least 0. A negative order is an integral of y. */
  terms: readonly Term[];
  /** y(0), y'(0), ...: as many as the highest order, rounded up. */
  y0: number | Numbers;
}

/**
 * The system D^alpha_i y_i = rhs(t, y)_i on [0, tEnd]. The array `y` is reused from call to call,
 * and a function that writes into it is refused.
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
export interface NonlinearSystem extends ProblemMemory<Float64Array> {
  /** One order for all components or one for each, from 0 to 2. Order 0 means y_i = rhs_i, and y0_i is then a guess. */
  alpha: number | Numbers;
  /** The right side of each component. It must not keep state, nor keep or write into `y`, which is reused. */
  rhs: (t: number, y: Float64Array, ...memory: MemoryValues<Float64Array>[]) => Numbers;
  /** Row i holds the derivatives of component i of `rhs`. Without it, the solver takes differences. */
  jacobian?: (
    t: number,
    y: Float64Array,
    ...memory: MemoryValues<Float64Array>[]
  ) => readonly Numbers[];
  /** `[lower, upper]`: component i of `rhs` depends only on y[i - lower] to y[i + upper]. */
  band?: readonly [lower: number, upper: number];
  /** y(0) for each component. */
  y0: Numbers;
  /** y'(0), which orders above 1 need: one for all components or one for each. The others ignore it. */
  dy0?: number | Numbers;
  /** The equation is solved from t = 0 to this time. */
  tEnd: number;
  /** Times where `rhs` jumps or spikes. Without `steps`, intervals end there. */
  breakpoints?: Numbers;
}

/**
 * The equation y = rhs(t, y) on [0, tEnd], as integral equations are. It needs no `y0`.
 *
 * @example
 * ```ts
 * import type { OrderZeroProblem } from 'volterra-qtt';
 * const growth: OrderZeroProblem = {
 *   alpha: 0,
 *   integrals: [{ kernel: (lag) => Math.exp(-lag), of: (s, y) => Math.tanh(y) }],
 *   rhs: (t, y, { integrals }) => 1 + integrals[0],
 *   tEnd: 10,
 * };
 * ```
 */
export interface OrderZeroProblem extends Omit<NonlinearProblem, 'alpha' | 'y0' | 'dy0'> {
  /** Order 0: the left side is y itself. */
  alpha: 0;
}

export type AnyNonlinearProblem =
  NonlinearProblem | OrderZeroProblem | NonlinearMultiTermProblem | NonlinearSystem;

/** A checked problem. A scalar equation is a system of one. */
export interface CheckedProblem extends System {
  readonly scalar: boolean;
}

/** The system D^alpha_i y_i = rhs(t, y)_i with orders up to 1, which the uniform grids take. */
export interface Equations {
  readonly scalar: boolean;
  readonly alphas: Float64Array;
  readonly y0: Float64Array;
  readonly tEnd: number;
  readonly rhs: Evaluate;
  /** Laid out as in `System`. */
  readonly jacobian?: Evaluate;
  readonly band?: Bandwidths;
}

/** One number for all components, or an array like y0; each with its name. */
function perComponent(name: string, value: unknown, size: number): (i: number) => [string, number] {
  if (!isArrayOfAnyKind(value)) return () => [name, checkFinite(name, value)];
  if (value.length !== size) throw invalid(name, `a number or an array of ${size}, like y0`, value);
  return (i) => [`${name}[${i}]`, checkFinite(`${name}[${i}]`, value[i])];
}

function checkOneTerm(name: string, order: number): Term[] {
  if (order >= 0 && order <= 2) return [{ order, coefficient: 1 }];
  throw invalid(name, 'from 0 to 2 (use terms, or a system, for more)', order);
}

/** An equation with no derivative sets y(0) itself. */
function guessOf(y0: unknown): number[] {
  return y0 === undefined ? [] : [checkFinite('y0', y0)];
}

function checkOneEquation({ alpha, y0, dy0 }: NonlinearProblem): Equation {
  const terms = checkOneTerm('alpha', checkFinite('alpha', alpha));
  if (alpha === 0) return { terms, initial: guessOf(y0) };
  return { terms, initial: checkInitialOfOrder(y0, dy0, alpha) };
}

function checkSystem({ alpha, y0, dy0 }: NonlinearSystem): Equation[] {
  const starts = checkNumbers('y0', y0);
  const orders = perComponent('alpha', alpha, starts.length);
  const slopes = dy0 === undefined ? undefined : perComponent('dy0', dy0, starts.length);
  return Array.from(starts, (start, i) => {
    const [name, order] = orders(i);
    const terms = checkOneTerm(name, order);
    const slope = slopes?.(i)[1];
    if (order <= 1) return { terms, initial: [start] };
    if (slope !== undefined) return { terms, initial: [start, slope] };
    throw invalid('dy0', `y'(0), since ${name} is above 1 (y0 holds only y(0))`, undefined);
  });
}

/** A system of an order above 1 needs `dy0`. So without it, two numbers in `y0` are y(0) and y'(0). */
function holdsSlope({ alpha, y0, dy0 }: Partial<NonlinearSystem>): boolean {
  const needsSlope = typeof alpha === 'number' && alpha > 1 && dy0 === undefined;
  return needsSlope && isArrayOfAnyKind(y0) && y0.length === 2;
}

const READ_AS_ONE =
  "y0 was read as [y(0), y'(0)] of one equation, since a system of an order above 1 needs dy0";

function checkSeveralTerms(problem: NonlinearMultiTermProblem): Equation {
  const terms = checkTerms(problem.terms);
  const [{ order }] = terms;
  if (order === 0 && typeof problem.y0 === 'number') return { terms, initial: guessOf(problem.y0) };
  return { terms, initial: checkInitialOfTerms(problem.y0, problem.terms, order) };
}

function checkBand(band: unknown, size: number): Bandwidths | undefined {
  if (band === undefined) return undefined;
  if (!isArrayOfAnyKind(band) || band.length !== 2) {
    throw invalid(
      'band',
      '[lower, upper], the numbers of diagonals below and above the main one',
      band,
    );
  }
  const width = (k: number): number =>
    Math.min(size - 1, checkInteger(`band[${k}]`, band[k], 0, 2 ** 30));
  return [width(0), width(1)];
}

export function checkProblem(problem: AnyNonlinearProblem): CheckedProblem {
  const common = ['rhs', 'jacobian', 'y0', 'tEnd', 'breakpoints', ...MEMORY_KEYS];
  checkKeys('the problem', problem, ['alpha', 'terms', 'dy0', 'band', ...common]);
  const several = 'terms' in problem && problem.terms !== undefined;
  const { alpha, dy0, band: givenBand } = problem as Partial<NonlinearSystem>;
  if (several && alpha !== undefined) throw invalid('alpha', 'left out when terms is given', alpha);
  if (several && dy0 !== undefined) {
    throw invalid('dy0', "left out when terms is given, since y0 is then [y(0), y'(0), ...]", dy0);
  }
  const slopeInY0 = holdsSlope(problem as NonlinearSystem);
  const scalar = several || slopeInY0 || !isArrayOfAnyKind((problem as NonlinearSystem).y0);
  const equations = scalar
    ? [several ? checkSeveralTerms(problem) : checkOneEquation(problem as NonlinearProblem)]
    : checkSystem(problem as NonlinearSystem);
  const size = equations.length;
  const band = checkBand(givenBand, size);
  const span = checkSpan(problem);
  const { memory, argument } = checkMemory(problem, { scalar, size, tEnd: span.tEnd });
  const rhs = checkCallback('rhs', problem.rhs, argument);
  const jacobian =
    problem.jacobian === undefined
      ? undefined
      : checkCallback('jacobian', problem.jacobian, argument);
  const hint = slopeInY0 ? READ_AS_ONE : undefined;
  return {
    scalar,
    equations,
    ...span,
    memory,
    band,
    structure: structureOf(problem.rhs),
    rhs: scalar ? scalarFunction('rhs', rhs, hint) : systemRhs(rhs, size),
    ...(jacobian !== undefined && {
      jacobian: scalar
        ? scalarFunction('jacobian', jacobian)
        : systemJacobian(jacobian, size, band),
    }),
  };
}
