import { bindControls, showFault } from './controls.js';
import { byId } from './dom.js';
import { Store } from './state.js';
import { startCrossoverView } from './views/crossover.js';
import { startSolveView } from './views/solve.js';
import { startSweepView } from './views/sweep.js';

const VIEWS = ['solve', 'crossover', 'sweep'];

function announce(text: string): void {
  Object.assign(byId('notice'), { textContent: text, hidden: false });
}

async function openDevice(): Promise<GPUDevice | undefined> {
  try {
    return await (await navigator.gpu?.requestAdapter())?.requestDevice();
  } catch {
    return undefined;
  }
}

addEventListener('error', ({ message }) => announce(`The page failed: ${message}`));
addEventListener('unhandledrejection', ({ reason }) => announce(`The page failed: ${reason}`));

const store = new Store();
bindControls(store);
for (const view of VIEWS) byId(`show-${view}`).onclick = () => store.set({ view });
store.watch(['view'], () => {
  if (!VIEWS.includes(store.state.view)) return store.set({ view: VIEWS[0] });
  showFault();
  for (const view of VIEWS) byId(`show-${view}`).ariaCurrent = String(view === store.state.view);
  for (const part of document.querySelectorAll<HTMLElement>('[data-views]')) {
    part.hidden = !part.dataset.views?.includes(store.state.view);
  }
});
startSolveView(store);
startCrossoverView(store);

const device = await openDevice();
if (!device) {
  announce(
    'This browser offers no WebGPU, so everything runs on the CPU and the sweep is a heat map.',
  );
  byId<HTMLOptionElement>('gpu-option').disabled = byId('gpu-key').hidden = true;
}
startSweepView(store, device);
