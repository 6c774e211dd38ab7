// One linear equation with constant coefficients, as a problem of solve, solveMultiTerm or solveVolterra.
import { product, quotient, sum } from '../formula/algebra.js';
import { operation, TIME, type Expression, type Variable } from '../formula/expression.js';
import { failAt } from '../formula/interpret.js';
import { functionOfTime } from '../formula/program.js';
import { gamma } from '../math/gamma.js';
import type { Term } from '../problems/equation.js';
import type { Forcing } from '../problems/forcing.js';
import type { MultiTermProblem, Problem, VolterraProblem } from '../problems/linear.js';
import { asRecord, functionOrNumber } from './inputs.js';
import { constantForm } from './linear-form.js';
import { splitKernel } from './memory-terms.js';
import type { Model } from './model.js';
import type { Place } from './variables.js';

/** The orders that `terms` may have, either way from zero. */
export const MAX_TERM_ORDER = 3;

/** The terms and the convolution of y with the kernel add up to the forcing. */
export interface LinearEquation extends Place {
  /** Highest first. With a kernel, only y itself; and none in an equation of the first kind. */
  readonly terms: readonly Term[];
  readonly kernel?: Expression;
  readonly forcing: Expression;
}

/** The kernel of an integral that is a convolution of y itself from 0 to t. */
function kernelOf(variable: Variable, model: Model): Expression | undefined {
  const { variables } = model;
  const integral = variables.integrals.get(variable);
  if (!integral) {
    const order = -variable.order;
    if (order <= 0) return undefined;
    return quotient(order === 1 ? 1 : operation('^', TIME, order - 1), gamma(order));
  }
  if (!('kernel' in integral) || integral.window) return undefined;
  const form = constantForm(integral.of);
  const factor = form?.terms.get(model.variable(model.unknowns[0], 0));
  return factor && form?.terms.size === 1 && form.rest === 0
    ? product(factor, integral.kernel)
    : undefined;
}

export function linearEquation(model: Model): LinearEquation | undefined {
  const { residuals, variables } = model;
  const form = residuals.length === 1 ? constantForm(residuals[0].expression) : undefined;
  if (!form) return undefined;
  const { source } = residuals[0];
  const fail = failAt(source, 0);
  if (form.terms.size === 0) fail('the unknown cancels out, or all its coefficients are zero');
  if (![...form.terms.values()].every(Number.isFinite))
    fail('a coefficient is not a finite number');
  const common = { source, fail, forcing: product(-1, form.rest) };
  const terms = [...form.terms]
    .filter(([variable]) => variables.isUnknown(variable))
    .map(([{ order }, coefficient]) => ({ order, coefficient }))
    .sort((a, b) => b.order - a.order);

  const highest = terms[0]?.order ?? -1;
  const integrals = [...form.terms].filter(([one]) => !variables.isUnknown(one) || one.order < 0);
  if (highest < 0 || (highest === 0 && model.hasInt && integrals.length > 0)) {
    let kernel: Expression = 0;
    for (const [variable, coefficient] of integrals) {
      const own = kernelOf(variable, model);
      if (own === undefined) return undefined;
      kernel = sum(kernel, product(coefficient, own));
    }
    return { ...common, kernel, terms: terms.filter(({ order }) => order === 0) };
  }
  const fits =
    terms.length === form.terms.size &&
    terms.every(({ order }) => Math.abs(order) <= MAX_TERM_ORDER);
  return fits ? { ...common, terms } : undefined;
}

export type LinearProblem =
  | { readonly solver: 'solve'; readonly problem: Omit<Problem, 'tEnd'> }
  | { readonly solver: 'solveMultiTerm'; readonly problem: Omit<MultiTermProblem, 'tEnd'> }
  | { readonly solver: 'solveVolterra'; readonly problem: Omit<VolterraProblem, 'tEnd'> };

function forcingOf(expression: Expression): Forcing {
  return asRecord(expression) ?? functionOrNumber(expression);
}

function volterraProblem(
  equation: LinearEquation,
  whole: Expression,
): Omit<VolterraProblem, 'tEnd'> {
  const [own] = equation.terms;
  const { kernel, singularity } = splitKernel(
    own ? quotient(whole, -own.coefficient) : whole,
    equation,
  );
  return {
    kernel: asRecord(kernel) ?? functionOfTime(kernel),
    singularity,
    forcing: forcingOf(quotient(equation.forcing, own?.coefficient ?? 1)),
    ...(own ? {} : { kind: 'first' }),
  };
}

export function linearProblem(equation: LinearEquation, initial: readonly number[]): LinearProblem {
  const { terms, kernel, forcing } = equation;
  if (kernel !== undefined)
    return { solver: 'solveVolterra', problem: volterraProblem(equation, kernel) };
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
