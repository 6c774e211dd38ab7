// A formula once its names have meanings. Parts that do not vary are worked out as it is built.
import { FUNCTIONS, OPERATORS, type Arithmetic } from './functions.js';

/** The time, or a derivative of an unknown; a negative order is an integral. Compared by identity. */
export interface Variable {
  readonly name: string;
  readonly order: number;
}

export interface Operation {
  /** A key of `OPERATORS` or `FUNCTIONS`, or empty for a caller's own function. */
  readonly operator: string;
  readonly apply: Arithmetic;
  readonly operands: readonly Expression[];
  /** Whether it holds no variable but the time. */
  readonly known: boolean;
}

export type Expression = number | Variable | Operation;

export const TIME: Variable = { name: 't', order: 0 };

export function isOperation(expression: Expression): expression is Operation {
  return typeof expression === 'object' && 'operands' in expression;
}

export function isKnown(expression: Expression): boolean {
  if (isOperation(expression)) return expression.known;
  return typeof expression === 'number' || expression === TIME;
}

/** Only rules that change no value, not even a NaN. */
function shortcut(operator: string, [a, b, c]: readonly Expression[]): Expression | undefined {
  if (operator === '?' && typeof a === 'number') return a ? b : a === 0 ? c : NaN;
  if (operator === 'negate' && isOperation(a) && a.operator === 'negate') return a.operands[0];
  if (operator === '*' && a === 1) return b;
  if (b === 1 && ['*', '/', '^'].includes(operator)) return a;
  return undefined;
}

export function operation(operator: string, ...operands: Expression[]): Expression {
  const apply = (OPERATORS.get(operator) ?? FUNCTIONS.get(operator)) as Arithmetic;
  if (operator !== 'complex' && operands.every((operand) => typeof operand === 'number'))
    return apply(...operands);
  return (
    shortcut(operator, operands) ?? { operator, apply, operands, known: operands.every(isKnown) }
  );
}

/** Every variable and operation in the expressions, once, each after its operands. */
export function partsOf(
  expressions: readonly Expression[],
  skipKnown = false,
): (Variable | Operation)[] {
  const parts = new Set<Variable | Operation>();
  const visit = (expression: Expression): void => {
    if (typeof expression === 'number' || parts.has(expression)) return;
    if (skipKnown && isKnown(expression)) return;
    if (isOperation(expression)) for (const operand of expression.operands) visit(operand);
    parts.add(expression);
  };
  expressions.forEach(visit);
  return [...parts];
}

/** All variables but the time. */
export function variablesOf(...expressions: Expression[]): Variable[] {
  return partsOf(expressions, true).filter((part): part is Variable => !isOperation(part));
}

/** The same operation on other operands. */
export function withOperands(node: Operation, operands: readonly Expression[]): Expression {
  if (operands.every((operand, k) => operand === node.operands[k])) return node;
  if (node.operator !== '') return operation(node.operator, ...operands);
  if (operands.every((operand) => typeof operand === 'number')) return node.apply(...operands);
  return { ...node, operands, known: operands.every(isKnown) };
}

/** A function that puts `replacement(part)` in place of each part that has one, from the outside in. */
export function replacing(
  replacement: (part: Variable | Operation) => Expression | undefined,
): (expression: Expression) => Expression {
  const done = new Map<Expression, Expression>();
  return function replaced(part): Expression {
    if (typeof part === 'number') return part;
    const result =
      done.get(part) ??
      replacement(part) ??
      (isOperation(part) ? withOperands(part, part.operands.map(replaced)) : part);
    done.set(part, result);
    return result;
  };
}

export function substitute(
  expression: Expression,
  variable: Variable,
  value: Expression,
): Expression {
  return replacing((part) => (part === variable ? value : undefined))(expression);
}

export function holds(expression: Expression, variable: Variable): boolean {
  return partsOf([expression]).includes(variable);
}

/** Whether two expressions are written alike. */
export function isSame(a: Expression, b: Expression): boolean {
  if (a === b) return true;
  if (!isOperation(a) || !isOperation(b) || a.apply !== b.apply) return false;
  return a.operands.every((operand, k) => isSame(operand, b.operands[k]));
}
