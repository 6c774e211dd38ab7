// An expression as a sum of coefficient · variable, and a rest.
import {
  isOperation,
  operation,
  TIME,
  type Expression,
  type Variable,
} from '../formula/expression.js';

export interface LinearForm {
  /** Neither the coefficients nor the rest hold any of the chosen variables. */
  readonly terms: Map<Variable, Expression>;
  readonly rest: Expression;
}

export function sum(a: Expression, b: Expression): Expression {
  return a === 0 ? b : b === 0 ? a : operation('+', a, b);
}

export function product(a: Expression, b: Expression): Expression {
  if (a === 0 || b === 0) return 0;
  return a === -1 ? operation('negate', b) : operation('*', a, b);
}

export function quotient(a: Expression, b: Expression): Expression {
  return a === 0 ? 0 : b === -1 ? operation('negate', a) : operation('/', a, b);
}

export function mapped({ terms, rest }: LinearForm, f: (a: Expression) => Expression): LinearForm {
  return { terms: new Map([...terms].map(([variable, a]) => [variable, f(a)])), rest: f(rest) };
}

/** Adds to the terms of `a` in place. Coefficients that cancel to round-off, like 0.1 + 0.2 - 0.3, are zero. */
export function added(a: LinearForm, b: LinearForm): LinearForm {
  for (const [variable, coefficient] of b.terms) {
    const total = sum(a.terms.get(variable) ?? 0, coefficient);
    const cancels =
      typeof total === 'number' &&
      typeof coefficient === 'number' &&
      Math.abs(total) <= 4 * Number.EPSILON * Math.abs(coefficient) &&
      Number.isFinite(total);
    if (cancels) a.terms.delete(variable);
    else a.terms.set(variable, total);
  }
  return { terms: a.terms, rest: sum(a.rest, b.rest) };
}

export function expressionOf({ terms, rest }: LinearForm): Expression {
  return [...terms].reduce((total, [variable, a]) => sum(total, product(a, variable)), rest);
}

/** Undefined unless the expression is linear in the variables that are `chosen`. */
export function linearForm(
  expression: Expression,
  chosen: (variable: Variable) => boolean,
): LinearForm | undefined {
  if (!isOperation(expression)) {
    const isChosen = typeof expression !== 'number' && expression !== TIME && chosen(expression);
    return isChosen
      ? { terms: new Map([[expression, 1]]), rest: 0 }
      : { terms: new Map(), rest: expression };
  }
  const { operator, operands } = expression;
  if (operator === '*' && operands.includes(0)) return { terms: new Map(), rest: 0 };
  if (expression.known) return { terms: new Map(), rest: expression };
  const forms: LinearForm[] = [];
  for (const operand of operands) {
    const form = linearForm(operand, chosen);
    if (!form) return undefined;
    forms.push(form);
  }
  const isFree = (form: LinearForm): boolean => form.terms.size === 0;
  if (forms.every(isFree)) {
    const same = forms.every(({ rest }, j) => rest === operands[j]);
    const rest = same ? expression : operation(operator, ...forms.map((form) => form.rest));
    return { terms: new Map(), rest };
  }
  const [a, b] = forms;
  const times = (form: LinearForm, factor: Expression): LinearForm =>
    factor === 0 ? { terms: new Map(), rest: 0 } : mapped(form, (part) => product(factor, part));
  if (operator === '+') return added(a, b);
  if (operator === '-') return added(a, times(b, -1));
  if (operator === 'negate') return times(a, -1);
  if (operator === '*' && isFree(a)) return times(b, a.rest);
  if (operator === '*' && isFree(b)) return times(a, b.rest);
  if (operator === '/' && isFree(b)) return mapped(a, (part) => quotient(part, b.rest));
  return undefined;
}

/** The same, where the coefficients must also be numbers. */
export function constantForm(
  expression: Expression,
  chosen: (variable: Variable) => boolean = () => true,
): { terms: Map<Variable, number>; rest: Expression } | undefined {
  const form = linearForm(expression, chosen);
  if (!form || [...form.terms.values()].some((a) => typeof a !== 'number')) return undefined;
  return { terms: form.terms as Map<Variable, number>, rest: form.rest };
}
