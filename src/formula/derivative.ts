// The derivative of an expression, by the chain rule. Jumps count as flat: step(x) has slope 0.
import {
  isOperation,
  operation,
  type Expression,
  type Operation,
  type Variable,
} from './expression.js';
import { COMPARISONS } from './functions.js';

/** The relative width of a central difference with the least error in doubles: ε^(1/3). */
const DIFFERENCE_WIDTH = 6e-6;

const PIECEWISE_CONSTANT = ['sign', 'floor', 'ceil', 'round', 'step'];

// Unlike `operation`, these drop a term that is multiplied by 0, even where it is undefined.
const plus = (a: Expression, b: Expression): Expression =>
  a === 0 ? b : b === 0 ? a : operation('+', a, b);
const times = (a: Expression, b: Expression): Expression =>
  a === 0 || b === 0 ? 0 : operation('*', a, b);
const over = (a: Expression, b: Expression): Expression => (a === 0 ? 0 : operation('/', a, b));
const minus = (a: Expression, b: Expression): Expression => operation('-', a, b);
const negative = (a: Expression): Expression => operation('negate', a);
const square = (a: Expression): Expression => operation('*', a, a);
const rootOf = (a: Expression): Expression => operation('sqrt', a);
const gaussian = (x: Expression): Expression =>
  times(2 / Math.sqrt(Math.PI), operation('exp', negative(square(x))));

function choice(test: Expression, yes: Expression, no: Expression): Expression {
  return yes === no ? yes : operation('?', test, yes, no);
}

function power(base: Expression, exponent: Expression): Expression {
  return exponent === 0 ? 1 : operation('^', base, exponent);
}

/** For gamma, mittagLeffler and a caller's own function, which have no rule here. */
function centralDifference(node: Operation, index: number): Expression {
  const x = node.operands[index];
  const width = times(DIFFERENCE_WIDTH, operation('max', operation('abs', x), 1e-3));
  const at = (value: Expression): Operation => ({
    ...node,
    operands: node.operands.map((operand, place) => (place === index ? value : operand)),
  });
  return over(minus(at(plus(x, width)), at(minus(x, width))), times(2, width));
}

/** The slope of an operation along its operand at `index`. */
function partial(node: Operation, index: number): Expression {
  const [x, y] = node.operands;
  const first = index === 0;
  switch (node.operator) {
    case '+':
      return 1;
    case '-':
      return first ? 1 : -1;
    case 'negate':
      return -1;
    case '*':
      return first ? y : x;
    case '/':
      return over(first ? 1 : negative(node), y);
    case '^':
    case 'pow':
      // The choices keep 0 · ∞ out of the slopes of x^0 and 0^y.
      return first
        ? choice(y, times(y, power(x, minus(y, 1))), 0)
        : choice(x, times(node, operation('log', x)), 0);
    case 'mod':
      return first ? 1 : negative(operation('floor', over(x, y)));
    case 'atan2':
      return over(first ? y : negative(x), plus(square(x), square(y)));
    case 'min':
      return operation(first ? '<=' : '>', x, y);
    case 'max':
      return operation(first ? '>=' : '<', x, y);
    case 'abs':
      return operation('sign', x);
    case 'sqrt':
      return over(0.5, node);
    case 'cbrt':
      return over(1 / 3, square(node));
    case 'exp':
      return node;
    case 'expm1':
      return operation('exp', x);
    case 'log':
    case 'ln':
      return over(1, x);
    case 'log1p':
      return over(1, plus(1, x));
    case 'log2':
      return over(Math.LOG2E, x);
    case 'log10':
      return over(Math.LOG10E, x);
    case 'sin':
      return operation('cos', x);
    case 'cos':
      return negative(operation('sin', x));
    case 'tan':
      return plus(1, square(node));
    case 'asin':
    case 'acos':
      return over(node.operator === 'asin' ? 1 : -1, rootOf(minus(1, square(x))));
    case 'atan':
      return over(1, plus(1, square(x)));
    case 'sinh':
      return operation('cosh', x);
    case 'cosh':
      return operation('sinh', x);
    case 'tanh':
      return minus(1, square(node));
    case 'asinh':
      return over(1, rootOf(plus(square(x), 1)));
    case 'acosh':
      return over(1, rootOf(minus(square(x), 1)));
    case 'atanh':
      return over(1, minus(1, square(x)));
    case 'erf':
      return gaussian(x);
    case 'erfc':
      return negative(gaussian(x));
    default:
      return centralDifference(node, index);
  }
}

/**
 * The partial derivative by a variable, which may be `TIME`; or, given the slope of every variable,
 * the total derivative. It is the number 0 where nothing varies, and shares the parts of `expression`.
 */
export function derivative(
  expression: Expression,
  by: Variable | ((variable: Variable) => Expression),
): Expression {
  const slopes = new Map<Expression, Expression>();

  function slopeOfOperation(node: Operation): Expression {
    const { operator, operands } = node;
    if (COMPARISONS.has(operator) || PIECEWISE_CONSTANT.includes(operator)) return 0;
    if (operator === '?') return choice(operands[0], slopeOf(operands[1]), slopeOf(operands[2]));
    return operands.reduce<Expression>((sum, operand, index) => {
      const slope = slopeOf(operand);
      return slope === 0 ? sum : plus(sum, times(partial(node, index), slope));
    }, 0);
  }

  function slopeOf(part: Expression): Expression {
    if (typeof part === 'number') return 0;
    let slope = slopes.get(part);
    if (slope !== undefined) return slope;
    if (isOperation(part)) slope = slopeOfOperation(part);
    else slope = typeof by === 'function' ? by(part) : Number(part === by);
    slopes.set(part, slope);
    return slope;
  }

  return slopeOf(expression);
}
