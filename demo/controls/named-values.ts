// The inputs that follow from the equations: a slider for each name, and the lists that offer names.
import { byId } from '../dom.js';
import { ifReadable } from '../problem/faults.js';
import { fieldNames } from '../problem/field.js';
import { chosenOf, Statement, type NamedValue } from '../problem/read.js';
import { variedNames } from '../problem/sweep.js';
import { keyOf, type State, type Store } from '../state.js';
import { textInput, type TextInput } from './text-input.js';
import { scaleFor, sweepRangeFor } from './sliders.js';

/** A sweep of an order may need initial values that the order's own value does not. */
function initialValuesOf(statement: Statement, state: State): NamedValue[] {
  const tops = [state.sweepTo, state.secondTo].map(Number);
  return variedNames(state)
    .reduce((widest, name, k) => (tops[k] > 0 ? widest.with(name, tops[k]) : widest), statement)
    .initialValues();
}

function offer(id: string, names: readonly string[], chosen: string): void {
  const select = byId<HTMLSelectElement>(id);
  if ([...select.options].map(({ value }) => value).join() !== names.join())
    select.replaceChildren(...names.map((name) => new Option(name, name)));
  select.value = chosen;
}

interface Names {
  readonly named: readonly NamedValue[];
  readonly unknowns: readonly string[];
  readonly isLinear?: boolean;
}

/** While an order cannot be read, the initial values stay those of `before`. */
function namesOf(state: State, before: readonly NamedValue[]): Names | undefined {
  if (state.view === 'field') return ifReadable(state, () => fieldNames(state));
  const statement = ifReadable(state, () => new Statement(state));
  if (!statement) return undefined;
  const initial =
    ifReadable(state, () => initialValuesOf(statement, state)) ??
    before.filter(({ kind }) => kind === 'initial');
  return {
    named: [...statement.parameters, ...initial],
    unknowns: ifReadable(state, () => statement.solutionNames()) ?? statement.equations.unknowns,
    isLinear: ifReadable(state, () => statement.isLinear()),
  };
}

const WATCHED = [
  'view',
  'diagram',
  'equations',
  'domain',
  'values',
  'swept',
  'second',
  'sweepTo',
  'secondTo',
  'across',
  'up',
  'drawn',
] as const;

export function bindNamedValues(store: Store): void {
  let inputs = new Map<string, TextInput>();
  let named: readonly NamedValue[] = [];
  const keyFor = ({ kind, name }: NamedValue): string => `${kind} ${name}`;
  const inputFor = (value: NamedValue): TextInput =>
    textInput(
      keyOf(value.name),
      value.name,
      (text) => store.set({ values: new Map(store.state.values).set(value.name, text) }),
      (text) => scaleFor({ ...value, text }),
    );
  const vary = (axis: 'swept' | 'second', value?: NamedValue): void => {
    if (!value) return;
    const [from, to] = sweepRangeFor(value);
    if (axis === 'swept') store.set({ swept: value.name, sweepFrom: from, sweepTo: to });
    else store.set({ second: value.name, secondFrom: from, secondTo: to });
  };
  for (const axis of ['swept', 'second'] as const) {
    const select = byId<HTMLSelectElement>(axis);
    select.addEventListener('input', () =>
      vary(
        axis,
        named.find(({ name }) => name === select.value),
      ),
    );
  }

  store.watch(WATCHED, () => {
    const { state } = store;
    const found = namesOf(state, named);
    if (!found) return;
    const { unknowns, isLinear } = found;
    named = found.named;
    const varied = variedNames(state);

    // An input that stays is not touched, so that it keeps the focus.
    const before = inputs;
    inputs = new Map(named.map((v) => [keyFor(v), before.get(keyFor(v)) ?? inputFor(v)]));
    for (const [key, { element }] of before) if (!inputs.has(key)) element.remove();
    const list = byId('values');
    [...inputs.values()].forEach(({ element, show }, k) => {
      if (list.children[k] !== element) list.insertBefore(element, list.children[k] ?? null);
      element.hidden = varied.includes(named[k].name);
      show(state.values.get(named[k].name) ?? named[k].text);
    });

    offer('across', unknowns, chosenOf(unknowns, state.across));
    offer('up', unknowns, chosenOf(unknowns, state.up, 1));
    for (const id of ['drawn', 'field-drawn']) {
      offer(id, unknowns, chosenOf(unknowns, state.drawn));
      byId(id).hidden = unknowns.length < 2;
    }
    byId('engine-field').hidden = isLinear === false;
    const names = named.map(({ name }) => name);
    const others = names.filter((name) => name !== state.swept);
    offer('swept', names, state.swept);
    offer('second', others, state.second);
    if (varied.length > 0 && !names.includes(state.swept)) vary('swept', named[0]);
    else if (varied.length > 1 && !others.includes(state.second))
      vary(
        'second',
        named.find(({ name }) => name === others[0]),
      );
  });
}
