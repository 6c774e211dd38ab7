// The linear problems as users state them, checked and turned into systems.
import { analyticSequence } from '../base/analytic.js';
import type { Sequence } from '../base/sequence.js';
import {
  checkFinite,
  checkKeys,
  checkNumbers,
  invalid,
  isArrayOfAnyKind,
  type Numbers,
} from '../base/validate.js';
import { gamma } from '../special/gamma.js';
import { plainSystem } from '../toeplitz/system.js';
import type { Discretized } from './equation.js';
import { makeGrid, sampleForcing, type Forcing } from './forcing.js';
import { discretizeMultiTerm, type Term } from './multi-term.js';

/**
 * D^alpha y = mass · y + forcing on [0, tEnd], with Caputo's derivative.
 *
 * @example
 * ```ts
 * import type { Problem } from 'volterra-qtt';
 * const relaxation: Problem = { alpha: 0.5, mass: -1, y0: 1, tEnd: 10 };
 * ```
 */
export interface Problem {
  /** Between 0 and 2. */
  readonly alpha: number;
  readonly mass: number;
  /** Zero by default. */
  readonly forcing?: Forcing;
  /** Times where the forcing jumps or spikes. QTT samples it, and may miss a narrow pulse that is not listed. */
  readonly breakpoints?: Numbers;
  /** y(0), or [y(0), y'(0)] for alpha > 1. */
  readonly y0: number | Numbers;
  readonly tEnd: number;
}

/**
 * The sum of coefficient · D^order y equals the forcing, on [0, tEnd].
 *
 * @example
 * ```ts
 * import type { MultiTermProblem } from 'volterra-qtt';
 * const terms = [{ order: 2, coefficient: 1 }, { order: 0, coefficient: 1 }];
 * const cosine: MultiTermProblem = { terms, y0: [1, 0], tEnd: 10 };
 * ```
 */
export interface MultiTermProblem extends Omit<Problem, 'alpha' | 'mass' | 'y0'> {
  /** Orders from 0 to 3. */
  readonly terms: readonly Term[];
  /** y(0), y'(0), ...: as many as the highest order, rounded up. */
  readonly y0: number | Numbers;
}

const MAX_ORDER = 3;
const STIFF = 100;
/** Without growth, the far tail of a pulse is not worth a solve for every three digits. */
const NEGLIGIBLE = 1e-30;

function divided(sequence: Sequence, divisor: number): Sequence {
  const { count, analytic, stored, breakpoints } = sequence;
  return divisor === 1
    ? sequence
    : { count, analytic, stored, breakpoints, at: (index) => sequence.at(index) / divisor };
}

function checkInitial(y0: unknown, order: number): number[] {
  const count = Math.ceil(order);
  if (count === 1 && !isArrayOfAnyKind(y0)) return [checkFinite('y0', y0)];
  if (isArrayOfAnyKind(y0) && y0.length === count)
    return count === 0 ? [] : [...checkNumbers('y0', y0)];
  const names = ['y(0)', "y'(0)", "y''(0)"].slice(0, count).join(', ');
  throw invalid(
    'y0',
    `${count === 1 ? names : `[${names}]`} for an equation of order ${order}`,
    y0,
  );
}

export function discretizeProblem(problem: Problem, steps: number): Discretized {
  checkKeys('the problem', problem, ['alpha', 'mass', 'forcing', 'breakpoints', 'y0', 'tEnd']);
  const alpha = checkFinite('alpha', problem.alpha);
  if (alpha <= 0 || alpha >= 2)
    throw invalid('alpha', 'between 0 and 2, exclusive (solveMultiTerm goes up to 3)', alpha);
  let mass = checkFinite('mass', problem.mass);
  const initial = checkInitial(problem.y0, alpha);
  const grid = makeGrid(problem.tEnd, steps);
  let forcing = sampleForcing(
    problem.forcing === undefined ? 0 : problem.forcing,
    problem.breakpoints,
    grid,
  );
  // An unstable equilibrium is a solution, but round-off would leave it.
  if (mass > 0 && forcing.constant && forcing.first + mass * initial[0] === 0 && !initial[1]) {
    [mass, forcing] = [0, sampleForcing(0, undefined, grid)];
  }
  const equation = discretizeMultiTerm(
    alpha,
    [{ order: 0, coefficient: -mass }],
    forcing,
    initial,
    grid,
  );
  const stable = alpha <= 1 && mass <= 0;
  const condition = stable ? 1 - (mass * grid.tEnd ** alpha) / gamma(alpha + 1) : undefined;
  // A stiff solution follows -f / mass, while b is larger by the condition number.
  const guess = -mass * grid.tEnd ** alpha > STIFF ? divided(forcing.later, -mass) : undefined;
  return {
    ...equation,
    system: {
      ...equation.system,
      guess,
      condition,
      pointwiseDownTo: stable ? undefined : mass > 0 ? 0 : NEGLIGIBLE,
    },
  };
}

/** Distinct orders with coefficients that are not zero, highest first. */
function checkTerms(terms: unknown): Term[] {
  if (!Array.isArray(terms)) throw invalid('terms', 'an array of { order, coefficient }', terms);
  const sums = new Map<number, number>();
  for (const [index, term] of (terms as Term[]).entries()) {
    checkKeys(`terms[${index}]`, term, ['order', 'coefficient']);
    const order = checkFinite(`terms[${index}].order`, term.order);
    if (order < 0 || order > MAX_ORDER)
      throw invalid(`terms[${index}].order`, `from 0 to ${MAX_ORDER}`, order);
    sums.set(
      order,
      (sums.get(order) ?? 0) + checkFinite(`terms[${index}].coefficient`, term.coefficient),
    );
  }
  const merged = [...sums]
    .map(([order, coefficient]) => ({ order, coefficient }))
    .filter(({ coefficient }) => coefficient !== 0);
  if (merged.length === 0)
    throw invalid('terms', 'an array with a coefficient that is not zero', terms);
  return merged.sort((a, b) => b.order - a.order);
}

export function discretizeMultiTermProblem(problem: MultiTermProblem, steps: number): Discretized {
  checkKeys('the problem', problem, ['terms', 'forcing', 'breakpoints', 'y0', 'tEnd']);
  const [top, ...lower] = checkTerms(problem.terms);
  // A leading coefficient of zero lowers the order; the initial values of the stated order stay acceptable.
  const stated = Math.max(...problem.terms.map(({ order }) => order));
  const asStated = isArrayOfAnyKind(problem.y0) && problem.y0.length === Math.ceil(stated);
  const initial = checkInitial(problem.y0, asStated ? stated : top.order);
  const grid = makeGrid(problem.tEnd, steps);
  const { first, later, constant } = sampleForcing(
    problem.forcing === undefined ? 0 : problem.forcing,
    problem.breakpoints,
    grid,
  );
  const forcing = {
    first: first / top.coefficient,
    later: divided(later, top.coefficient),
    constant,
  };
  if (top.order === 0) {
    const identity = analyticSequence(grid.length, (p) => (p === 0 ? 1 : 0));
    return {
      grid,
      first: forcing.first,
      sampled: later.stored === true,
      system: plainSystem(identity, forcing.later),
    };
  }
  const relative = lower.map(({ order, coefficient }) => ({
    order,
    coefficient: coefficient / top.coefficient,
  }));
  return discretizeMultiTerm(top.order, relative, forcing, initial, grid);
}
