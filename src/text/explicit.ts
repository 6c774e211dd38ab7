// Solves the equations of a model for the highest derivative of each unknown, or else for the unknown itself.
import type { VolterraError } from '../base/errors.js';
import { product, quotient } from '../formula/algebra.js';
import { variablesOf, type Expression, type Variable } from '../formula/expression.js';
import { errorAt, type Source } from '../formula/syntax.js';
import { added, expressionOf, linearForm, mapped, type LinearForm } from './linear-form.js';
import type { Model } from './model.js';
import { listed } from './names.js';
import type { Residual } from './variables.js';

/** Each may use lower derivatives, and the highest ones that come before it. */
export type Definitions = Map<Variable, Expression>;

export interface ExplicitForm {
  readonly definitions: Definitions;
  /** For each unknown that has no derivative and cannot be solved for, an expression that is zero. */
  readonly constraints: ReadonlyMap<Variable, Expression>;
}

/** Elimination writes out about a third of the cube of this many operations. */
const MAX_COUPLED = 32;

/** A varying pivot might pass through zero, so a constant is preferred unless it is smaller than this. */
const VARYING_SIZE = 1e-3;

function written({ name, order }: Variable): string {
  return Number.isInteger(order) && order >= 0 ? name + "'".repeat(order) : `D^${order} ${name}`;
}

function refusal(source: Source, problem: string, ...cures: string[]): VolterraError {
  return errorAt(source, Math.max(0, source.text.search(/\S/)), problem, ...cures);
}

function fixesNothing(source: Source): VolterraError {
  return refusal(
    source,
    "the equation fixes no unknown's highest derivative",
    'solve it for one unknown and put that into the others',
  );
}

/** Without the terms that cancel or have the coefficient zero, which would pass for highest derivatives. */
function withoutVanished(residual: Residual): Residual {
  let { expression } = residual;
  for (const variable of variablesOf(expression).filter(({ order }) => order > 0)) {
    const form = linearForm(expression, (other) => other === variable);
    if (form?.terms.size === 0) expression = form.rest;
  }
  return { ...residual, expression };
}

function formOf({ source, expression }: Residual, open: ReadonlySet<Variable>): LinearForm {
  const form = linearForm(expression, (variable) => open.has(variable));
  if (form) return form;
  const names = variablesOf(expression).filter((variable) => open.has(variable));
  throw refusal(
    source,
    `the equation is not linear in ${listed(names.map(written))}`,
    'solve it for the highest derivative',
  );
}

/** Takes the pivot out of the form, and gives its value. */
function solvedFor(pivot: Variable, form: LinearForm): LinearForm {
  const divisor = product(-1, form.terms.get(pivot) as Expression);
  form.terms.delete(pivot);
  return mapped(form, (part) => quotient(part, divisor));
}

/** Gaussian elimination on expressions. The pivot is the largest coefficient of its row. */
function eliminate(rows: readonly Residual[], open: ReadonlySet<Variable>): Definitions {
  if (rows.length > MAX_COUPLED)
    throw refusal(rows[0].source, `at most ${MAX_COUPLED} equations may share highest derivatives`);
  const forms = rows.map((row) => formOf(row, open));
  const size = (a: Expression): number => (typeof a === 'number' ? Math.abs(a) : VARYING_SIZE);
  const solved = rows.map(({ source }, row) => {
    const [largest] = [...forms[row].terms].sort(([, a], [, b]) => size(b) - size(a));
    if (!largest) throw fixesNothing(source);
    const [pivot] = largest;
    const value = solvedFor(pivot, forms[row]);
    for (let later = row + 1; later < rows.length; later++) {
      const factor = forms[later].terms.get(pivot);
      if (factor === undefined) continue;
      forms[later].terms.delete(pivot);
      forms[later] = added(
        forms[later],
        mapped(value, (part) => product(factor, part)),
      );
    }
    return [pivot, expressionOf(value)] as const;
  });
  return new Map(solved.reverse());
}

/** An equation that holds no highest derivative, and so would have to be differentiated first. */
function checkFixesSome(
  { source, expression }: Residual,
  model: Model,
  open: ReadonlySet<Variable>,
): void {
  const read = variablesOf(expression);
  if (read.some((variable) => open.has(variable))) return;
  if (!read.some((variable) => model.variables.isIntegral(variable))) throw fixesNothing(source);
  throw refusal(
    source,
    'this equation of the first kind cannot be differentiated, since a part of it is singular, jumps, has other limits than 0 and t, or is a function',
    'state it as one linear convolution from 0 to t, with constant coefficients',
  );
}

export function explicitForm(model: Model): ExplicitForm {
  const residuals = model.residuals.map(withoutVanished);
  const highest = model.variables.highestOf(residuals);
  const open = new Set(highest.values());
  const lost = model.components.findIndex((name) => !highest.has(name));
  if (lost >= 0)
    throw refusal(
      residuals[lost].source,
      `${model.components[lost]} cancels out, or all its coefficients are zero`,
    );
  for (const residual of residuals) checkFixesSome(residual, model, open);

  const definitions: Definitions = new Map();
  const waiting = new Map(residuals.map((one) => [one, variablesOf(one.expression)]));
  const openIn = (residual: Residual): Variable[] =>
    (waiting.get(residual) as Variable[]).filter((variable) => open.has(variable));
  const isLinear = ({ expression }: Residual): boolean =>
    linearForm(expression, (variable) => open.has(variable)) !== undefined;
  const define = (rows: readonly Residual[]): void => {
    for (const [variable, value] of eliminate(rows, open)) {
      definitions.set(variable, value);
      open.delete(variable);
    }
    for (const row of rows) waiting.delete(row);
  };
  // An equation with one open variable defines it, and the others may then use it in any way.
  const defineSingles = (): void => {
    for (let before = -1; before < definitions.size;) {
      before = definitions.size;
      for (const row of waiting.keys())
        if (openIn(row).length === 1 && isLinear(row)) define([row]);
    }
  };
  defineSingles();

  // Unknowns with no derivative that are left in a nonlinear equation stay for the solver to find.
  const implicit = [...waiting.keys()].every(isLinear)
    ? []
    : [...open].filter(({ order }) => order === 0);
  for (const variable of implicit) open.delete(variable);
  defineSingles();
  const spare = [...waiting.keys()].filter((row) => openIn(row).length === 0);
  if (spare.length > implicit.length) throw fixesNothing(spare[implicit.length].source);
  const coupled = [...waiting.keys()].filter((row) => !spare.includes(row));
  if (spare.length < implicit.length)
    for (const row of coupled) formOf(row, new Set([...open, ...implicit]));
  define(coupled);
  return {
    definitions,
    constraints: new Map(implicit.map((variable, k) => [variable, spare[k].expression])),
  };
}
