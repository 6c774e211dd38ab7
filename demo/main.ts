import { tryGpu } from '../bench/run.js';
import { bindControls } from './controls/form.js';
import { announce, byId } from './dom.js';
import { initialOf, Store, type State } from './state.js';
import { startCrossoverView } from './views/crossover.js';
import { startFieldView } from './views/field.js';
import { startSolveView } from './views/solve.js';
import { startSweepView } from './views/sweep.js';

const VIEWS = ['solve', 'field', 'sweep', 'crossover'];
const DIAGRAMS = ['surface', 'bifurcation', 'plane'];

addEventListener('error', ({ message }) => announce(`The page failed: ${message}`));
addEventListener('unhandledrejection', ({ reason }) => announce(`The page failed: ${reason}`));

const store = new Store();
/** Each kind of problem as it was last seen, under its initial state. */
const lastSeen = new Map<State, State>();
for (const view of VIEWS) {
  byId(`show-${view}`).onclick = () => {
    lastSeen.set(initialOf(store.state.view), store.state);
    store.navigate({ ...(lastSeen.get(initialOf(view)) ?? initialOf(view)), view });
  };
}
store.watch(['view', 'diagram'], () => {
  const { diagram } = store.state;
  if (!DIAGRAMS.includes(diagram)) return store.set({ diagram: DIAGRAMS[0] });
  if (!VIEWS.includes(store.state.view)) return store.set({ view: VIEWS[0] });
  for (const view of VIEWS) byId(`show-${view}`).ariaCurrent = String(view === store.state.view);
  // A part lists the views that show it, or the diagrams of the Sweep view that do.
  const current = store.state.view === 'sweep' ? ['sweep', diagram] : [store.state.view];
  for (const part of document.querySelectorAll<HTMLElement>('[data-views]'))
    part.hidden = !current.some((name) => part.dataset.views?.includes(name));
});
bindControls(store);
startSolveView(store);
startFieldView(store);
startCrossoverView(store);

const gpu = await tryGpu();
if (!gpu) {
  announce('This browser offers no WebGPU, so all runs on the CPU.');
  for (const option of document.querySelectorAll<HTMLOptionElement>('option[value^=gpu]'))
    option.disabled = true;
}
startSweepView(store, gpu);
