// Typed equations in the form that the GPU sweeps: components of orders up to 1, with open parameters.
import { hasCode } from '../base/errors.js';
import { replacing, type Expression, type Variable } from '../formula/expression.js';
import { safeForm } from '../formula/safe-form.js';
import {
  compileSystem,
  type CompiledSystem,
  type Component,
  type GpuMember,
} from '../solvers/sweep/system.js';
import type { Equations, SymbolicSystem } from './parse-equations.js';
import { breakpointFinder, levelsOf } from './sweep-switches.js';
import type { EquationValues } from './types.js';

/** Enough for one axis of a large plane. */
const MAX_FORMS = 4096;

/** One for each value of the parameters that cannot stay open. */
interface Form {
  readonly system: CompiledSystem;
  readonly breakpointsFor: ReturnType<typeof breakpointFinder>;
}

/** A link of an order above 1 becomes y' = v and D^(order - 1) v = rate. */
function componentsOf({ links, definitions, starts }: SymbolicSystem): Component[] {
  const writtenOut: (expression: Expression) => Expression = replacing((part) => {
    const value = definitions.get(part as Variable);
    return value === undefined ? undefined : writtenOut(value);
  });
  const rates = safeForm(links.map(({ rate }) => writtenOut(rate)));
  const slopes: Component[] = [];
  const components = links.map(({ state, order }, k): Component => {
    const [start, slopeAtStart] = starts[k];
    if (order <= 1) return { state, order, rate: rates[k], start };
    const slope = { name: state.name, order: state.order + 1 };
    slopes.push({ state: slope, order: order - 1, rate: rates[k], start: slopeAtStart });
    return { state, order: 1, rate: slope, start };
  });
  return [...components, ...slopes];
}

function unlessInvalid<T>(make: () => T): T | null {
  try {
    return make();
  } catch (error) {
    if (hasCode(error, 'INVALID_ARGUMENT')) return null;
    throw error;
  }
}

/** Parameters that are not swept stay open too, so that another value of one compiles nothing. */
function openParameters(equations: Equations, values: EquationValues): Map<string, Variable> {
  const all = Object.entries(values.parameters ?? {})
    .filter(([, value]) => typeof value === 'number')
    .map(([name]) => [name, { name, order: 0 }] as const);
  const mayStayOpen = (some: typeof all): boolean =>
    unlessInvalid(() => equations.symbolicSystem(values, new Map(some))) !== null;
  return new Map(mayStayOpen(all) ? all : all.filter((one) => mayStayOpen([one])));
}

/** `valuesOf` gives all values of a member, and `lists` are the parameters in which members differ. */
export function gpuMembers(
  equations: Equations,
  valuesOf: (member: number) => EquationValues,
  lists: ReadonlyMap<string, Float64Array>,
): (member: number) => GpuMember | string {
  const first = valuesOf(0);
  const open = openParameters(equations, first);
  const parameters = [...open.values()];
  const values = Float64Array.from(open.keys(), (name) => first.parameters?.[name] as number);
  const openLists = [...open.keys()].map((name) => lists.get(name));
  const closedLists = [...lists].filter(([name]) => !open.has(name)).map(([, list]) => list);
  const forms = new Map<string, Form | string>();

  function formOf(member: number): Form | string {
    const symbolic = unlessInvalid(() => equations.symbolicSystem(valuesOf(member), open));
    if (symbolic === null) return 'the form of the equations depends on the parameters';
    if (!symbolic) return 'the GPU takes no integrals, delays or unknowns without a derivative';
    const components = componentsOf(symbolic);
    const { timed, watched } = levelsOf(
      components.map(({ rate }) => rate),
      parameters,
    );
    const system = compileSystem(components, watched, parameters);
    if (typeof system === 'string') return system;
    return { system, breakpointsFor: breakpointFinder(timed, parameters, first) };
  }

  return (member) => {
    const key = closedLists.map((list) => list[member]).join();
    let form = forms.get(key);
    if (form === undefined) {
      if (forms.size >= MAX_FORMS) forms.clear();
      forms.set(key, (form = formOf(member)));
    }
    if (typeof form === 'string') return form;
    openLists.forEach((list, k) => list && (values[k] = list[member]));
    const { system, breakpointsFor } = form;
    const breakpoints = breakpointsFor(values);
    if (!breakpoints) return 'the switches in t are too many to list';
    return { system, numbers: system.numbersFor(values), breakpoints };
  };
}
