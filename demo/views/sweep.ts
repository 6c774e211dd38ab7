import { byId, downloadCsv, showFacts } from '../dom.js';
import { COLOUR_BAR } from '../draw/colours.js';
import { heatMapIn } from '../draw/heat-map.js';
import { surfaceIn } from '../draw/surface.js';
import type { Store } from '../state.js';
import { engineFact, numberText, timeText } from '../text.js';
import type { Sweep } from '../worker/sweep.js';
import { keepFresh } from './refresh.js';

/** Without a device, or once it is lost, a heat map takes the place of the surface. */
export function startSweepView(store: Store, device?: GPUDevice): void {
  let shown: Sweep | undefined;
  let draw: ((sweep: Sweep) => void) | undefined;
  const show = (sweep: Sweep): void => {
    shown = sweep;
    byId('surface').hidden = byId('turn-hint').hidden = !device;
    byId('heat-map').hidden = Boolean(device);
    draw ??= device ? surfaceIn(byId('surface'), device) : heatMapIn(byId('heat-map'));
    draw(sweep);
    byId('least').textContent = `y = ${numberText(sweep.least)}`;
    byId('most').textContent = numberText(sweep.most);
    showFacts(byId('sweep-facts'), [
      engineFact(sweep.info),
      ['Time', timeText(sweep.ms), 'for one call of solveBatch'],
      ['Problems', String(sweep.alpha.length), `of ${sweep.steps} steps each`],
    ]);
  };
  void device?.lost.then(() => {
    device = draw = undefined;
    if (shown) show(shown);
  });
  byId('colour-bar').style.background = COLOUR_BAR;
  keepFresh(store, 'sweep', ['alphaFrom', 'alphaTo'], show);
  byId('sweep-csv').onclick = () => {
    if (!shown) return;
    const { alpha, t, y } = shown;
    const rows = y.flatMap((values, row) => values.map((value, k) => [alpha[row], t[k], value]));
    downloadCsv('sweep.csv', [['alpha', 't', 'y'], ...rows]);
  };
}
