// Integrals, delays and the past of a nonlinear problem, as users state them, and their checks.
import { advise } from '../base/cures.js';
import { messageOf, VolterraError } from '../base/errors.js';
import {
  checkFinite,
  checkKeys,
  checkPositive,
  guardFunction,
  invalid,
  isArrayOfAnyKind,
  optionOf,
  type Numbers,
} from '../base/validate.js';
import { checkSingularity } from './parts.js';
import { checkKernelRecord, isRecord, type TimeRecord } from './record.js';
import type { Convolution, GeneralIntegral, MemoryTerms, OfTime } from './system.js';

/**
 * An integral over the past, by default over s from 0 to t. `Y` is the type of y: a number, or a
 * `Float64Array` in a system. With `kernel`, the integrand is kernel(t - s) · of(s, y(s)), which costs
 * far less over long times than the general `integrand(t, s, y(s))`.
 *
 * @example
 * ```ts
 * import type { Integral } from 'volterra-qtt';
 * const fading: Integral = { kernel: (lag) => Math.exp(-lag), of: (s, y) => y ** 2 };
 * const general: Integral = { integrand: (t, s, y) => Math.sin(t * s + y) };
 * ```
 */
export type Integral<Y = number> =
  | {
      /** A constant, a function of the lag t - s, or a record of it. */
      readonly kernel: number | ((lag: number) => number) | TimeRecord;
      /** By default y itself. A system needs it. */
      readonly of?: (s: number, y: Y) => number;
      /** Adds the factor (t - s)^-singularity. At least 0, the default, and below 1. */
      readonly singularity?: number;
      /** Only the lags from `shortest` to `longest` count, also those that reach before t = 0. A number is the longest. */
      readonly window?: number | readonly [shortest: number, longest: number];
    }
  | {
      /** Any function of t, s and y(s). It costs the square of the intervals, so prefer a `kernel`. */
      readonly integrand: (t: number, s: number, y: Y) => number;
      /** Adds the factor (t - s)^-singularity. At least 0, the default, and below 1. */
      readonly singularity?: number;
      /** The lower limit of s, 0 by default. */
      readonly from?: number | ((t: number) => number);
      /** The upper limit of s, t by default and at most. */
      readonly to?: number | ((t: number) => number);
    };

/**
 * The third argument of `rhs`. Its arrays are reused from call to call.
 *
 * @example
 * ```ts
 * import type { MemoryValues } from 'volterra-qtt';
 * const rhs = (t: number, y: number, { delayed }: MemoryValues): number => y * (1 - delayed[0]);
 * ```
 */
export interface MemoryValues<Y = number> {
  /** The value of each of the problem's `integrals`. */
  readonly integrals: Float64Array;
  /** y(t - delay) for each of its `delays`. */
  readonly delayed: Y extends number ? Float64Array : readonly Float64Array[];
}

/**
 * What a nonlinear problem may take from earlier times.
 *
 * @example
 * ```ts
 * import type { ProblemMemory } from 'volterra-qtt';
 * const lagged: ProblemMemory = { delays: [1, (t) => t / 2], past: (t) => Math.cos(t) };
 * ```
 */
export interface ProblemMemory<Y = number> {
  /** Integrals over the past, whose values `rhs` gets in its third argument. */
  readonly integrals?: readonly Integral<Y>[];
  /** How far back each lies: a number, or a function of t. None may be negative. */
  readonly delays?: Numbers | readonly (number | ((t: number) => number))[];
  /** y before t = 0, by default y(0). A system takes one entry for each component, or a function that gives them all. */
  readonly past?: Y extends number
    ? number | ((t: number) => number)
    : | number
      | Numbers
      | readonly (number | ((t: number) => number) | undefined)[]
      | ((t: number) => Numbers);
}

export const MEMORY_KEYS = ['integrals', 'delays', 'past'];

interface Shape {
  readonly scalar: boolean;
  readonly size: number;
  readonly tEnd: number;
}

function checkList(name: string, value: unknown, expected: string): unknown[] {
  if (value === undefined) return [];
  if (isArrayOfAnyKind(value)) return Array.from(value);
  throw invalid(name, expected, value);
}

function checkOfTime(name: string, value: unknown): number | OfTime {
  if (typeof value === 'function') return guardFunction(name, 't', value);
  if (typeof value === 'number') return checkFinite(name, value);
  throw invalid(name, 'a number or a function of t', value);
}

function threw(name: string, s: number, cause: unknown): VolterraError {
  const reason = `${name} threw at s = ${s}: ${messageOf(cause)}`;
  return new VolterraError('CALLBACK_FAILED', reason, { cause, option: optionOf(name) });
}

function numberFrom(name: string, s: number, value: unknown): number {
  if (typeof value === 'number') return value;
  throw invalid(`${name} at s = ${s}`, 'a number', value);
}

function checkOf(name: string, given: unknown, { scalar, size }: Shape): Convolution['of'] {
  if (given === undefined && size === 1) return (_, y) => y[0];
  // y => y ** 2 would quietly square the time.
  if (typeof given !== 'function' || given.length === 1)
    throw invalid(
      name,
      `a function of both s and y, such as (s, y) => y${scalar ? '' : '[0]'}`,
      given,
    );
  return (s, y) => {
    let value: unknown;
    try {
      value = given(s, scalar ? y[0] : y);
    } catch (cause) {
      throw threw(name, s, cause);
    }
    return numberFrom(name, s, value);
  };
}

function checkWindow(name: string, window: unknown): Convolution['window'] {
  if (window === undefined) return undefined;
  if (!isArrayOfAnyKind(window)) return [0, checkPositive(name, window)];
  const [shortest, longest] = [0, 1].map((k) => checkFinite(`${name}[${k}]`, window[k]));
  if (window.length === 2 && shortest >= 0 && shortest < longest) return [shortest, longest];
  throw invalid(name, '[shortest, longest], two rising lags of at least 0', window);
}

function checkKernel(name: string, kernel: unknown, longest: number): Convolution['kernel'] {
  if (typeof kernel === 'number') return checkFinite(name, kernel);
  if (isRecord(kernel)) return checkKernelRecord(name, kernel, longest);
  if (typeof kernel !== 'function')
    throw invalid(name, 'a number, a function of the lag t - s, or a record { t, y }', kernel);
  if (kernel.length <= 1) return guardFunction(name, 'lag', kernel);
  throw new VolterraError(
    'INVALID_ARGUMENT',
    `${name} takes more than one argument, but is called with the lag t - s alone`,
    {
      option: 'integrals',
      cures: [advise('state a general kernel as { integrand: (t, s, y) => ... }')],
    },
  );
}

function checkConvolution(
  name: string,
  stated: Record<string, unknown>,
  shape: Shape,
): Convolution {
  checkKeys(name, stated, ['kernel', 'of', 'singularity', 'window']);
  const window = checkWindow(`${name}.window`, stated.window);
  return {
    kernel: checkKernel(`${name}.kernel`, stated.kernel, window?.[1] ?? shape.tEnd),
    singularity: checkSingularity(`${name}.singularity`, stated.singularity),
    of: checkOf(`${name}.of`, stated.of, shape),
    window,
  };
}

function checkLimit(name: string, given: unknown): OfTime | undefined {
  if (given === undefined) return undefined;
  const limit = checkOfTime(name, given);
  return (t) => {
    const s = typeof limit === 'number' ? limit : limit(t);
    if (s <= t * (1 + 4 * Number.EPSILON)) return Math.min(s, t);
    throw looksAhead(`${name} is ${s} at t = ${t}`);
  };
}

function checkGeneral(
  name: string,
  stated: Record<string, unknown>,
  shape: Shape,
): GeneralIntegral {
  checkKeys(name, stated, ['integrand', 'singularity', 'from', 'to']);
  const [{ integrand: given }, own] = [stated, `${name}.integrand`];
  if (typeof given !== 'function' || given.length === 1 || given.length === 2)
    throw invalid(own, 'a function of all three of t, s and y', given);
  return {
    integrand(t, s, y) {
      let value: unknown;
      try {
        value = given(t, s, shape.scalar ? y[0] : y);
      } catch (cause) {
        throw threw(own, s, cause);
      }
      return numberFrom(own, s, value);
    },
    singularity: checkSingularity(`${name}.singularity`, stated.singularity),
    from: checkLimit(`${name}.from`, stated.from),
    to: checkLimit(`${name}.to`, stated.to),
  };
}

function checkIntegral(name: string, stated: unknown, shape: Shape): Convolution | GeneralIntegral {
  if (typeof stated !== 'object' || !stated || !('kernel' in stated || 'integrand' in stated))
    throw invalid(name, '{ kernel, of } or { integrand }', stated);
  const check = 'integrand' in stated ? checkGeneral : checkConvolution;
  return check(name, stated, shape);
}

function looksAhead(what: string): VolterraError {
  return new VolterraError(
    'INVALID_ARGUMENT',
    `${what}, which looks ahead: an equation can use only the present and the past`,
    { option: optionOf(what) },
  );
}

function checkDelay(name: string, given: unknown): number | OfTime {
  if (typeof given === 'function' && given.length > 1)
    throw invalid(name, 'a function of t alone, since a delay cannot depend on y', given);
  const delay = checkOfTime(name, given);
  if (typeof delay === 'number') {
    if (delay >= 0) return delay;
    throw looksAhead(`${name} is ${delay}`);
  }
  return (t) => {
    const lag = delay(t);
    if (lag >= -4 * Number.EPSILON * t) return Math.max(0, lag);
    throw looksAhead(`${name} is ${lag} at t = ${t}`);
  };
}

/** One function for each component, from one that gives them all. They share its latest call. */
function componentsOf(past: (t: number) => unknown, size: number): OfTime[] {
  let latest: { t: number; row: unknown } | undefined;
  return Array.from({ length: size }, (_, i) =>
    guardFunction(`past[${i}]`, 't', (t: number) => {
      if (latest?.t !== t) latest = { t, row: past(t) };
      const { row } = latest;
      return isArrayOfAnyKind(row) && row.length === size ? row[i] : row;
    }),
  );
}

function checkPast(past: unknown, { scalar, size }: Shape): MemoryTerms['past'] {
  if (past === undefined) return [];
  if (!scalar && typeof past === 'function') return componentsOf(past as OfTime, size);
  if (scalar || !isArrayOfAnyKind(past))
    return new Array<number | OfTime>(size).fill(checkOfTime('past', past));
  if (past.length !== size) throw invalid('past', `an array of ${size}, like y0`, past);
  return Array.from(past, (own, i) => (own === undefined ? own : checkOfTime(`past[${i}]`, own)));
}

/** The checked terms, if there are any, and the third argument of `rhs`, which shows their `values`. */
export function checkMemory(
  problem: { readonly [key in keyof ProblemMemory]?: unknown },
  shape: Shape,
): { memory?: MemoryTerms; argument: unknown } {
  const integrals = checkList('integrals', problem.integrals, 'an array of integrals').map(
    (stated, k) => checkIntegral(`integrals[${k}]`, stated, shape),
  );
  const delays = checkList('delays', problem.delays, 'an array of numbers or functions of t').map(
    (stated, k) => checkDelay(`delays[${k}]`, stated),
  );
  const past = checkPast(problem.past, shape);
  const values = new Float64Array(integrals.length + delays.length * shape.size);
  const delayed = values.subarray(integrals.length);
  const argument = {
    integrals: values.subarray(0, integrals.length),
    delayed: shape.scalar
      ? delayed
      : delays.map((_, d) => delayed.subarray(d * shape.size, (d + 1) * shape.size)),
  };
  return { argument, ...(values.length > 0 && { memory: { integrals, delays, past, values } }) };
}
