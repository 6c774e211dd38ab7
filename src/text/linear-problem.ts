// One linear equation with constant coefficients, as a problem of solve or solveMultiTerm.
import type { Term } from '../problems/equation.js';
import type { Forcing } from '../problems/forcing.js';
import type { MultiTermProblem, Problem } from '../problems/linear.js';
import {
  isOperation,
  operation,
  partsOf,
  type Expression,
  type Variable,
} from '../formula/expression.js';
import { functionOfTime } from '../formula/program.js';
import { errorAt } from '../formula/syntax.js';
import type { CheckedRecord } from '../problems/record.js';
import { constantForm, product, quotient } from './linear-form.js';
import type { Model } from './model.js';

/** The orders that `terms` may have, either way from zero. */
export const MAX_TERM_ORDER = 3;

export interface LinearEquation {
  /** Highest first. */
  readonly terms: readonly Term[];
  readonly forcing: Expression;
}

export function linearEquation({ residuals }: Model): LinearEquation | undefined {
  const form = residuals.length === 1 ? constantForm(residuals[0].expression) : undefined;
  if (!form || [...form.terms.keys()].some(({ order }) => Math.abs(order) > MAX_TERM_ORDER))
    return undefined;
  const terms = [...form.terms]
    .map(([{ order }, coefficient]) => ({ order, coefficient }))
    .sort((a, b) => b.order - a.order);
  const fail = (problem: string): never => {
    throw errorAt(residuals[0].source, 0, problem);
  };
  if (terms.length === 0) fail('the unknown cancels out, or all its coefficients are zero');
  if (terms.some(({ coefficient }) => !Number.isFinite(coefficient)))
    fail('a coefficient is not a finite number');
  return { terms, forcing: product(-1, form.rest) };
}

/** A multiple of one record, plus a constant, is again a record: solvers take that exactly. */
function asRecord(
  forcing: Expression,
  records: ReadonlyMap<Expression, CheckedRecord>,
): CheckedRecord | undefined {
  const parts = partsOf([forcing]).filter(isOperation);
  const input = parts.find((part) => records.has(part));
  if (!input) return undefined;
  const variable: Variable = { name: '', order: 0 };
  const replaced = new Map<Expression, Expression>([[input, variable]]);
  for (const part of parts.filter(({ operator }) => operator !== '')) {
    const operands = part.operands.map((operand) => replaced.get(operand) ?? operand);
    replaced.set(part, operation(part.operator, ...operands));
  }
  const form = constantForm(replaced.get(forcing) as Expression);
  if (!form || typeof form.rest !== 'number') return undefined;
  const { t, y } = records.get(input) as CheckedRecord;
  const [scale, shift] = [form.terms.get(variable) ?? 0, form.rest];
  return { t, y: y.map((value) => scale * value + shift) };
}

export type LinearProblem =
  | { readonly solver: 'solve'; readonly problem: Omit<Problem, 'tEnd'> }
  | { readonly solver: 'solveMultiTerm'; readonly problem: Omit<MultiTermProblem, 'tEnd'> };

export function linearProblem(
  { terms, forcing }: LinearEquation,
  initial: readonly number[],
  records: ReadonlyMap<Expression, CheckedRecord>,
): LinearProblem {
  const forcingOf = (expression: Expression): Forcing =>
    typeof expression === 'number'
      ? expression + 0
      : (asRecord(expression, records) ?? functionOfTime(expression));
  const [top, ...lower] = terms;
  const values = initial.slice(0, Math.max(0, Math.ceil(top.order)));
  const y0 = values.length === 1 ? values[0] : values;
  if (top.order <= 0 || top.order >= 2 || lower.some(({ order }) => order !== 0))
    return { solver: 'solveMultiTerm', problem: { terms, forcing: forcingOf(forcing), y0 } };
  const problem = {
    alpha: top.order,
    mass: lower.length > 0 ? -lower[0].coefficient / top.coefficient : 0,
    forcing: forcingOf(quotient(forcing, top.coefficient)),
    y0,
  };
  return { solver: 'solve', problem };
}
