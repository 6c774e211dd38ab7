import { solveToBuffer, VolterraError, type Gpu } from 'volterra-qtt';
import { announce, byId, downloadCsv, showFacts, showWarnings } from '../dom.js';
import { COLOUR_BAR } from '../draw/colours.js';
import { heatMapIn } from '../draw/heat-map.js';
import { rangeOf, readRows, uploadRows, type Heights } from '../draw/heights.js';
import { surfaceIn } from '../draw/surface.js';
import { runJob } from '../jobs.js';
import { batchOf, readSweep, ROWS, type Sweep } from '../problem/sweep.js';
import type { State, Store } from '../state.js';
import { countText, engineFact, errorFact, numberText, timeText } from '../text.js';
import { keepFresh } from './refresh.js';

/** A software adapter takes many seconds for a finer grid, and the CPU does not. */
const MOST_SOFTWARE_STEPS = 2 ** 12;

/** The sweep left on the GPU, or else why it is not: nothing, where it never was one for the GPU. */
async function sweepOnGpu(
  state: State,
  gpu: Gpu,
  signal: AbortSignal,
): Promise<{ sweep: Sweep; heights: Heights } | string | undefined> {
  const grid = await runJob('sweepGrid', state, signal);
  const { axes, rows } = readSweep(state);
  const problems = grid && batchOf(rows);
  if (!problems || (gpu.info.software && grid.steps > MOST_SOFTWARE_STEPS)) return undefined;
  const { steps, error } = grid;
  const start = performance.now();
  try {
    const { buffer, info } = await solveToBuffer(problems, { steps, device: gpu, signal });
    const ms = performance.now() - start;
    if (info.warnings.length > 0) {
      buffer.destroy();
      return `${countText(steps)} even steps on the GPU were too few`;
    }
    const [least, most] = await rangeOf(gpu.device, buffer, steps);
    const sweep = { ...axes, least, most, info, ms, error, warnings: [] };
    return { sweep, heights: { buffer, steps, range: [least, most] } };
  } catch (failure) {
    // A device that is lost fails a read with a DOMException.
    const isExpected = failure instanceof VolterraError || failure instanceof DOMException;
    if (signal.aborted || !isExpected) throw failure;
    return `the GPU gave up: ${failure instanceof VolterraError ? failure.reason : failure.message}`;
  }
}

function showSummary(sweep: Sweep, how: string, checked: string): void {
  const { unknown, name, least, most, info, ms, error, warnings } = sweep;
  byId('sweep-title').textContent = `${unknown} against t and ${name}`;
  byId('least').textContent = `${unknown} = ${numberText(least)}`;
  byId('most').textContent = numberText(most);
  showWarnings(byId('sweep-warnings'), warnings);
  showFacts(byId('sweep-facts'), [
    engineFact(info),
    ['Time', timeText(ms), `for ${ROWS} problems, ${how}`],
    errorFact(error, checked),
  ]);
}

/** Without a GPU, or once it is lost, a heat map takes the place of the surface. */
export function startSweepView(store: Store, opened?: Gpu): void {
  let gpu = opened;
  let drawSurface: ReturnType<typeof surfaceIn> | undefined;
  const drawHeatMap = heatMapIn(byId('heat-map'));
  const bar = byId<HTMLProgressElement>('sweep-progress');
  let shown: { sweep: Sweep; rows: () => Promise<number[][]> } | undefined;

  const showParts = (): void => {
    byId('surface').hidden = byId('turn-hint').hidden = !gpu;
    byId('heat-map').hidden = Boolean(gpu);
  };
  const showSurface = ({ device }: Gpu, sweep: Sweep, heights: Heights): void => {
    drawSurface ??= surfaceIn(byId('surface'), device);
    drawSurface(sweep, heights);
  };

  const fields = ['swept', 'sweepFrom', 'sweepTo', 'drawn', 'time'] as const;
  const refresh = keepFresh(store, 'sweep', fields, async (state, signal) => {
    bar.value = 0;
    const onGpu = gpu && (await sweepOnGpu(state, gpu, signal));
    if (gpu && typeof onGpu === 'object') {
      const [{ sweep, heights }, { device }] = [onGpu, gpu];
      shown = { sweep, rows: () => readRows(device, heights) };
      showSurface(gpu, sweep, heights);
      const how = `${countText(heights.steps)} steps each, drawn from the buffer of solveToBuffer`;
      return showSummary(sweep, how, ', in three of the rows');
    }
    const sweep = await runJob('sweep', state, signal, ({ fraction }) => (bar.value = fraction));
    shown = { sweep, rows: async () => sweep.y };
    if (gpu) showSurface(gpu, sweep, uploadRows(gpu.device, sweep));
    else drawHeatMap(sweep);
    const fallback = typeof onGpu === 'string' ? onGpu : sweep.info.fallback;
    showSummary({ ...sweep, info: { ...sweep.info, fallback } }, 'one by one', '');
  });

  const giveUpGpu = (reason: string): void => {
    if (!gpu) return;
    gpu = undefined;
    announce(`The GPU was lost, so the sweep is now a heat map from the CPU. ${reason}`);
    showParts();
    refresh();
  };
  void gpu?.device.lost.then(({ message }) => giveUpGpu(message));
  gpu?.device.addEventListener('uncapturederror', ({ error }) => giveUpGpu(error.message));
  showParts();

  byId('colour-bar').style.background = COLOUR_BAR;
  byId('sweep-csv').onclick = async () => {
    if (!shown) return;
    const { name, values, unknown, t } = shown.sweep;
    const y = await shown.rows();
    const rows = y.flatMap((row, k) => row.map((value, column) => [values[k], t[column], value]));
    downloadCsv('sweep.csv', [[name, 't', unknown], ...rows]);
  };
}
