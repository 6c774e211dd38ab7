// An expression as a sum of coefficient · variable, and a rest.
import { product, quotient, sum } from '../formula/algebra.js';
import {
  isOperation,
  substitute,
  TIME,
  withOperands,
  type Expression,
  type Variable,
} from '../formula/expression.js';

export interface LinearForm {
  /** Neither the coefficients nor the rest hold any of the chosen variables. */
  readonly terms: Map<Variable, Expression>;
  readonly rest: Expression;
}

export function mapped({ terms, rest }: LinearForm, f: (a: Expression) => Expression): LinearForm {
  return { terms: new Map([...terms].map(([variable, a]) => [variable, f(a)])), rest: f(rest) };
}

/** Coefficients that cancel to round-off, like 0.1 + 0.2 - 0.3, are zero. */
export function added(a: LinearForm, b: LinearForm): LinearForm {
  const terms = new Map(a.terms);
  for (const [variable, coefficient] of b.terms) {
    const total = sum(terms.get(variable) ?? 0, coefficient);
    const cancels =
      typeof total === 'number' &&
      typeof coefficient === 'number' &&
      Math.abs(total) <= 4 * Number.EPSILON * Math.abs(coefficient) &&
      Number.isFinite(total);
    if (cancels) terms.delete(variable);
    else terms.set(variable, total);
  }
  return { terms, rest: sum(a.rest, b.rest) };
}

export function expressionOf({ terms, rest }: LinearForm): Expression {
  return [...terms].reduce((total, [variable, a]) => sum(total, product(a, variable)), rest);
}

/** Undefined unless the expression is linear in the variables that are `chosen`. */
export function linearForm(
  expression: Expression,
  chosen: (variable: Variable) => boolean,
): LinearForm | undefined {
  // Complex products use each operand twice, so a shared part is worked out only once.
  const found = new Map<Expression, LinearForm | undefined>();
  const formOf = (part: Expression): LinearForm | undefined => {
    if (!found.has(part)) found.set(part, combined(part, chosen, formOf));
    return found.get(part);
  };
  return formOf(expression);
}

function combined(
  expression: Expression,
  chosen: (variable: Variable) => boolean,
  formOf: (operand: Expression) => LinearForm | undefined,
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
    const form = formOf(operand);
    if (!form) return undefined;
    forms.push(form);
  }
  const isFree = (form: LinearForm): boolean => form.terms.size === 0;
  if (forms.every(isFree)) {
    const rests = forms.map(({ rest }) => rest);
    return { terms: new Map(), rest: withOperands(expression, rests) };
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

/** The coefficients of the variables, which may include the time, and then the constant, if all are numbers. */
export function affineForm(
  expression: Expression,
  variables: readonly Variable[],
): number[] | undefined {
  const time: Variable = { ...TIME };
  const form = constantForm(substitute(expression, TIME, time));
  if (typeof form?.rest !== 'number') return undefined;
  const chosen = variables.map((variable) => (variable === TIME ? time : variable));
  if ([...form.terms.keys()].some((variable) => !chosen.includes(variable))) return undefined;
  return [...chosen.map((variable) => form.terms.get(variable) ?? 0), form.rest];
}
