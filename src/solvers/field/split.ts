// The right side of an equation, taken apart for the stepper.
import { difference, product, quotient, sum } from '../../formula/algebra.js';
import { derivative } from '../../formula/derivative.js';
import {
  isOperation,
  operation,
  variablesOf,
  type Expression,
  type Variable,
} from '../../formula/expression.js';
import {
  isSpatial,
  variablesWithin,
  type FieldProblem,
  type FieldUnknown,
} from '../../problems/field.js';

/** rate = symbol · (the unknown's modes) + rest + source */
export interface Split {
  /** The terms in the unknown itself whose coefficients are constant, as a formula in the eigenvalues. */
  readonly symbol: Expression;
  /** All other terms that hold an unknown. */
  readonly rest: Expression;
  readonly source: Expression;
}

export function holdsUnknown(expression: Expression, { unknowns }: FieldProblem): boolean {
  return variablesWithin(expression).some((variable) => unknowns.some((one) => one === variable));
}

/** The unknown is the sum of its modes and of `lift`, which is 0 inside and meets the walls' data. */
export function split(
  problem: FieldProblem,
  unknown: FieldUnknown,
  eigenvalues: readonly Variable[],
  lift: Expression,
): Split {
  const each = (parts: Split, f: (part: Expression, key: keyof Split) => Expression): Split => ({
    symbol: f(parts.symbol, 'symbol'),
    rest: f(parts.rest, 'rest'),
    source: f(parts.source, 'source'),
  });
  function partsOf(expression: Expression): Split {
    if (expression === unknown) return { symbol: 1, rest: 0, source: lift };
    if (!holdsUnknown(expression, problem)) return { symbol: 0, rest: 0, source: expression };
    const whole = { symbol: 0, rest: expression, source: 0 };
    if (isSpatial(expression)) {
      const hasOwnWalls = (problem.unknowns[expression.wallsOf ?? -1] ?? unknown) === unknown;
      if (!hasOwnWalls || ('axis' in expression && expression.times === 1)) return whole;
      const factor =
        'axis' in expression
          ? product(-1, eigenvalues[expression.axis])
          : operation('^', eigenvalues.reduce<Expression>(sum, 0), expression.power);
      return each(partsOf(expression.operand), (operand, key) =>
        key === 'symbol' || operand === 0 ? product(factor, operand) : { ...expression, operand },
      );
    }
    if (!isOperation(expression)) return whole;
    const { operator, operands } = expression;
    const [a, b] = operands;
    if (operator === '+' || operator === '-') {
      const second = partsOf(b);
      return each(partsOf(a), (part, key) =>
        (operator === '+' ? sum : difference)(part, second[key]),
      );
    }
    if (operator === 'negate') return each(partsOf(a), (part) => product(-1, part));
    if (operator === '*' && typeof a === 'number')
      return each(partsOf(b), (part) => product(a, part));
    if (operator === '*' && typeof b === 'number')
      return each(partsOf(a), (part) => product(b, part));
    if (operator === '/' && typeof b === 'number')
      return each(partsOf(a), (part) => quotient(part, b));
    return whole;
  }
  return partsOf(unknown.rate);
}

/** coefficient · (-Laplacian)^power, times a derivative of order orders[a] along each axis a. */
export interface LinearTerm {
  readonly orders: readonly number[];
  readonly power: number;
  readonly coefficient: Expression;
}

/** The derivative of an expression by an unknown, as if the coefficients did not vary in space. */
export function linearTerms(expression: Expression, unknown: Variable, axes: number): LinearTerm[] {
  const terms = new Map<string, LinearTerm>();
  const add = ({ orders, power, coefficient }: LinearTerm): void => {
    const key = [...orders, power].join();
    terms.set(key, {
      orders,
      power,
      coefficient: sum(terms.get(key)?.coefficient ?? 0, coefficient),
    });
  };
  for (const variable of variablesOf(expression)) {
    if (variable !== unknown && !isSpatial(variable)) continue;
    const slope = derivative(expression, variable);
    if (!isSpatial(variable))
      add({ orders: Array<number>(axes).fill(0), power: 0, coefficient: slope });
    else {
      for (const { orders, power, coefficient } of linearTerms(variable.operand, unknown, axes)) {
        add({
          orders: orders.map(
            (order, axis) =>
              order + ('axis' in variable && variable.axis === axis ? variable.times : 0),
          ),
          power: power + ('power' in variable ? variable.power : 0),
          coefficient: product(slope, coefficient),
        });
      }
    }
  }
  return [...terms.values()].filter(({ coefficient }) => coefficient !== 0);
}
