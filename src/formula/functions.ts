// What the names of functions and the operators mean, on numbers.
import erf from '@stdlib/math-base-special-erf';
import erfc from '@stdlib/math-base-special-erfc';
import { hasCode } from '../base/errors.js';
import { gamma } from '../math/gamma.js';
import { mittagLeffler } from '../math/mittag-leffler.js';

export type Arithmetic = (...values: number[]) => number;

/** Like the other functions, it gives Infinity or NaN at a solver's wild trial point. */
function totalMittagLeffler(z: number, alpha: number, beta: number): number {
  if (!Number.isFinite(z)) return NaN;
  try {
    return mittagLeffler(z, alpha, beta);
  } catch (error) {
    if (hasCode(error, 'OVERFLOW')) return z > 0 ? Infinity : NaN;
    throw error;
  }
}

export const less = (x: number, y: number): number => (x < y ? 1 : x >= y ? 0 : NaN);
export const step = (x: number): number => 1 - less(x, 0);

export const FUNCTIONS = new Map<string, Arithmetic>([
  ...(
    [
      ...['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2'],
      ...['sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'],
      ...['exp', 'expm1', 'log', 'log1p', 'log2', 'log10', 'sqrt', 'cbrt', 'pow'],
      ...['abs', 'sign', 'floor', 'ceil', 'round', 'min', 'max'],
    ] as const
  ).map((name) => [name, Math[name]] as const),
  ['ln', Math.log],
  ['gamma', gamma],
  ['erf', erf],
  ['erfc', erfc],
  ['mittagLeffler', totalMittagLeffler],
  ['step', step],
  ['mod', (x, period) => x - period * Math.floor(x / period)],
]);

/** Each gives 1 or 0, but NaN stays NaN, so that no condition hides an undefined value. */
export const COMPARISONS = new Map<string, Arithmetic>([
  ['<', less],
  ['<=', (x, y) => 1 - less(y, x)],
  ['>', (x, y) => less(y, x)],
  ['>=', (x, y) => 1 - less(x, y)],
  ['==', (x, y) => (x === y ? 1 : x < y || x > y ? 0 : NaN)],
  ['!=', (x, y) => (x === y ? 0 : x < y || x > y ? 1 : NaN)],
]);

export const OPERATORS = new Map<string, Arithmetic>([
  ...COMPARISONS,
  ['+', (x, y) => x + y],
  ['-', (x, y) => x - y],
  ['*', (x, y) => x * y],
  ['/', (x, y) => x / y],
  ['^', (x, y) => x ** y],
  ['negate', (x) => -x],
  // Its two operands are taken apart before anything is worked out.
  ['complex', () => NaN],
  ['?', (test, yes, no) => (test ? yes : test === 0 ? no : NaN)],
]);
