import { allFinite } from './arrays.js';
import { messageOf, VolterraError } from './errors.js';

/**
 * Numbers as the library takes them.
 *
 * @example
 * ```ts
 * import type { Numbers } from 'volterra-qtt';
 * const plain: Numbers = [1, 2, 3];
 * ```
 */
export type Numbers = Float64Array | readonly number[];

export function describe(value: unknown): string {
  if (typeof value === 'string') return `'${value.slice(0, 40)}'`;
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${value}n`;
  if (isArrayOfAnyKind(value)) return `an array of ${value.length}`;
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** A computed number in a message, where `NonlinearError.time` or the like has every digit. */
export function shown(value: number): number {
  return Number(value.toPrecision(6));
}

/** The option in a name such as `y0[2]` or `forcing at t = 1`. A phrase such as "the formula" has none. */
export function optionOf(name: string): string | undefined {
  return /^(?!(?:an?|the) )\w+/.exec(name)?.[0];
}

export function invalid(name: string, expected: string, value: unknown): VolterraError {
  const reason = `${name} must be ${expected}; got ${describe(value)}`;
  return new VolterraError('INVALID_ARGUMENT', reason, { option: optionOf(name) });
}

export function isArrayOfAnyKind(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

export function checkFinite(name: string, value: unknown): number {
  if (typeof value !== 'number' || !Number.isFinite(value)) {
    throw invalid(name, 'a finite number', value);
  }
  return value;
}

export function checkPositive(name: string, value: unknown): number {
  const number = checkFinite(name, value);
  if (number <= 0) throw invalid(name, 'greater than 0', value);
  return number;
}

export function checkInteger(name: string, value: unknown, min: number, max: number): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < min || value > max) {
    const limit =
      max > 2 ** 16 && 2 ** Math.round(Math.log2(max)) === max ? `2^${Math.log2(max)}` : max;
    throw invalid(name, `an integer from ${min} to ${limit}`, value);
  }
  return value;
}

/** The first choice is the default. */
export function checkChoice<const T>(name: string, value: unknown, choices: readonly T[]): T {
  if (value === undefined) return choices[0];
  if (choices.includes(value as T)) return value as T;
  throw invalid(name, `one of ${choices.map(describe).join(', ')}`, value);
}

/** A misspelt key would otherwise leave a default in force without a word. */
export function checkKeys(name: string, value: unknown, known: readonly string[]): void {
  if (typeof value !== 'object' || value === null || isArrayOfAnyKind(value)) {
    throw invalid(name, 'an object', value);
  }
  const unknown = Object.keys(value).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  throw new VolterraError(
    'INVALID_ARGUMENT',
    `unknown key ${describe(unknown)} in ${name}; the keys are ${known.join(', ')}`,
  );
}

/** A copy, so that the caller may change the array while an asynchronous call still runs. */
export function checkNumbers(
  name: string,
  value: unknown,
  allocate = (length: number): Float64Array => new Float64Array(length),
): Float64Array {
  if (!isArrayOfAnyKind(value) || value.length === 0) {
    throw invalid(name, 'a non-empty array of numbers', value);
  }
  if (!(value instanceof Float64Array && allFinite(value))) {
    for (let j = 0; j < value.length; j++) {
      if (!Number.isFinite(value[j])) throw invalid(`${name}[${j}]`, 'a finite number', value[j]);
    }
  }
  const copy = allocate(value.length);
  copy.set(value as ArrayLike<number>);
  return copy;
}

/** Wraps a user's function so that a throw or a value that is not finite names its argument. */
export function guardFunction(name: string, variable: string, f: unknown): (x: number) => number {
  if (typeof f !== 'function') throw invalid(name, 'a function', f);
  const call = f as (x: number) => number;
  return (x) => {
    let value: number;
    try {
      value = call(x);
    } catch (cause) {
      const message = `${name} threw at ${variable} = ${x}: ${messageOf(cause)}`;
      throw new VolterraError('CALLBACK_FAILED', message, { cause, option: optionOf(name) });
    }
    if (Number.isFinite(value)) return value;
    throw invalid(`${name} at ${variable} = ${x}`, 'a finite number', value);
  };
}

export function checkBreakpoints(breakpoints: unknown, end: number): number[] {
  if (breakpoints === undefined || (isArrayOfAnyKind(breakpoints) && breakpoints.length === 0))
    return [];
  return Array.from(checkNumbers('breakpoints', breakpoints), (place, index) => {
    if (place < 0 || place > end) throw invalid(`breakpoints[${index}]`, `from 0 to ${end}`, place);
    return place;
  });
}
