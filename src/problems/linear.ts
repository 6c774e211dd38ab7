// The linear problems as users state them, and their checks.
import { errorWithin, VolterraError } from '../base/errors.js';
import {
  checkBreakpoints,
  checkFinite,
  checkKeys,
  checkNumbers,
  guardFunction,
  invalid,
  isArrayOfAnyKind,
  type Numbers,
} from '../base/validate.js';
import type { Warning } from '../base/warnings.js';
import type { FractionalEquation, LinearEquation, Term, VolterraEquation } from './equation.js';
import {
  checkEnd,
  checkForcing,
  dividedForcing,
  type CheckedForcing,
  type Forcing,
} from './forcing.js';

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
  /** Orders from -3 to 3, the highest at least 0. Order -q is the integral of order q from t = 0. */
  readonly terms: readonly Term[];
  /** y(0), y'(0), ...: as many as the highest order, rounded up. */
  readonly y0: number | Numbers;
}

/**
 * y(t) = forcing(t) + the integral of (t - s)^(-singularity) · kernel(t - s) · y(s) over [0, t].
 *
 * @example
 * ```ts
 * import type { VolterraProblem } from 'volterra-qtt';
 * const renewal: VolterraProblem = { kernel: (t) => Math.exp(-t), forcing: 1, tEnd: 10 };
 * ```
 */
export interface VolterraProblem {
  /** The kernel's smooth factor. It is called only inside (0, tEnd). */
  readonly kernel: (t: number) => number;
  /** At least 0, the default, and below 1. */
  readonly singularity?: number;
  readonly forcing: Forcing;
  /** Times where the forcing or the kernel jumps or spikes. */
  readonly breakpoints?: Numbers;
  readonly tEnd: number;
}

const MAX_ORDER = 3;
const COMMON_KEYS = ['forcing', 'breakpoints', 'tEnd'];

type CommonParts = Pick<LinearEquation, 'forcing' | 'breakpoints' | 'tEnd'>;

type SeenForcings = Map<unknown, CheckedForcing>;

function checkCommon(
  forcing: unknown,
  problem: Pick<Problem, 'breakpoints' | 'tEnd'>,
  seen?: SeenForcings,
): CommonParts {
  const tEnd = checkEnd(problem.tEnd);
  const breakpoints = [...new Set(checkBreakpoints(problem.breakpoints, tEnd))].sort(
    (a, b) => a - b,
  );
  const known = seen?.get(forcing);
  const checked = known && known.kind !== 'record' ? known : checkForcing(forcing, tEnd);
  seen?.set(forcing, checked);
  return {
    forcing: checked.kind === 'samples' ? { ...checked, span: tEnd } : checked,
    breakpoints,
    tEnd,
  };
}

function checkInitial(y0: unknown, order: number): number[] {
  const count = Math.ceil(order);
  if (count === 1 && !isArrayOfAnyKind(y0)) return [checkFinite('y0', y0)];
  if (count === 0 && y0 === undefined) return [];
  if (isArrayOfAnyKind(y0) && y0.length === count)
    return count === 0 ? [] : [...checkNumbers('y0', y0)];
  const names = ['y(0)', "y'(0)", "y''(0)"].slice(0, count).join(', ');
  throw invalid(
    'y0',
    `${count === 1 ? names : `[${names}]`} for an equation of order ${order}`,
    y0,
  );
}

/** Distinct orders with coefficients that are not zero, highest first. */
export function checkTerms(terms: unknown): Term[] {
  if (!Array.isArray(terms)) throw invalid('terms', 'an array of { order, coefficient }', terms);
  const sums: { order: number; coefficient: number; roundoff: number }[] = [];
  for (const [index, term] of (terms as Term[]).entries()) {
    checkKeys(`terms[${index}]`, term, ['order', 'coefficient']);
    const order = checkFinite(`terms[${index}].order`, term.order);
    if (Math.abs(order) > MAX_ORDER)
      throw invalid(`terms[${index}].order`, `from -${MAX_ORDER} to ${MAX_ORDER}`, order);
    const coefficient = checkFinite(`terms[${index}].coefficient`, term.coefficient);
    // 0.1 + 0.2 is the order 0.3.
    let sum = sums.find(
      (other) =>
        Math.ceil(other.order) === Math.ceil(order) &&
        Math.abs(other.order - order) <= 4 * Number.EPSILON * Math.abs(order),
    );
    if (!sum) sums.push((sum = { order, coefficient: 0, roundoff: 0 }));
    sum.coefficient += coefficient;
    sum.roundoff +=
      Number.EPSILON * Math.abs(coefficient) + Number.EPSILON * Math.abs(sum.coefficient);
  }
  // What is left of 0.1 + 0.2 - 0.3 would be a leading coefficient of 6e-17, of either sign.
  const merged = sums
    .filter(({ coefficient, roundoff }) => Math.abs(coefficient) > roundoff)
    .map(({ order, coefficient }) => ({ order, coefficient }));
  if (merged.length === 0)
    throw invalid('terms', 'an array with a coefficient that is not zero', terms);
  merged.sort((a, b) => b.order - a.order);
  if (merged[0].order >= 0) return merged;
  throw invalid(
    'the highest order in terms',
    'at least 0 (differentiate an equation of integrals alone)',
    merged[0].order,
  );
}

function fractionalEquation(
  stated: readonly Term[],
  initial: readonly number[],
  common: CommonParts,
): FractionalEquation {
  const [{ order: alpha, coefficient: leading }] = stated;
  const terms = stated
    .map(({ order, coefficient }) => ({ order, coefficient: coefficient / leading }))
    .filter(({ coefficient }) => coefficient !== 0);
  const forcing = dividedForcing(common.forcing, leading);
  const equation = {
    ...common,
    kind: 'fractional',
    terms,
    initial,
    forcing,
    warnings: [],
  } as const;
  if (alpha === 0 || alpha >= 2 || terms.slice(1).some(({ order }) => order !== 0)) return equation;
  const mass = terms.length === 1 ? 0 : -terms[1].coefficient;
  // An unstable equilibrium is a solution, but round-off would leave it.
  if (
    mass > 0 &&
    forcing.kind === 'constant' &&
    forcing.value + mass * initial[0] === 0 &&
    !initial[1]
  )
    return fractionalEquation([terms[0]], initial, {
      ...common,
      forcing: { ...forcing, value: 0 },
    });
  return { ...equation, relaxation: { alpha, mass } };
}

export function checkProblem(problem: Problem, seen?: SeenForcings): FractionalEquation {
  checkKeys('the problem', problem, ['alpha', 'mass', 'y0', ...COMMON_KEYS]);
  const alpha = checkFinite('alpha', problem.alpha);
  if (alpha <= 0 || alpha >= 2)
    throw invalid('alpha', 'between 0 and 2, exclusive (solveMultiTerm goes up to 3)', alpha);
  const terms = [
    { order: alpha, coefficient: 1 },
    { order: 0, coefficient: -checkFinite('mass', problem.mass) },
  ];
  const { forcing = 0 } = problem;
  return fractionalEquation(
    terms,
    checkInitial(problem.y0, alpha),
    checkCommon(forcing, problem, seen),
  );
}

/** Runs `step` on each problem of a batch, and names the problem that fails. */
export function eachProblem<P, R>(problems: readonly P[], step: (problem: P) => R): R[] {
  return Array.from(problems, (problem, index) => {
    try {
      return step(problem);
    } catch (error) {
      if (!(error instanceof VolterraError)) throw error;
      throw errorWithin(`problems[${index}]: `, error);
    }
  });
}

/** A forcing that several problems share is checked and copied once. */
export function checkBatch(problems: readonly Problem[]): FractionalEquation[] {
  if (!Array.isArray(problems)) throw invalid('problems', 'an array of problems', problems);
  const seen: SeenForcings = new Map();
  return eachProblem<Problem, FractionalEquation>(problems, (problem) =>
    checkProblem(problem, seen),
  );
}

/** The initial values that the merged terms need. A leading coefficient of zero lowers the order, but those of the stated order stay acceptable. */
export function checkInitialOfTerms(y0: unknown, stated: readonly Term[], order: number): number[] {
  const highest = Math.max(...stated.map((term) => term.order));
  const asStated =
    y0 !== undefined && (isArrayOfAnyKind(y0) ? y0.length : 1) === Math.ceil(highest);
  return checkInitial(y0, asStated ? highest : order).slice(0, Math.ceil(order));
}

export function checkMultiTermProblem(problem: MultiTermProblem): FractionalEquation {
  checkKeys('the problem', problem, ['terms', 'y0', ...COMMON_KEYS]);
  const terms = checkTerms(problem.terms);
  const initial = checkInitialOfTerms(problem.y0, problem.terms, terms[0].order);
  const { forcing = 0 } = problem;
  return fractionalEquation(terms, initial, checkCommon(forcing, problem));
}

const SECOND_ARGUMENT: Warning = {
  code: 'IGNORED_ARGUMENT',
  message:
    'kernel takes more than one argument, but is called with the lag t - s alone; write it as a function of that lag, since a general kernel k(t, s) is not supported',
};

/** A kernel that uses its missing argument gives NaN. The error then says why. */
function explained(kernel: (t: number) => number): (t: number) => number {
  return (t) => {
    try {
      return kernel(t);
    } catch (error) {
      if (!(error instanceof VolterraError)) throw error;
      const message = `${error.message}; ${SECOND_ARGUMENT.message}`;
      throw new VolterraError(error.code, message, { cause: error.cause });
    }
  };
}

export function checkVolterraProblem(problem: VolterraProblem): VolterraEquation {
  checkKeys('the problem', problem, ['kernel', 'singularity', ...COMMON_KEYS]);
  const { singularity = 0 } = problem;
  if (checkFinite('singularity', singularity) < 0 || singularity >= 1)
    throw invalid('singularity', 'at least 0 and below 1', singularity);
  const guarded = guardFunction('kernel', 't', problem.kernel);
  const ignores = problem.kernel.length > 1;
  const kernel = ignores ? explained(guarded) : guarded;
  const warnings = ignores ? [SECOND_ARGUMENT] : [];
  return {
    ...checkCommon(problem.forcing, problem),
    kind: 'volterra',
    kernel,
    singularity,
    warnings,
  };
}
