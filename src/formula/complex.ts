// Complex arithmetic on expressions. A complex value is split into two real expressions as it is
// built, so the operation 'complex' stands only at the top, and no back end meets it.
import { difference, product, quotient, sum } from './algebra.js';
import { isOperation, operation, type Expression } from './expression.js';

type Pair = readonly [re: Expression, im: Expression];

/** Higher whole powers go through the logarithm. */
const MAX_PRODUCT_POWER = 64;

export function complex(re: Expression, im: Expression): Expression {
  return operation('complex', re, im);
}

export function isComplex(value: Expression): boolean {
  return isOperation(value) && value.operator === 'complex';
}

export function pairOf(value: Expression): Pair {
  return isOperation(value) && isComplex(value) ? (value.operands as Pair) : [value, 0];
}

/** A linear map of real values, applied to a value that may be complex. */
export function eachPart(value: Expression, map: (part: Expression) => Expression): Expression {
  if (!isComplex(value)) return map(value);
  const [re, im] = pairOf(value);
  return complex(map(re), map(im));
}

const normOf = ([a, b]: Pair): Expression => sum(product(a, a), product(b, b));
const modulus = (z: Pair): Expression => operation('sqrt', normOf(z));
const angleOf = ([a, b]: Pair): Expression => operation('atan2', b, a);

function times([a, b]: Pair, [c, d]: Pair): Pair {
  return [difference(product(a, c), product(b, d)), sum(product(a, d), product(b, c))];
}

function over(z: Pair, [c, d]: Pair): Pair {
  const [[re, im], divisor] = d === 0 ? [z, c] : [times(z, [c, product(-1, d)]), normOf([c, d])];
  return [quotient(re, divisor), quotient(im, divisor)];
}

function polar(size: Expression, angle: Expression): Pair {
  return [product(size, operation('cos', angle)), product(size, operation('sin', angle))];
}

const exp = ([a, b]: Pair): Pair => polar(operation('exp', a), b);
const log = (z: Pair): Pair => [operation('log', modulus(z)), angleOf(z)];

function power(z: Pair, [p, q]: Pair): Pair {
  if (q !== 0) return exp(times([p, q], log(z)));
  if (typeof p !== 'number' || !Number.isInteger(p) || Math.abs(p) > MAX_PRODUCT_POWER)
    return polar(operation('^', modulus(z), p), product(p, angleOf(z)));
  if (p <= 0) return p === 0 ? [1, 0] : over([1, 0], power(z, [-p, 0]));
  const half = power(z, [Math.floor(p / 2), 0]);
  return times(times(half, half), p % 2 === 1 ? z : [1, 0]);
}

/** f(a)·g(b) + sign·i·F(a)·G(b), the form of the addition theorems. */
function addition(f: string, g: string, sign: number, F: string, G: string): (z: Pair) => Pair {
  return ([a, b]) => [
    product(operation(f, a), operation(g, b)),
    product(sign, product(operation(F, a), operation(G, b))),
  ];
}

/** In a form that stays finite for a large real part. */
function tanh([a, b]: Pair): Pair {
  const [x, y] = [operation('tanh', a), operation('tan', b)];
  return over([x, y], [1, product(x, y)]);
}

function ruleOf(operator: string): ((z: Pair, w: Pair) => Pair) | undefined {
  switch (operator) {
    case '+':
      return ([a, b], [c, d]) => [sum(a, c), sum(b, d)];
    case '-':
      return ([a, b], [c, d]) => [difference(a, c), difference(b, d)];
    case 'negate':
      return (z) => times([-1, 0], z);
    case '*':
      return times;
    case '/':
      return over;
    case '^':
    case 'pow':
      return power;
    case 'sqrt':
      return (z) => power(z, [0.5, 0]);
    case 'exp':
      return exp;
    case 'log':
    case 'ln':
      return log;
    case 'sin':
      return addition('sin', 'cosh', 1, 'cos', 'sinh');
    case 'cos':
      return addition('cos', 'cosh', -1, 'sin', 'sinh');
    case 'sinh':
      return addition('sinh', 'cos', 1, 'cosh', 'sin');
    case 'cosh':
      return addition('cosh', 'cos', 1, 'sinh', 'sin');
    case 'tanh':
      return tanh;
    case 'tan':
      return (z) => times([0, -1], tanh(times([0, 1], z)));
  }
  return undefined;
}

export const COMPLEX_FUNCTIONS: readonly string[] = ['re', 'im', 'conj'];

/** Like `operation`, for operands that may be complex. Undefined where the operator takes only real ones. */
export function complexOperation(
  operator: string,
  operands: readonly Expression[],
): Expression | undefined {
  const [first] = operands;
  if (operator === 're' || operator === 'im') return pairOf(first)[operator === 're' ? 0 : 1];
  if (!operands.some(isComplex))
    return operator === 'conj' ? first : operation(operator, ...operands);
  const [z, w, v] = operands.map(pairOf);
  if (operator === 'conj') return complex(z[0], product(-1, z[1]));
  if (operator === 'abs') return modulus(z);
  if (operator === '?' && !isComplex(first))
    return complex(operation('?', first, w[0], v[0]), operation('?', first, w[1], v[1]));
  const pair = ruleOf(operator)?.(z, w);
  return pair && complex(...pair);
}
