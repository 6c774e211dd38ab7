// Where a member's intervals must end on the GPU: at its switches, and in the middles of its pulses.
// The CPU scans each member for pulses, which would cost the GPU more than its solve. An interval that
// ends in the middle of a pulse has a node there, and so cannot step over it.
import { checkBreakpoints } from '../base/validate.js';
import {
  holds,
  isOperation,
  isSame,
  operation,
  partsOf,
  replacing,
  TIME,
  variablesOf,
  type Expression,
  type Operation,
  type Variable,
} from '../formula/expression.js';
import { COMPARISONS } from '../formula/functions.js';
import { breakpointsOf } from './breakpoints.js';
import type { EquationValues } from './types.js';

const MAX_KEPT_LISTS = 1024;
/** These make a pulse or a front where a part of their last operand passes zero, as in exp(-(t - 5)^2/w). */
const SHARPENING = ['exp', 'expm1', 'tanh', 'cosh', 'atan', 'erf', 'erfc', '/'];
const PASSING_ZERO = ['+', '-', 'sin', 'cos'];
/** A higher power, as in sin(t)^100, makes pulses too. */
const MAX_MILD_POWER = 8;

/** The operands that a pulse may come from. */
function sharpened({ operator, operands }: Operation): Expression[] {
  if (SHARPENING.includes(operator)) return operands.slice(-1);
  if (operator !== '^' && operator !== 'pow') return [];
  const [, power] = operands;
  return typeof power === 'number' && power >= 0 && power <= MAX_MILD_POWER ? [] : [...operands];
}

/** A smooth formula that changes its sign wherever the operation switches. */
function levelOf({ operator, operands: [a, b] }: Operation): Expression | undefined {
  const atWholes = (x: Expression): Expression => operation('sin', operation('*', Math.PI, x));
  if (COMPARISONS.has(operator) || operator === 'min' || operator === 'max')
    return operation('-', a, b);
  if (['step', 'sign', 'abs'].includes(operator)) return a;
  if (operator === 'mod') return atWholes(operation('/', a, b));
  if (operator === 'round') return atWholes(operation('+', a, 0.5));
  return operator === 'floor' || operator === 'ceil' ? atWholes(a) : undefined;
}

export interface Levels {
  /** Switches that t alone decides, for `breakpointFinder`. */
  readonly timed: readonly Expression[];
  /** Levels that depend on the unknowns, for the kernel to watch. */
  readonly watched: readonly Expression[];
}

export function levelsOf(rates: readonly Expression[], parameters: readonly Variable[]): Levels {
  const holdsUnknown = (part: Expression): boolean =>
    variablesOf(part).some((variable) => !parameters.includes(variable));
  const parts = partsOf(rates).filter(isOperation);
  const switches = parts.filter((part) => levelOf(part) !== undefined);
  const middles = partsOf(parts.flatMap(sharpened)).filter((part) =>
    isOperation(part) ? PASSING_ZERO.includes(part.operator) : part !== TIME,
  );
  const timed = [...switches, ...middles.map((part) => operation('sign', part))].filter(
    (part) => holds(part, TIME) && !holdsUnknown(part),
  );
  const watched = [...(switches.map(levelOf) as Expression[]), ...middles]
    .filter(holdsUnknown)
    .filter((level, k, all) => all.findIndex((other) => isSame(other, level)) === k);
  return { timed, watched };
}

/**
 * Takes the values of `parameters`, and gives undefined where the switches are too many to find.
 * Members that agree in the parameters that matter get the same array.
 */
export function breakpointFinder(
  switches: readonly Expression[],
  parameters: readonly Variable[],
  { tEnd, breakpoints }: EquationValues,
): (values: Float64Array) => readonly number[] | undefined {
  const given = checkBreakpoints(breakpoints, tEnd);
  const places = variablesOf(...switches).map((variable) => parameters.indexOf(variable));
  const found = new Map<string, number[] | undefined>();
  return (values) => {
    const key = places.map((place) => values[place]).join();
    if (!found.has(key)) {
      const withValues = replacing((part) => values[parameters.indexOf(part as Variable)]);
      let isComplete = true;
      const times = breakpointsOf(
        switches.map(withValues),
        given,
        tEnd,
        () => (isComplete = false),
      );
      if (found.size >= MAX_KEPT_LISTS) found.clear();
      found.set(key, isComplete ? times : undefined);
    }
    return found.get(key);
  };
}
