// Binds the controls to the state.
import { byId } from '../dom.js';
import { presetOf, PRESETS } from '../presets.js';
import type { Store, TextKey } from '../state.js';
import { addFaultLine, textField } from './field.js';
import { bindNamedValues } from './named-values.js';
import { FIXED_SCALES, type Scale } from './sliders.js';

const MOST_EQUATION_ROWS = 8;

function bindPresets(store: Store): void {
  const select = byId<HTMLSelectElement>('preset');
  select.append(...PRESETS.map(({ name }) => new Option(name)));
  select.addEventListener('input', () => {
    const preset = PRESETS.find(({ name }) => name === select.value);
    store.set({ ...preset?.state, view: store.state.view });
  });
  store.watch(['equations', 'values', 'tEnd'], () => {
    select.value = presetOf(store.state)?.name ?? '';
    const about = presetOf(store.state)?.about;
    // The line stays while its preset's sliders move, so that they do not jump.
    if (about || !PRESETS.some(({ state }) => state.equations === store.state.equations))
      byId('about').textContent = about ?? '';
  });
}

export function bindControls(store: Store): void {
  for (const input of document.querySelectorAll<HTMLInputElement>('[data-key]')) {
    const key = input.dataset.key as TextKey;
    input.addEventListener('input', () => store.set({ [key]: input.value }));
    store.watch([key], () => {
      if (input.value !== store.state[key]) input.value = store.state[key];
    });
  }
  for (const id of ['equations', 'engine']) addFaultLine(byId(id));

  const add = (parent: string, key: TextKey, label: string, scale?: Scale): HTMLElement => {
    const onInput = (text: string): void => store.set({ [key]: text });
    const { element, show } = textField(key, label, onInput, scale && ((): Scale => scale));
    byId(parent).append(element);
    store.watch([key], () => show(store.state[key]));
    return element;
  };
  add('span', 'tEnd', 'End time', FIXED_SCALES.tEnd);
  add('range', 'sweepFrom', 'From');
  add('range', 'sweepTo', 'To');
  const steps = add('accuracy', 'steps', 'Steps', FIXED_SCALES.steps);
  const tolerance = add('accuracy', 'tolerance', 'Tolerance', FIXED_SCALES.tolerance);
  store.watch(['grid'], () => {
    steps.hidden = store.state.grid === 'tolerance';
    tolerance.hidden = !steps.hidden;
  });
  store.watch(['equations'], () => {
    const lines = store.state.equations.split('\n').length;
    byId<HTMLTextAreaElement>('equations').rows = Math.min(lines, MOST_EQUATION_ROWS);
  });
  bindPresets(store);
  bindNamedValues(store);
}
