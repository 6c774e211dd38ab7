// Binds the controls to the state.
import { byId } from '../dom.js';
import { presetOf, presetsFor, type Preset } from '../presets.js';
import { ifReadable } from '../problem/faults.js';
import { Statement, takesSteps } from '../problem/read.js';
import type { State, Store, TextKey } from '../state.js';
import { addFaultLine, textInput } from './text-input.js';
import { bindNamedValues } from './named-values.js';
import { FIXED_SCALES, type Scale } from './sliders.js';

const MOST_EQUATION_ROWS = 8;

/** The zoom and the steps were chosen for the equations before, and may not suit the new ones. */
const FOR_NEW_EQUATIONS: Partial<State> = { from: '0', to: '1', grid: 'tolerance' };

function bindPresets(store: Store): void {
  const select = byId<HTMLSelectElement>('preset');
  const ownOption = select.options[0];
  store.watch(['view'], () =>
    select.replaceChildren(
      ownOption,
      ...presetsFor(store.state.view).map(({ name }) => new Option(name)),
    ),
  );
  select.addEventListener('input', () => {
    const { view, device } = store.state;
    const preset = presetsFor(view).find(({ name }) => name === select.value);
    // An example that is about a diagram opens it. Any other stays in the present view.
    const opens = preset?.state.view === 'sweep' ? 'sweep' : view;
    store.navigate({ ...preset?.state, view: opens, device });
  });
  let described: Preset | undefined;
  store.watch(['view', 'equations', 'values', 'tEnd'], () => {
    const preset = presetOf(store.state);
    select.value = preset?.name ?? '';
    // The line stays while its preset's sliders move, so that they do not jump.
    if (preset || described?.state.equations !== store.state.equations) described = preset;
    byId('about').textContent = described?.about ?? '';
  });
}

export function bindControls(store: Store): void {
  for (const input of document.querySelectorAll<HTMLInputElement>('[data-key]')) {
    const key = input.dataset.key as TextKey;
    const also = key === 'equations' ? FOR_NEW_EQUATIONS : {};
    input.addEventListener('input', () => store.set({ ...also, [key]: input.value }));
    store.watch([key], () => {
      if (input.value !== store.state[key]) input.value = store.state[key];
    });
  }
  for (const id of ['equations', 'engine', 'domain', 'boundary', 'device']) addFaultLine(byId(id));

  const add = (parent: string, key: TextKey, label: string, scale?: Scale): HTMLElement => {
    const onInput = (text: string): void => store.set({ [key]: text });
    const { element, show } = textInput(key, label, onInput, scale && ((): Scale => scale));
    byId(parent).append(element);
    store.watch([key], () => show(store.state[key]));
    return element;
  };
  add('span', 'tEnd', 'End time', FIXED_SCALES.tEnd);
  add('range', 'sweepFrom', 'From');
  add('range', 'sweepTo', 'To');
  add('second-range', 'secondFrom', 'From');
  add('second-range', 'secondTo', 'To');
  add('cell-count', 'cells', 'Cells a side');
  add('point-count', 'points', 'Values an axis');
  for (const id of ['cells', 'points']) byId<HTMLInputElement>(id).placeholder = 'auto';
  const steps = add('step-count', 'steps', 'Steps', FIXED_SCALES.steps);
  const tolerance = add('accuracy', 'tolerance', 'Tolerance', FIXED_SCALES.tolerance);
  store.watch(['view', 'grid', 'steps', 'equations', 'values'], () => {
    const { state } = store;
    steps.hidden = state.grid === 'tolerance';
    const hasSteps = ifReadable(state, () => takesSteps(state, new Statement(state).isLinear()));
    tolerance.hidden = state.view !== 'field' && !steps.hidden && hasSteps !== false;
  });
  store.watch(['equations'], () => {
    const lines = store.state.equations.split('\n').length;
    byId<HTMLTextAreaElement>('equations').rows = Math.min(lines, MOST_EQUATION_ROWS);
  });
  bindPresets(store);
  bindNamedValues(store);
}
