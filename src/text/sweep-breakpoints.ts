// The times at which a member's intervals must end on the GPU: its jumps, and the middles of its pulses.
import { checkBreakpoints } from '../base/validate.js';
import {
  holds,
  isOperation,
  operation,
  partsOf,
  replacing,
  TIME,
  variablesOf,
  type Expression,
  type Operation,
  type Variable,
} from '../formula/expression.js';
import type { Component } from '../solvers/sweep/system.js';
import { breakpointsOf } from './breakpoints.js';
import type { EquationValues } from './types.js';

const MAX_KEPT_LISTS = 4096;
const SWITCHING = '< <= > >= == != min max step sign abs mod floor ceil round'.split(' ');
/** These make a pulse or a front where a part of their last operand passes zero, as in exp(-(t - 5)^2/w). */
const SHARPENING = ['exp', 'expm1', 'tanh', 'cosh', 'atan', 'erf', 'erfc', '/'];
const PASSING_ZERO = ['+', '-', 'sin', 'cos'];

/** The operand that a pulse may come from. */
function sharpened({ operator, operands }: Operation): Expression[] {
  if (SHARPENING.includes(operator)) return operands.slice(-1);
  if (operator !== '^' && operator !== 'pow') return [];
  const [, power] = operands;
  return typeof power === 'number' && power >= 0 && power <= 8 ? [] : [...operands];
}

/**
 * The CPU scans each member's right side for pulses, which would cost the GPU more than its solve. An
 * interval that ends in the middle of a pulse has a node there, and so cannot step over it.
 */
function switchesOf(rates: readonly Expression[], parameters: readonly Variable[]): Expression[] {
  const isTimed = (part: Operation): boolean =>
    holds(part, TIME) && variablesOf(part).every((variable) => parameters.includes(variable));
  const parts = partsOf(rates).filter(isOperation);
  const middles = partsOf(parts.flatMap(sharpened))
    .filter(isOperation)
    .filter((part) => PASSING_ZERO.includes(part.operator) && isTimed(part));
  const jumps = parts.filter((part) => SWITCHING.includes(part.operator) && isTimed(part));
  return [...jumps, ...middles.map((part) => operation('sign', part))];
}

/** Takes the values of `parameters`. Members that agree in those that matter get the same array. */
export function breakpointFinder(
  components: readonly Component[],
  parameters: readonly Variable[],
  { tEnd, breakpoints }: EquationValues,
): (values: Float64Array) => readonly number[] {
  const given = checkBreakpoints(breakpoints, tEnd);
  const switches = switchesOf(
    components.map(({ rate }) => rate),
    parameters,
  );
  const places = variablesOf(...switches).map((variable) => parameters.indexOf(variable));
  const found = new Map<string, number[]>();
  return (values) => {
    const key = places.map((place) => values[place]).join();
    let times = found.get(key);
    if (!times) {
      const withValues = replacing((part) => values[parameters.indexOf(part as Variable)]);
      if (found.size >= MAX_KEPT_LISTS) found.clear();
      found.set(key, (times = breakpointsOf(switches.map(withValues), given, tEnd)));
    }
    return times;
  };
}
