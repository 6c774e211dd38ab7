// The linear problems as users state them, and their checks.
import { advise } from '../base/cures.js';
import { errorWithin, VolterraError } from '../base/errors.js';
import {
  checkChoice,
  checkFinite,
  checkKeys,
  guardFunction,
  invalid,
  type Numbers,
} from '../base/validate.js';
import { warning } from '../base/warnings.js';
import type { FractionalEquation, LinearEquation, Term, VolterraEquation } from './equation.js';
import { checkForcing, dividedForcing, type CheckedForcing, type Forcing } from './forcing.js';
import {
  checkInitialOfOrder,
  checkInitialOfTerms,
  checkSingularity,
  checkSpan,
  checkTerms,
} from './parts.js';
import { checkKernelRecord, isRecord, recordAt, type TimeRecord } from './record.js';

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
  /** The order of the derivative, between 0 and 2. */
  readonly alpha: number;
  /** The coefficient of y on the right side: negative for decay, positive for growth. */
  readonly mass: number;
  /** The part of the right side that does not hold y. Zero by default. */
  readonly forcing?: Forcing;
  /** Times where the forcing jumps or spikes. QTT samples it, and may miss a narrow pulse that is not listed. */
  readonly breakpoints?: Numbers;
  /** y(0), or [y(0), y'(0)] for alpha > 1. */
  readonly y0: number | Numbers;
  /** y'(0), if `y0` does not hold it. */
  readonly dy0?: number;
  /** The equation is solved from t = 0 to this time. */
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
export interface MultiTermProblem extends Omit<Problem, 'alpha' | 'mass' | 'y0' | 'dy0'> {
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
  /** The kernel's smooth factor. A function is called only inside (0, tEnd). */
  readonly kernel: ((t: number) => number) | TimeRecord;
  /** In an equation of the `'first'` kind the integral equals the forcing. `'second'` by default. */
  readonly kind?: 'first' | 'second';
  /** At least 0, the default, and below 1. */
  readonly singularity?: number;
  /** The part of the equation that does not hold y. */
  readonly forcing: Forcing;
  /** Times where the forcing or the kernel jumps or spikes. */
  readonly breakpoints?: Numbers;
  /** The equation is solved from t = 0 to this time. */
  readonly tEnd: number;
}

const COMMON_KEYS = ['forcing', 'breakpoints', 'tEnd'];

type CommonParts = Pick<LinearEquation, 'forcing' | 'breakpoints' | 'tEnd'>;

type SeenForcings = Map<unknown, CheckedForcing>;

function checkCommon(
  forcing: unknown,
  problem: Pick<Problem, 'breakpoints' | 'tEnd'>,
  seen?: SeenForcings,
): CommonParts {
  const { tEnd, breakpoints } = checkSpan(problem);
  const known = seen?.get(forcing);
  const checked = known && known.kind !== 'record' ? known : checkForcing(forcing, tEnd);
  seen?.set(forcing, checked);
  return {
    forcing: checked.kind === 'samples' ? { ...checked, span: tEnd } : checked,
    breakpoints,
    tEnd,
  };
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
  checkKeys('the problem', problem, ['alpha', 'mass', 'y0', 'dy0', ...COMMON_KEYS]);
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
    checkInitialOfOrder(problem.y0, problem.dy0, alpha),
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

export function checkMultiTermProblem(problem: MultiTermProblem): FractionalEquation {
  checkKeys('the problem', problem, ['terms', 'y0', ...COMMON_KEYS]);
  const terms = checkTerms(problem.terms);
  const initial = checkInitialOfTerms(problem.y0, problem.terms, terms[0].order);
  const { forcing = 0 } = problem;
  return fractionalEquation(terms, initial, checkCommon(forcing, problem));
}

const SECOND_ARGUMENT =
  'kernel takes more than one argument, but is called with the lag t - s alone';
const ONE_ARGUMENT = [
  'write it as a function of that lag',
  'give a general kernel k(t, s) to solveNonlinear as one of its integrals',
];

/** A kernel that uses its missing argument gives NaN. The error then says why. */
function explained(kernel: (t: number) => number): (t: number) => number {
  return (t) => {
    try {
      return kernel(t);
    } catch (error) {
      if (!(error instanceof VolterraError)) throw error;
      const { code, reason, cause, option } = error;
      const cures = ONE_ARGUMENT.map(advise);
      throw new VolterraError(code, `${reason}; ${SECOND_ARGUMENT}`, { cause, option, cures });
    }
  };
}

function checkKernel(
  given: VolterraProblem['kernel'],
  tEnd: number,
): Pick<VolterraEquation, 'kernel' | 'rows' | 'warnings'> {
  if (isRecord(given)) {
    const rows = checkKernelRecord('kernel', given, tEnd);
    return { kernel: (t) => recordAt(rows, t), rows, warnings: [] };
  }
  if (typeof given !== 'function')
    throw invalid('kernel', 'a function or a record { t, y }', given);
  const kernel = guardFunction('kernel', 't', given);
  if (given.length <= 1) return { kernel, warnings: [] };
  const ignored = warning('IGNORED_ARGUMENT', SECOND_ARGUMENT, ONE_ARGUMENT.map(advise));
  return { kernel: explained(kernel), warnings: [ignored] };
}

export function checkVolterraProblem(problem: VolterraProblem): VolterraEquation {
  checkKeys('the problem', problem, ['kernel', 'singularity', 'kind', ...COMMON_KEYS]);
  const common = checkCommon(problem.forcing, problem);
  return {
    ...common,
    ...checkKernel(problem.kernel, common.tEnd),
    kind: 'volterra',
    singularity: checkSingularity('singularity', problem.singularity),
    firstKind: checkChoice('kind', problem.kind, ['second', 'first']) === 'first',
  };
}
