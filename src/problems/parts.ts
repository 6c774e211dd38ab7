// The checks of what linear and nonlinear problems share: the span of time, the terms and the initial values.
import {
  checkBreakpoints,
  checkFinite,
  checkKeys,
  checkNumbers,
  invalid,
  isArrayOfAnyKind,
} from '../base/validate.js';
import type { Term } from './equation.js';
import { checkEnd } from './forcing.js';

const MAX_ORDER = 3;

/** The breakpoints come back ascending and distinct. */
export function checkSpan(problem: { readonly tEnd: unknown; readonly breakpoints?: unknown }): {
  tEnd: number;
  breakpoints: number[];
} {
  const tEnd = checkEnd(problem.tEnd);
  const distinct = new Set(checkBreakpoints(problem.breakpoints, tEnd));
  return { tEnd, breakpoints: [...distinct].sort((a, b) => a - b) };
}

/** The power p of a kernel's factor lag^-p. */
export function checkSingularity(name: string, given: unknown = 0): number {
  const singularity = checkFinite(name, given);
  if (singularity >= 0 && singularity < 1) return singularity;
  throw invalid(name, 'at least 0 and below 1', singularity);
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

/** The initial values that the merged terms need. A leading coefficient of zero lowers the order, but those of the stated order stay acceptable. */
export function checkInitialOfTerms(y0: unknown, stated: readonly Term[], order: number): number[] {
  const highest = Math.max(...stated.map((term) => term.order));
  const asStated =
    y0 !== undefined && (isArrayOfAnyKind(y0) ? y0.length : 1) === Math.ceil(highest);
  return checkInitial(y0, asStated ? highest : order).slice(0, Math.ceil(order));
}

/** y(0), and y'(0) for an order above 1, which comes either in `y0` or as `dy0`. Lower orders ignore `dy0`. */
export function checkInitialOfOrder(y0: unknown, dy0: unknown, order: number): number[] {
  if (dy0 === undefined) {
    if (order <= 1 || isArrayOfAnyKind(y0)) return checkInitial(y0, order);
    checkFinite('y0', y0);
    throw invalid('y0', `[y(0), y'(0)] for an equation of order ${order}, unless dy0 is given`, y0);
  }
  if (isArrayOfAnyKind(y0)) throw invalid('y0', 'the number y(0) when dy0 is given', y0);
  return [checkFinite('y0', y0), checkFinite('dy0', dy0)].slice(0, Math.ceil(order));
}
