// Binds the fields of the form to the state.
import { byId, create } from './dom.js';
import type { Field, State, Store } from './state.js';
import type { Fault } from './worker/problem.js';

interface Slider {
  readonly range: readonly [min: number, max: number, step: number];
  textAt(position: number): string;
  /** NaN where the slider cannot show the text. */
  positionOf(text: string): number;
}

const evenly = (...range: Slider['range']): Slider => ({
  range,
  textAt: String,
  positionOf: Number,
});

const byDecades = (sign: number, min: number, max: number): Slider => ({
  range: [min, max, 0.1],
  textAt: (position) => String(sign * Number((10 ** position).toPrecision(2))),
  positionOf: (text) => Math.log10(sign * Number(text)),
});

const ORDER = evenly(0.05, 1.95, 0.01);

const SLIDERS: Partial<Record<Field, Slider>> = {
  alpha: ORDER,
  alphaFrom: ORDER,
  alphaTo: ORDER,
  mass: byDecades(-1, -5, 5),
  y0: evenly(-5, 5, 0.1),
  tEnd: byDecades(1, -1, 5),
  steps: {
    range: [4, 50, 1],
    textAt: (bits) => `2^${bits}`,
    positionOf: (text) => (text.startsWith('2^') ? Number(text.slice(2)) : Math.log2(Number(text))),
  },
};

type Preset = Pick<State, 'alpha' | 'mass' | 'y0' | 'tEnd' | 'forcing' | 'steps' | 'time'>;

const USUAL = { mass: '-1', y0: '1', tEnd: '10', steps: '2^40', time: 'linear' };
const PRESETS: Record<string, Preset> = {
  'Paper: forcing t^0.75': { ...USUAL, alpha: '0.8', forcing: 't^0.75' },
  'Paper: constant forcing': { ...USUAL, alpha: '0.5', forcing: '1', y0: '0' },
  'Stiff relaxation': { ...USUAL, alpha: '0.8', forcing: '0', mass: '-1e5', time: 'log' },
  'Damped oscillation': { ...USUAL, alpha: '1.8', forcing: '0', tEnd: '30', steps: '2^16' },
  'Square wave': { ...USUAL, alpha: '0.6', forcing: 'sign(sin(2*t))', y0: '0', steps: '2^16' },
};

const FIELDS: Field[] = [...(Object.keys(SLIDERS) as Field[]), 'forcing', 'engine', 'time'];

function addSlider(store: Store, field: Field, { range, textAt, positionOf }: Slider): void {
  const [min, max, step] = range.map(String);
  const input = byId<HTMLInputElement>(field);
  const ariaLabel = `${input.labels?.[0].textContent} slider`;
  const slider = create('input', { type: 'range', min, max, step, ariaLabel });
  input.after(slider);
  slider.addEventListener('input', () => store.set({ [field]: textAt(slider.valueAsNumber) }));
  store.watch([field], () => {
    const text = store.state[field];
    slider.ariaValueText = text;
    if (Number.isFinite(positionOf(text))) slider.valueAsNumber = positionOf(text);
  });
}

export function bindControls(store: Store): void {
  for (const field of FIELDS) {
    const input = byId<HTMLInputElement | HTMLSelectElement>(field);
    input.addEventListener('input', () => store.set({ [field]: input.value }));
    store.watch([field], () => {
      if (input.value !== store.state[field]) input.value = store.state[field];
    });
    input.parentElement?.append(
      create('p', { id: `${field}-fault`, className: 'fault', role: 'alert' }),
    );
    input.setAttribute('aria-describedby', `${field}-fault`);
    if (SLIDERS[field]) addSlider(store, field, SLIDERS[field]);
  }

  const presets = byId<HTMLSelectElement>('preset');
  presets.append(...Object.keys(PRESETS).map((name) => new Option(name)));
  presets.addEventListener('input', () =>
    store.set({ ...PRESETS[presets.value], engine: 'auto', from: '0', to: '1' }),
  );
  store.watch(FIELDS, () => {
    const isSet = ([field, text]: string[]): boolean =>
      field === 'time' || store.state[field as Field] === text;
    presets.value =
      Object.keys(PRESETS).find((name) => Object.entries(PRESETS[name]).every(isSet)) ?? '';
  });
}

/** Explains a fault beside its field, or beside the engine if that field is not in view. */
export function showFault(fault?: Fault): void {
  const place = fault && (byId(fault.field).offsetParent ? fault.field : 'engine');
  for (const field of FIELDS) {
    byId(`${field}-fault`).textContent = fault && field === place ? fault.message : '';
    byId(field).ariaInvalid = String(field === place);
  }
}
