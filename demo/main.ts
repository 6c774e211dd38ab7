import { tryGpu } from '../bench/run.js';
import { bindControls } from './controls/form.js';
import { announce, byId } from './dom.js';
import { Store } from './state.js';
import { startCrossoverView } from './views/crossover.js';
import { startSolveView } from './views/solve.js';
import { startSweepView } from './views/sweep.js';

const VIEWS = ['solve', 'sweep', 'crossover'];

addEventListener('error', ({ message }) => announce(`The page failed: ${message}`));
addEventListener('unhandledrejection', ({ reason }) => announce(`The page failed: ${reason}`));

const store = new Store();
for (const view of VIEWS) byId(`show-${view}`).onclick = () => store.set({ view });
store.watch(['view'], () => {
  if (!VIEWS.includes(store.state.view)) return store.set({ view: VIEWS[0] });
  for (const view of VIEWS) byId(`show-${view}`).ariaCurrent = String(view === store.state.view);
  for (const part of document.querySelectorAll<HTMLElement>('[data-views]')) {
    part.hidden = !part.dataset.views?.includes(store.state.view);
  }
});
bindControls(store);
startSolveView(store);
startCrossoverView(store);

const gpu = await tryGpu();
if (!gpu) {
  announce('This browser offers no WebGPU, so all runs on the CPU and the sweep is a heat map.');
  byId<HTMLOptionElement>('gpu-option').disabled = true;
}
startSweepView(store, gpu);
