// Any model as a problem of solveNonlinear. A derivative that a right side reads becomes a component,
// and the components of an unknown form a chain (Diethelm, The Analysis of Fractional Differential
// Equations, chapter 8). An integral is a chain that starts from rest.
import type { NonlinearMultiTermProblem, NonlinearSystem } from '../problems/nonlinear.js';
import { TIME, variablesOf, type Expression, type Variable } from '../formula/expression.js';
import { Program } from '../formula/program.js';
import { explicitForm, type Definitions } from './explicit.js';
import { constantForm } from './linear-form.js';
import { MAX_TERM_ORDER } from './linear-problem.js';
import type { Model } from './model.js';

type InitialValues = ReadonlyMap<string, readonly number[]>;
type SeveralTerms = Omit<NonlinearMultiTermProblem, 'tEnd'>;
type System = Omit<NonlinearSystem, 'tEnd'>;

/** D^(rate.order - state.order) state = rate */
interface Link {
  readonly state: Variable;
  readonly rate: Variable;
}

/** The highest order of a component. */
const MAX_LINK_ORDER = 2;
/** A band pays once it is at most this share of the matrix. */
const NARROW = 1 / 4;

/** One equation whose derivatives and integrals all have constant coefficients needs no chain. */
function severalTerms(
  model: Model,
  definitions: Definitions,
  initial: InitialValues,
): SeveralTerms | undefined {
  const [[highest, value]] = definitions;
  const form = definitions.size === 1 ? constantForm(value, ({ order }) => order !== 0) : undefined;
  if (!form) return undefined;
  const lower = [...form.terms].map(([{ order }, a]) => ({ order, coefficient: -a }));
  const terms = [{ order: highest.order, coefficient: 1 }, ...lower];
  if (terms.some(({ order }) => Math.abs(order) > MAX_TERM_ORDER)) return undefined;
  const program = new Program([TIME, model.variable(highest.name, 0)], [form.rest]);
  const { registers } = program;
  const [result] = program.outputs;
  return {
    terms,
    y0: initial.get(highest.name)?.slice(0, Math.ceil(highest.order)) ?? [],
    rhs(t, y) {
      registers[0] = t;
      registers[1] = y;
      program.run();
      return registers[result];
    },
  };
}

/** A chain of several links stops at every whole order, since the initial values enter there. */
function chainOf(model: Model, highest: Variable, read: readonly Variable[]): Link[] {
  const stops = new Set([model.variable(highest.name, 0), highest, ...read]);
  if (stops.size > 2 || highest.order > MAX_LINK_ORDER) {
    const lowest = Math.min(...[...stops].map(({ order }) => order));
    for (let order = Math.ceil(lowest); order < highest.order; order++)
      stops.add(model.variable(highest.name, order));
  }
  const sorted = [...stops].sort((a, b) => a.order - b.order);
  return sorted.slice(1).map((rate, k) => ({ state: sorted[k], rate }));
}

/** How far below and above its own place each link reads, if that is a narrow band. */
function bandOf(links: readonly Link[], definitions: Definitions): [number, number] | undefined {
  const reach = new Map<Expression, number[]>(links.map(({ state }, i) => [state, [i, i]]));
  for (const [variable, value] of definitions) {
    const places = variablesOf(value).flatMap((read) => reach.get(read) ?? []);
    reach.set(variable, places.length > 0 ? [Math.min(...places), Math.max(...places)] : []);
  }
  let [lower, upper] = [0, 0];
  for (const [i, { rate }] of links.entries()) {
    const [first = i, last = i] = reach.get(rate) ?? [];
    [lower, upper] = [Math.max(lower, i - first), Math.max(upper, last - i)];
  }
  return lower + upper + 1 <= NARROW * links.length ? [lower, upper] : undefined;
}

/** The first components are the unknowns, in their order. */
function system(model: Model, definitions: Definitions, initial: InitialValues): System {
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
  // Fractional derivatives and integrals start at zero.
  const start = (above: number): number[] =>
    links.map(({ state }) => initial.get(state.name)?.[state.order + above] ?? 0);
  const alpha = links.map(({ state, rate }) => rate.order - state.order);
  const band = bandOf(links, definitions);

  const program = new Program(
    [TIME, ...links.map(({ state }) => state)],
    links.map(({ rate }) => rate),
    definitions,
  );
  const { registers, outputs } = program;
  const rates = new Float64Array(links.length);
  return {
    alpha,
    y0: start(0),
    ...(alpha.some((order) => order > 1) && { dy0: start(1) }),
    ...(band && { band }),
    rhs(t, y) {
      registers[0] = t;
      for (let i = 0; i < rates.length; i++) registers[i + 1] = y[i];
      program.run();
      for (let i = 0; i < rates.length; i++) rates[i] = registers[outputs[i]];
      return rates;
    },
  };
}

export function nonlinearProblem(model: Model, initial: InitialValues): SeveralTerms | System {
  const definitions = explicitForm(model);
  return severalTerms(model, definitions, initial) ?? system(model, definitions, initial);
}
