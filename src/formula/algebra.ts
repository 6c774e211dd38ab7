// Sums and products of expressions that drop what is zero, and the ways to take them apart.
import { isOperation, operation, type Expression } from './expression.js';

export function sum(a: Expression, b: Expression): Expression {
  return a === 0 ? b : b === 0 ? a : operation('+', a, b);
}

export function difference(a: Expression, b: Expression): Expression {
  return b === 0 ? a : a === 0 ? operation('negate', b) : operation('-', a, b);
}

/** Unlike `operation`, it is 0 if one factor is, even where the other is undefined. */
export function product(a: Expression, b: Expression): Expression {
  if (a === 0 || b === 0) return 0;
  return a === -1 ? operation('negate', b) : operation('*', a, b);
}

export function quotient(a: Expression, b: Expression): Expression {
  return a === 0 ? 0 : b === -1 ? operation('negate', a) : operation('/', a, b);
}

export interface Factor {
  readonly value: Expression;
  readonly divides: boolean;
}

/** -a*b/c gives -1, a, b and the divisor c. */
export function factorsOf(value: Expression, divides = false): Factor[] {
  if (!isOperation(value)) return [{ value, divides }];
  const [a, b] = value.operands;
  if (value.operator === 'negate') return [{ value: -1, divides }, ...factorsOf(a, divides)];
  if (value.operator !== '*' && value.operator !== '/') return [{ value, divides }];
  return [...factorsOf(a, divides), ...factorsOf(b, divides !== (value.operator === '/'))];
}

export function productOf(factors: readonly Factor[]): Expression {
  return factors.reduce<Expression>(
    (total, { value, divides }) => (divides ? quotient : product)(total, value),
    1,
  );
}

/** x, if the expression is exp(x) or e^x. */
export function exponentOf(expression: Expression): Expression | undefined {
  if (!isOperation(expression)) return undefined;
  const { operator, operands } = expression;
  if (operator === 'exp') return operands[0];
  return operator === '^' && operands[0] === Math.E ? operands[1] : undefined;
}

/** a - (b + c) gives a, -b and -c. */
export function summandsOf(expression: Expression): Expression[] {
  if (!isOperation(expression)) return [expression];
  const { operator, operands } = expression;
  const negated = (part: Expression): Expression[] =>
    summandsOf(part).map((one) => product(-1, one));
  if (operator === 'negate') return negated(operands[0]);
  if (operator === '-') return [...summandsOf(operands[0]), ...negated(operands[1])];
  return operator === '+' ? operands.flatMap(summandsOf) : [expression];
}
