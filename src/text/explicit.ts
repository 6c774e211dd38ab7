// Solves the equations of a model for the highest derivative of each unknown.
import type { VolterraError } from '../base/errors.js';
import { variablesOf, type Expression, type Variable } from '../formula/expression.js';
import { errorAt, type Source } from '../formula/syntax.js';
import {
  added,
  expressionOf,
  linearForm,
  mapped,
  product,
  quotient,
  type LinearForm,
} from './linear-form.js';
import type { Model, Residual } from './model.js';
import { listed } from './names.js';

/** Each may use lower derivatives, and the highest ones that come before it. */
export type Definitions = Map<Variable, Expression>;

/** Elimination writes out about a third of the cube of this many operations. */
const MAX_COUPLED = 32;

/** A varying pivot might pass through zero, so a constant is preferred unless it is smaller than this. */
const VARYING_SIZE = 1e-3;

function written({ name, order }: Variable): string {
  return Number.isInteger(order) && order >= 0 ? name + "'".repeat(order) : `D^${order} ${name}`;
}

function refusal(source: Source, problem: string): VolterraError {
  return errorAt(source, Math.max(0, source.text.search(/\S/)), problem);
}

function highestOf(residuals: readonly Residual[]): Set<Variable> {
  const highest = new Map<string, Variable>();
  for (const variable of variablesOf(...residuals.map(({ expression }) => expression))) {
    if (variable.order > (highest.get(variable.name)?.order ?? 0))
      highest.set(variable.name, variable);
  }
  return new Set(highest.values());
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
    `the equation is not linear in ${listed(names.map(written))}; solve it for the highest derivative`,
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
    if (!largest) {
      throw refusal(
        source,
        "the equation fixes no unknown's highest derivative; solve it for one unknown and put that into the others",
      );
    }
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

export function explicitForm(model: Model): Definitions {
  const residuals = model.residuals.map(withoutVanished);
  const open = highestOf(residuals);
  const derived = new Set([...open].map(({ name }) => name));
  const row = model.unknowns.findIndex((name) => !derived.has(name));
  if (row >= 0) {
    const name = model.unknowns[row];
    throw refusal(
      residuals[row].source,
      `no derivative of ${name} is left, which only one linear equation with constant coefficients allows; make ${name} a parameter, put its formula into the other equations, or write ${name} = c + I^a (f) as D^a ${name} = f with ${name}(0) = c`,
    );
  }

  // An equation with one open derivative defines it, and the others may then use it in any way.
  const definitions: Definitions = new Map();
  const waiting = new Map(residuals.map((one) => [one, variablesOf(one.expression)]));
  for (let before = -1; before < definitions.size;) {
    before = definitions.size;
    for (const [residual, variables] of waiting) {
      const own = variables.filter((variable) => open.has(variable));
      if (own.length > 1) continue;
      for (const [variable, value] of eliminate([residual], open)) {
        definitions.set(variable, value);
        open.delete(variable);
      }
      waiting.delete(residual);
    }
  }
  return new Map([...definitions, ...eliminate([...waiting.keys()], open)]);
}
