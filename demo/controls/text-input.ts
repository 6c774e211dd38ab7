// One labelled text input with a slider, and the place where any input explains a fault.
import { create } from '../dom.js';
import type { InputError } from '../problem/faults.js';
import type { Scale } from './sliders.js';

export interface TextInput {
  readonly element: HTMLElement;
  show(text: string): void;
}

export function addFaultLine(input: HTMLElement): void {
  const id = `${input.id}-fault`;
  input.closest('.field')?.append(create('p', { id, className: 'fault' }));
  input.setAttribute('aria-describedby', id);
}

/** Marks the input at fault, or none. */
export function markFault(fault?: InputError): void {
  for (const line of document.querySelectorAll('.fault')) {
    const isCause = line.id === `${fault?.input}-fault`;
    line.textContent = fault && isCause ? fault.message : '';
    const input = line.parentElement?.querySelector('[aria-describedby]');
    if (input) input.ariaInvalid = String(isCause);
  }
}

/** Without `scaleOf` it has no slider. */
export function textInput(
  id: string,
  label: string,
  onInput: (text: string) => void,
  scaleOf?: (text: string) => Scale,
): TextInput {
  const input = create('input', {
    id,
    autocomplete: 'off',
    autocapitalize: 'off',
    spellcheck: false,
  });
  const slider = create('input', { type: 'range', ariaLabel: `${label} slider`, hidden: !scaleOf });
  const title = create('label', { htmlFor: id }, label);
  const element = create('div', { className: 'field' }, title, input, slider);
  addFaultLine(input);
  let scale: Scale | undefined;
  let slid: string | undefined;
  input.addEventListener('input', () => onInput(input.value));
  slider.addEventListener('input', () =>
    onInput((slid = scale?.textAt(slider.valueAsNumber) ?? '')),
  );
  return {
    element,
    show(text) {
      if (input.value !== text) input.value = text;
      slider.ariaValueText = text;
      // The scale must hold still under the visitor's finger.
      if (!scaleOf || text === slid) return;
      [scale, slid] = [scaleOf(text), undefined];
      [slider.min, slider.max, slider.step] = scale.range.map(String);
      const position = scale.positionOf(text);
      // A formula has no place on the scale.
      slider.disabled = !Number.isFinite(position);
      if (!slider.disabled) slider.valueAsNumber = position;
    },
  };
}
