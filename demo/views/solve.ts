import { byId, downloadCsv, showFacts } from '../dom.js';
import { chartIn, type Line } from '../draw/chart.js';
import { coalesced, runJob } from '../jobs.js';
import type { Store } from '../state.js';
import { bytesText, engineFact, numberText, timeText } from '../text.js';
import type { Samples, Summary } from '../worker/solve.js';
import { moved, windowOf } from '../zoom.js';
import { keepFresh } from './refresh.js';

const MARKED_POINTS = 100;
const count = (value: number): string => value.toLocaleString('en');

/** Each button's new window, where the present one runs from 0 to 1. */
const MOVES: Record<string, [number, number]> = {
  'zoom-in': [7 / 16, 9 / 16],
  'zoom-out': [-3.5, 4.5],
  earlier: [-0.5, 0.5],
  later: [0.5, 1.5],
};

export function startSolveView(store: Store): void {
  const [drawSolution, drawError, drawRanks] = ['solution', 'error', 'ranks'].map((id) =>
    chartIn(byId(id)),
  );
  let summary: Summary | undefined;
  let samples: Samples | undefined;

  const move = (range: [number, number]): void => {
    if (summary) store.set(moved(windowOf(store.state, summary.steps), range, summary.steps));
  };

  const showSamples = (
    { steps, info, ms }: Summary,
    { j, t, y, exact }: Samples,
    log: boolean,
  ): void => {
    const common = {
      x: t,
      xAxis: { label: 't', log: log ? (10 as const) : undefined },
      onSelect: move,
    };
    const span = j[j.length - 1] - j[0];
    const style = span < MARKED_POINTS ? 'markers' : undefined;
    const lines: Line[] = [{ label: 'computed', y, colour: 'accent', style }];
    if (exact) lines.push({ label: 'exact', y: exact, colour: 'warm', style: 'dashed' });
    drawSolution({ ...common, height: 320, yAxis: { label: 'y' }, lines, digits: 15 });
    byId('window').textContent =
      `${count(span)} steps in view, from step ${count(j[0])}. Drag across the plot to zoom.`;

    const errors = exact?.map((value, k) => Math.abs(y[k] - value));
    byId('error-card').hidden = !errors;
    if (errors) {
      const yAxis = { label: '|computed − exact|', log: 10, include: [1e-16] } as const;
      drawError({
        ...common,
        height: 180,
        yAxis,
        lines: [{ label: 'error', y: errors, colour: 'warm', style: style ?? 'thin' }],
      });
    }
    showFacts(byId('solve-facts'), [
      engineFact(info),
      ['Time', timeText(ms), `for ${count(steps)} steps`],
      ['Memory held', bytesText(info.bytes), `a full array takes ${bytesText(8 * (steps + 1))}`],
      errors
        ? ['Largest error', numberText(Math.max(...errors), 2), 'over the plotted points']
        : ['Largest error', 'unknown', 'known for a forcing c*t^p'],
    ]);
  };

  const resample = async (signal: AbortSignal): Promise<void> => {
    const { state } = store;
    const { result } = await runJob('sample', state, signal);
    if (!result || !summary) return;
    samples = result;
    showSamples(summary, samples, windowOf(state, summary.steps).log);
  };

  keepFresh(store, 'solve', ['alpha', 'steps'], async (result) => {
    summary = result;
    const { ranks, maxRank } = summary.info;
    byId('code').textContent = summary.code;
    byId('copied').textContent = '';
    byId('ranks-card').hidden = !ranks;
    if (ranks) {
      byId('ranks-title').textContent = `Rank profile, at most ${maxRank}`;
      drawRanks({
        height: 180,
        x: ranks.map((_, bond) => bond),
        xAxis: { label: 'bond, lowest bit first' },
        yAxis: { label: 'rank', include: [0] },
        lines: [{ label: 'rank', y: ranks, colour: 'accent', style: 'bars' }],
      });
    }
    await resample(new AbortController().signal);
  });
  store.watch(['from', 'to', 'time'], coalesced(resample));

  for (const [id, range] of Object.entries(MOVES)) byId(id).onclick = () => move(range);
  byId('zoom-reset').onclick = () => store.set({ from: '0', to: '1' });
  byId('solve-csv').onclick = () => {
    if (!samples) return;
    const { t, y } = samples;
    downloadCsv('solution.csv', [['t', 'y'], ...t.map((time, k) => [time, y[k]])]);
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
