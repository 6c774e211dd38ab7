// The fields that follow from the equations: a slider for each name, and the lists that offer names.
import { byId } from '../dom.js';
import { faultOf } from '../problem/faults.js';
import { chosenOf, Statement, type NamedValue } from '../problem/read.js';
import { keyOf, type State, type Store } from '../state.js';
import { textField, type TextField } from './field.js';
import { scaleFor, sweepRangeFor } from './sliders.js';

/** Undefined while the text cannot be read. The view that solves it says why. */
function ifReadable<T>(state: State, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    faultOf(error, state);
    return undefined;
  }
}

/** A sweep of an order may need initial values that the order's own value does not. */
function initialValuesOf(statement: Statement, state: State): NamedValue[] {
  const top = Number(state.sweepTo);
  const widest = state.view === 'sweep' && top > 0 ? statement.with(state.swept, top) : statement;
  return widest.initialValues();
}

function offer(id: string, names: readonly string[], chosen: string): void {
  const select = byId<HTMLSelectElement>(id);
  if ([...select.options].map(({ value }) => value).join() !== names.join())
    select.replaceChildren(...names.map((name) => new Option(name, name)));
  select.value = chosen;
}

export function bindNamedValues(store: Store): void {
  let fields = new Map<string, TextField>();
  let named: NamedValue[] = [];
  const keyFor = ({ kind, name }: NamedValue): string => `${kind} ${name}`;
  const fieldFor = (value: NamedValue): TextField =>
    textField(
      keyOf(value.name),
      value.name,
      (text) => store.set({ values: new Map(store.state.values).set(value.name, text) }),
      (text) => scaleFor({ ...value, text }),
    );
  const sweep = (value?: NamedValue): void => {
    if (value) store.set({ swept: value.name, ...sweepRangeFor(value) });
  };
  const swept = byId<HTMLSelectElement>('swept');
  swept.addEventListener('input', () => sweep(named.find(({ name }) => name === swept.value)));

  store.watch(['view', 'equations', 'values', 'swept', 'sweepTo', 'across', 'up', 'drawn'], () => {
    const { state } = store;
    const statement = ifReadable(state, () => new Statement(state));
    if (!statement) return;
    const initial =
      ifReadable(state, () => initialValuesOf(statement, state)) ??
      named.filter(({ kind }) => kind === 'initial');
    named = [...statement.parameters, ...initial];

    // A field that stays is not touched, so that it keeps the focus.
    const before = fields;
    fields = new Map(named.map((v) => [keyFor(v), before.get(keyFor(v)) ?? fieldFor(v)]));
    for (const [key, { element }] of before) if (!fields.has(key)) element.remove();
    const list = byId('values');
    [...fields.values()].forEach(({ element, show }, k) => {
      if (list.children[k] !== element) list.insertBefore(element, list.children[k] ?? null);
      element.hidden = state.view === 'sweep' && named[k].name === state.swept;
      show(state.values.get(named[k].name) ?? named[k].text);
    });

    const unknowns =
      ifReadable(state, () => statement.solutionNames()) ?? statement.equations.unknowns;
    offer('across', unknowns, chosenOf(unknowns, state.across));
    offer('up', unknowns, chosenOf(unknowns, state.up, 1));
    offer('drawn', unknowns, chosenOf(unknowns, state.drawn));
    byId('drawn').hidden = unknowns.length < 2;
    byId('engine-field').hidden = ifReadable(state, () => statement.isLinear()) === false;
    const names = named.map(({ name }) => name);
    offer('swept', names, state.swept);
    if (state.view === 'sweep' && !names.includes(state.swept)) sweep(named[0]);
  });
}
