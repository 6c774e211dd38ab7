// Any model as a problem of solveNonlinear. A derivative that a right side reads becomes a component,
// and the components of an unknown form a chain (Diethelm, The Analysis of Fractional Differential
// Equations, chapter 8). An integral is a chain that starts from rest.
import type { NonlinearSystem } from '../equations/nonlinear/problem.js';
import { TIME, variablesOf, type Variable } from '../formula/expression.js';
import { Program } from '../formula/program.js';
import { explicitForm } from './explicit.js';
import type { Model } from './model.js';

/** D^(rate.order - state.order) state = rate */
interface Link {
  readonly state: Variable;
  readonly rate: Variable;
}

/** The chain stops at every whole order, since the initial values enter there. */
function chainOf(model: Model, highest: Variable, read: readonly Variable[]): Link[] {
  const lowest = Math.min(0, ...read.map(({ order }) => order));
  const stops = new Set([highest, ...read]);
  for (let order = Math.ceil(lowest); order < highest.order; order++)
    stops.add(model.variable(highest.name, order));
  const sorted = [...stops].sort((a, b) => a.order - b.order);
  return sorted.slice(1).map((rate, k) => ({ state: sorted[k], rate }));
}

/** The first components are the unknowns, in their order. */
export function nonlinearProblem(
  model: Model,
  initial: ReadonlyMap<string, readonly number[]>,
): Omit<NonlinearSystem, 'tEnd'> {
  const definitions = explicitForm(model);
  const read = new Map(model.unknowns.map((name): [string, Variable[]] => [name, []]));
  for (const variable of variablesOf(...definitions.values()))
    read.get(variable.name)?.push(variable);
  const chains = new Map(
    [...definitions.keys()].map((top) => [top.name, chainOf(model, top, read.get(top.name) ?? [])]),
  );
  const all = model.unknowns.flatMap((name) => chains.get(name) ?? []);
  const links = [
    ...all.filter(({ state }) => state.order === 0),
    ...all.filter(({ state }) => state.order !== 0),
  ];

  const program = new Program(
    [TIME, ...links.map(({ state }) => state)],
    links.map(({ rate }) => rate),
    definitions,
  );
  const { registers, outputs } = program;
  const rates = new Float64Array(links.length);
  return {
    alpha: links.map(({ state, rate }) => rate.order - state.order),
    // Fractional derivatives and integrals start at zero.
    y0: links.map(({ state }) => initial.get(state.name)?.[state.order] ?? 0),
    rhs(t, y) {
      registers[0] = t;
      for (let i = 0; i < rates.length; i++) registers[i + 1] = y[i];
      program.run();
      for (let i = 0; i < rates.length; i++) rates[i] = registers[outputs[i]];
      return rates;
    },
  };
}
