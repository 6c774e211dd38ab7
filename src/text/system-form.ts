// A model as a system D^order state = rate. A derivative that a right side reads becomes a component, so
// the components of an unknown form a chain. An integral is a chain that starts from rest.
import { difference, factorsOf, quotient, summandsOf } from '../formula/algebra.js';
import { holds, variablesOf, type Expression, type Variable } from '../formula/expression.js';
import { chainOrders } from '../problems/order-chain.js';
import { explicitForm, type Definitions } from './explicit.js';
import type { InitialValues } from './initial-values.js';
import type { Model } from './model.js';

/** D^order state = rate. Order 0 means state = rate. */
export interface Link {
  readonly state: Variable;
  readonly order: number;
  /** Above order 0, a variable: another link's state, or one that has a definition. */
  readonly rate: Expression;
}

export interface SystemForm {
  /** The first are those of `model.components`, in their order. */
  readonly links: readonly Link[];
  readonly definitions: Definitions;
  /** The unknowns with no derivative and no formula, for which the solver must find a root. */
  readonly implicit: ReadonlySet<string>;
}

/** The highest order of a component. */
const MAX_LINK_ORDER = 2;

function chainOf(model: Model, highest: Variable, read: readonly Variable[]): Link[] {
  const orders = [...new Set([0, highest.order, ...read.map(({ order }) => order)])];
  const isOneLink = orders.length === 2 && highest.order > 0 && highest.order <= MAX_LINK_ORDER;
  const stops = (isOneLink ? orders : chainOrders(orders)).map((order) =>
    model.variable(highest.name, order),
  );
  return stops
    .slice(1)
    .map((rate, k) => ({ state: stops[k], order: rate.order - stops[k].order, rate }));
}

/** The largest constant that multiplies a term in the variable. */
function weightOf(variable: Variable, expression: Expression): number {
  const weights = summandsOf(expression)
    .filter((summand) => holds(summand, variable))
    .map((summand) =>
      factorsOf(summand).reduce((weight, { value, divides }) => {
        if (typeof value === 'number') return weight * Math.abs(value) ** (divides ? -1 : 1);
        const isBracket = value !== expression && !divides && holds(value, variable);
        return isBracket ? weight * weightOf(variable, value) : weight;
      }, 1),
    );
  return Math.max(0, ...weights);
}

/** y - residual, which is y at a root. A residual such as 1e-14*(exp(y) - x) is scaled up, or y would swallow it. */
function fixedPointOf(residual: Expression, state: Variable): Expression {
  return difference(state, quotient(residual, Math.min(1, weightOf(state, residual) || 1)));
}

export function systemOf(model: Model): SystemForm {
  const { variables } = model;
  const { definitions, constraints } = explicitForm(model);
  const remembered = variables.readByMemory(model.residuals);
  const read = new Map(model.unknowns.map((name): [string, Variable[]] => [name, []]));
  for (const variable of [
    ...variablesOf(...definitions.values(), ...constraints.values()),
    ...remembered,
  ])
    read.get(variable.name)?.push(variable);
  const highest = new Map(
    [...definitions.keys(), ...constraints.keys()].map((top) => [top.name, top]),
  );
  const chains = model.unknowns.flatMap((name) => {
    const top = highest.get(name);
    return top ? chainOf(model, top, read.get(name) ?? []) : [];
  });

  // The solver returns and remembers only components, so what has no derivative gets one of order 0.
  const typed = model.components.map((name) => model.variable(name, 0));
  const links = new Map(chains.map((link) => [link.state, link]));
  for (const state of [...typed, ...constraints.keys(), ...remembered]) {
    const residual = constraints.get(state);
    const rate = residual === undefined ? state : fixedPointOf(residual, state);
    if (!links.has(state)) links.set(state, { state, order: 0, rate });
  }
  const states = new Set([
    ...typed,
    ...[...links.keys()].filter(({ order }) => order === 0),
    ...links.keys(),
  ]);
  return {
    links: [...states].map((state) => links.get(state) as Link),
    definitions,
    implicit: new Set([...constraints.keys()].map(({ name }) => name)),
  };
}

/** A variable at t = 0, or its slope there. Fractional derivatives and integrals start at zero. */
export function startOf({ name, order }: Variable, initial: InitialValues, above = 0): Expression {
  return initial.get(name)?.[order + above] ?? 0;
}
