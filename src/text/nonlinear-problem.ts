// Any model as a problem of solveNonlinear.
import { TIME, variablesOf, type Expression } from '../formula/expression.js';
import type { NonlinearMultiTermProblem, NonlinearSystem } from '../problems/nonlinear.js';
import { withStructure } from '../problems/structure.js';
import type { InitialValues } from './initial-values.js';
import { constantForm } from './linear-form.js';
import { MAX_TERM_ORDER } from './linear-problem.js';
import type { MemoryForm } from './memory-terms.js';
import type { Model } from './model.js';
import { structuredProgram } from './switches.js';
import { startOf, type SystemForm } from './system-form.js';

type SeveralTerms = Omit<NonlinearMultiTermProblem, 'tEnd'>;
type System = Omit<NonlinearSystem, 'tEnd'>;

/** A band pays once it is at most this share of the matrix. */
const NARROW = 1 / 4;

/** One equation whose derivatives and integrals all have constant coefficients needs no chain. */
function severalTerms(
  model: Model,
  { definitions, links }: SystemForm,
  initial: InitialValues,
): SeveralTerms | undefined {
  if (definitions.size !== 1 || links.some(({ order }) => order === 0)) return undefined;
  const [[highest, value]] = definitions;
  const form = constantForm(value, ({ order }) => order !== 0);
  if (!form) return undefined;
  const lower = [...form.terms].map(([{ order }, a]) => ({ order, coefficient: -a }));
  const terms = [{ order: highest.order, coefficient: 1 }, ...lower];
  if (terms.some(({ order }) => Math.abs(order) > MAX_TERM_ORDER)) return undefined;
  const { program, structure } = structuredProgram(
    [TIME, model.variable(highest.name, 0)],
    [form.rest],
  );
  const { registers } = program;
  const [result] = program.outputs;
  return {
    terms,
    y0: (initial.get(highest.name) as number[]).slice(0, Math.ceil(highest.order)),
    rhs: withStructure((t, y) => {
      registers[0] = t;
      registers[1] = y;
      program.run();
      return registers[result];
    }, structure),
  };
}

/** How far below and above its own place each link reads, if that is a narrow band. */
function bandOf({ links, definitions }: SystemForm): [number, number] | undefined {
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

function system(form: SystemForm, initial: InitialValues, memory?: MemoryForm): System {
  const { links, definitions, implicit } = form;
  const { integrals = [], delayed = [] } = memory ?? {};
  const start = (above: number): number[] =>
    links.map(({ state }) => startOf(state, initial, above) as number);
  const alpha = links.map(({ order }) => order);
  const band = memory || implicit.size > 0 ? undefined : bandOf(form);

  const { program, structure } = structuredProgram(
    [TIME, ...links.map(({ state }) => state)],
    links.map(({ rate }) => rate),
    definitions,
    [...integrals, ...delayed.map(({ variable }) => variable)],
  );
  const { registers, outputs } = program;
  const rates = new Float64Array(links.length);
  return {
    alpha,
    y0: start(0),
    ...(alpha.some((order) => order > 1) && { dy0: start(1) }),
    ...(band && { band }),
    ...memory?.problem,
    rhs: withStructure((t, y, earlier) => {
      let place = 0;
      registers[place++] = t;
      for (let i = 0; i < rates.length; i++) registers[place++] = y[i];
      for (let k = 0; k < integrals.length; k++) registers[place++] = earlier.integrals[k];
      for (const { delay, component } of delayed)
        registers[place++] = earlier.delayed[delay][component];
      program.run();
      for (let i = 0; i < rates.length; i++) rates[i] = registers[outputs[i]];
      return rates;
    }, structure),
  };
}

export function nonlinearProblem(
  model: Model,
  form: SystemForm,
  initial: InitialValues,
  memory?: MemoryForm,
): SeveralTerms | System {
  return (memory ? undefined : severalTerms(model, form, initial)) ?? system(form, initial, memory);
}
