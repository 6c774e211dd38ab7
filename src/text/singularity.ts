// How an integrand behaves where s reaches t.
import { factorsOf, product, productOf } from '../formula/algebra.js';
import {
  isKnown,
  isOperation,
  operation,
  substitute,
  TIME,
  type Expression,
  type Variable,
} from '../formula/expression.js';
import { functionOfTime } from '../formula/program.js';

/** The power of a kernel is read at the lags 2^-100, 2^-200 and 2^-400, where no lesser term shows. */
const BITS = 100;

/** [c, q], if the expression is c · x^q. */
export function asPower(expression: Expression, x: Variable): [number, number] | undefined {
  if (typeof expression === 'number') return [expression, 0];
  if (!isOperation(expression)) return expression === x ? [1, 1] : undefined;
  const { operator, operands, apply } = expression;
  const [a, b] = operands.map((operand) => asPower(operand, x));
  if (!a) return undefined;
  if (operator === 'negate') return [-a[0], a[1]];
  if (operator === 'abs') return [Math.abs(a[0]), a[1]];
  if (operator === 'sqrt' || operator === 'cbrt')
    return [apply(a[0]), a[1] / (operator === 'sqrt' ? 2 : 3)];
  if (!b) return undefined;
  if (operator === '*' || operator === '/')
    return [apply(a[0], b[0]), operator === '*' ? a[1] + b[1] : a[1] - b[1]];
  const isPower = (operator === '^' || operator === 'pow') && b[1] === 0;
  return isPower ? [a[0] ** b[0], a[1] * b[0]] : undefined;
}

/** The p for which a kernel, an expression in `TIME`, is about lag^-p times a power of log(lag); at least 0. */
export function singularityOf(kernel: Expression): number {
  const power = asPower(kernel, TIME);
  if (power) return Math.max(0, -power[1]);
  if (!isKnown(kernel)) return 0;
  const f = functionOfTime(kernel);
  const [far, near, nearest] = [1, 2, 4].map((k) => Math.log2(Math.abs(f(2 ** (-k * BITS)))));
  if (nearest === Infinity) return Infinity;
  // log2 |f| = c + p·bits + m·log2(bits), where m is the power of the logarithm.
  const plain = (nearest - near) / (2 * BITS);
  const withLogarithm = (nearest - 2 * near + far) / BITS;
  const isPlain = Math.abs(plain - withLogarithm) < 1e-9;
  const rounded = Number((isPlain ? plain : withLogarithm).toFixed(isPlain ? 10 : 2));
  const p = isPlain && Math.abs(plain - rounded) > 1e-14 ? plain : rounded;
  return p > 0 ? p : 0;
}

/** expression · x^p, in which the factors that are powers of x are joined. */
export function timesPower(expression: Expression, x: Variable, p: number): Expression {
  if (p === 0) return expression;
  let [scale, exponent] = [1, p];
  const others = factorsOf(expression).filter(({ value, divides }) => {
    const [c, q] = asPower(value, x) ?? [];
    if (c === undefined || q === undefined) return true;
    [scale, exponent] = divides ? [scale / c, exponent - q] : [scale * c, exponent + q];
    return false;
  });
  const power = Math.abs(exponent) < 4 * Number.EPSILON ? 1 : operation('^', x, exponent);
  return product(product(scale, productOf(others)), power);
}

/** The same for an expression in the lag `x`. */
export function singularityIn(expression: Expression, x: Variable): number {
  return singularityOf(substitute(expression, x, TIME));
}
