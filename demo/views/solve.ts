import { byId, download, downloadCsv, showFacts, showWarnings } from '../dom.js';
import { coalesced, runJob } from '../jobs.js';
import type { State, Store } from '../state.js';
import {
  bytesText,
  countText,
  engineFact,
  errorFact,
  numberText,
  PENDING_ERROR,
  timeText,
} from '../text.js';
import type { Samples } from '../worker/sample.js';
import type { Summary } from '../worker/solve.js';
import { moved, windowOf } from '../zoom.js';
import { keepFresh } from './refresh.js';
import { solutionPlots, svgOf } from './solution-plots.js';

/** Each button's new window, where the present one runs from 0 to 1. */
const MOVES: Record<string, [number, number]> = {
  'zoom-in': [7 / 16, 9 / 16],
  'zoom-out': [-3.5, 4.5],
  earlier: [-0.5, 0.5],
  later: [0.5, 1.5],
};

function showSummary({ steps, info, ms, code, warnings, note }: Summary, isFinal: boolean): void {
  const unit = info.format === 'adaptive' ? 'intervals' : 'steps';
  const inFull = `a full array takes ${bytesText(8 * (steps + 1))}`;
  showFacts(byId('solve-facts'), [
    engineFact(info),
    ['Time', timeText(ms), `for ${countText(steps)} ${unit}`],
    ['Memory held', bytesText(info.bytes), info.ranks ? inFull : 'for the whole solution'],
    isFinal ? errorFact(info.error) : PENDING_ERROR,
  ]);
  showWarnings(byId('solve-warnings'), [...(note ? [note] : []), ...warnings]);
  byId('code').textContent = code;
  byId('copied').textContent = '';
}

function windowText({ info }: Summary, { window: { first, last }, t, traces }: Samples): string {
  const span =
    info.format === 'adaptive'
      ? `t from ${numberText(t[0], 6)} to ${numberText(t[t.length - 1], 6)} in view.`
      : `${countText(last - first)} steps in view, from step ${countText(first)}.`;
  const hasBand = traces.some(({ envelope }) => envelope);
  const band = hasBand ? ' The band is the envelope of swings too fine to draw.' : '';
  return `${span}${band} Drag across the plot to zoom.`;
}

export function startSolveView(store: Store): void {
  let summary: Summary | undefined;
  let samples: Samples | undefined;
  const move = (range: [number, number]): void => {
    if (samples) store.set(moved(windowOf(store.state, samples.steps), range, samples.steps));
  };
  const draw = solutionPlots(move);

  const resample = async (): Promise<void> => {
    samples = await runJob('sample', store.state);
    if (!samples || !summary) return;
    draw(summary, samples);
    byId('window').textContent = windowText(summary, samples);
  };
  const show = async (latest: Summary, isFinal: boolean): Promise<void> => {
    // On fixed steps the estimate leaves the values as they were.
    const isDrawn = isFinal && latest.info.format !== 'adaptive' && latest.steps === summary?.steps;
    summary = latest;
    if (!isDrawn) await resample();
    showSummary(latest, isFinal);
  };
  const estimate = async (state: State, changed: AbortSignal): Promise<void> => {
    try {
      await show(await runJob('estimate', state, changed), true);
    } catch (error) {
      if (!changed.aborted) throw error;
    }
  };

  const keys = ['grid', 'steps', 'tolerance', 'engine'] as const;
  keepFresh(store, 'solve', keys, async (state, { signal, changed }) => {
    await show(await runJob('solve', state, signal), false);
    void estimate(state, changed);
  });
  store.watch(['from', 'to', 'time', 'across', 'up'], coalesced(resample));

  for (const [id, range] of Object.entries(MOVES)) byId(id).onclick = () => move(range);
  byId('zoom-reset').onclick = () => store.set({ from: '0', to: '1' });
  byId('solve-csv').onclick = () => {
    if (!samples) return;
    const columns = samples.traces.flatMap(({ name, y, envelope = [] }) => [
      { name, y },
      ...envelope.map((edge, k) => ({ name: `${k ? 'max' : 'min'}(${name})`, y: edge })),
    ]);
    const rows = samples.t.map((time, k) => [time, ...columns.map(({ y }) => y[k])]);
    downloadCsv('solution.csv', [['t', ...columns.map(({ name }) => name)], ...rows]);
  };
  byId('solve-svg').onclick = () => {
    if (summary && samples) download('solution.svg', 'image/svg+xml', svgOf(summary, samples));
  };
  byId('copy').onclick = async () => {
    try {
      await navigator.clipboard.writeText(byId('code').textContent);
      byId('copied').textContent = 'Copied.';
    } catch {
      getSelection()?.selectAllChildren(byId('code'));
      byId('copied').textContent = 'The browser refused; the code is selected for you to copy.';
    }
  };
}
