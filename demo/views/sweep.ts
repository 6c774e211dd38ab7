import { solveToBuffer, VolterraError, type Gpu } from 'volterra-qtt';
import { announce, byId, downloadCsv, showFacts, showWarnings } from '../dom.js';
import { showColourBar } from '../draw/colours.js';
import { chartIn, type ChartSpec } from '../draw/chart.js';
import { heatMapOf } from '../draw/heat-map.js';
import { rangeOf, readRows, uploadRows, type Heights } from '../draw/heights.js';
import { surfaceIn } from '../draw/surface.js';
import { runJob } from '../jobs.js';
import { batchOf, readSweep, ROWS, type CpuSweep, type Sweep } from '../problem/sweep.js';
import type { State, Store } from '../state.js';
import { countText, engineFact, errorFact, timeText } from '../text.js';
import { diagramIn } from './diagram.js';
import { keepFresh, type Run } from './refresh.js';

/** A software adapter takes many seconds for a finer grid, and the CPU does not. */
const MOST_SOFTWARE_STEPS = 2 ** 12;

const KEYS = [
  'diagram',
  'swept',
  'sweepFrom',
  'sweepTo',
  'second',
  'secondFrom',
  'secondTo',
  'measure',
  'points',
  'device',
  'drawn',
  'time',
] as const;

/** Gives the sweep in a GPU buffer, or the reason why the GPU failed, or undefined for equations that it does not take. */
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
  const { unknown, name, info, ms, error, warnings } = sweep;
  byId('sweep-title').textContent = `${unknown} against t and ${name}`;
  showColourBar(byId('sweep-scale'), unknown, sweep);
  showWarnings(byId('sweep-warnings'), warnings);
  showFacts(byId('sweep-facts'), [
    engineFact(info),
    ['Time', timeText(ms), `for ${ROWS} problems, ${how}`],
    errorFact(error, checked),
  ]);
}

function sweepHeatMap(sweep: CpuSweep): ChartSpec {
  const { name, values, t, log, y } = sweep;
  return heatMapOf({
    across: { label: 't', log: log ? 10 : undefined, include: t },
    up: { label: name, include: values },
    size: [t.length, values.length],
    range: sweep,
    valueAt: (column, row) => y[row][column],
  });
}

/** Without a GPU, or once it is lost, a heat map takes the place of the surface. */
export function startSweepView(store: Store, opened?: Gpu): void {
  let gpu = opened;
  let drawSurface: ReturnType<typeof surfaceIn> | undefined;
  const drawHeatMap = chartIn(byId('heat-map'));
  const diagram = diagramIn(byId('diagram-plot'));
  let shown: { sweep: Sweep; rows: () => Promise<number[][]> } | undefined;

  const showParts = (): void => {
    byId('surface').hidden = byId('turn-hint').hidden = !gpu;
    byId('heat-map').hidden = Boolean(gpu);
  };
  const showSurface = ({ device }: Gpu, sweep: Sweep, heights: Heights): void => {
    drawSurface ??= surfaceIn(byId('surface'), device);
    drawSurface(sweep, heights);
  };

  const updateSurface = async (state: State, { signal, progress }: Run): Promise<void> => {
    const onGpu = gpu && (await sweepOnGpu(state, gpu, signal));
    if (gpu && typeof onGpu === 'object') {
      const [{ sweep, heights }, { device }] = [onGpu, gpu];
      shown = { sweep, rows: () => readRows(device, heights) };
      showSurface(gpu, sweep, heights);
      const how = `${countText(heights.steps)} steps each, drawn from the buffer of solveToBuffer`;
      return showSummary(sweep, how, ', in three of the rows');
    }
    const sweep = await runJob('sweep', state, signal, ({ fraction }) => progress(fraction));
    shown = { sweep, rows: async () => sweep.y };
    if (gpu) showSurface(gpu, sweep, uploadRows(gpu.device, sweep));
    else drawHeatMap(sweepHeatMap(sweep));
    const fallback = typeof onGpu === 'string' ? onGpu : sweep.info.fallback;
    showSummary({ ...sweep, info: { ...sweep.info, fallback } }, 'one by one', '');
  };
  const refresh = keepFresh(store, 'sweep', KEYS, (state, run) =>
    state.diagram === 'surface' ? updateSurface(state, run) : diagram.update(state, run),
  );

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

  byId('sweep-csv').onclick = async () => {
    if (store.state.diagram !== 'surface') return downloadCsv('sweep.csv', diagram.rows());
    if (!shown) return;
    const { name, values, unknown, t } = shown.sweep;
    const y = await shown.rows();
    const rows = y.flatMap((row, k) => row.map((value, column) => [values[k], t[column], value]));
    downloadCsv('sweep.csv', [[name, 't', unknown], ...rows]);
  };
}
