import { casesOf, caseTitle, DEFAULTS } from '../../bench/cases.js';
import type { Chart } from '../../bench/curves.js';
import type { Report } from '../../bench/run.js';
import { adapterText } from '../../bench/text.js';
import { byId, create, download } from '../dom.js';
import { chartIn } from '../draw/chart.js';
import { runJob } from '../jobs.js';
import type { Store } from '../state.js';

const colourOf = (label: string): string =>
  label.startsWith('GPU') ? 'green' : label.includes('QTT') ? 'accent' : 'warm';

function addPanel(title: string): (chart?: Chart) => void {
  const plot = create('div', { role: 'img', ariaLabel: `Time against n for ${title}` });
  const notes = create('ul', { className: 'notes' });
  byId('panels').append(create('div', { className: 'card' }, create('h3', {}, title), plot, notes));
  const draw = chartIn(plot);
  const x = [...DEFAULTS.sizes];
  let drawn: string | undefined;
  return (chart) => {
    const { curves = [], crossovers = [] } = chart ?? {};
    const content = JSON.stringify(curves);
    if (content === drawn) return;
    drawn = content;
    draw({
      height: 220,
      x,
      xAxis: { label: 'steps n', log: 2 },
      yAxis: { label: 'median time, ms', log: 10, include: [1, 1000] },
      lines: curves.map(({ label, points }) => ({
        label,
        y: x.map((n) => points.find((point) => point.n === n)?.medianMs ?? NaN),
        colour: colourOf(label),
        style: 'markers',
      })),
      marks: crossovers.flatMap(({ n, full }) =>
        n === null ? [] : { x: n, colour: colourOf(full) },
      ),
    });
    notes.replaceChildren(
      ...crossovers.map(({ text }) => create('li', { className: 'verdict' }, text)),
      ...curves.flatMap(({ label, stopped }) =>
        stopped ? create('li', {}, `${label} stopped: ${stopped}`) : [],
      ),
    );
  };
}

export function startCrossoverView(store: Store): void {
  const panels = casesOf(DEFAULTS).map((of) => addPanel(caseTitle(of)));
  const [button, save] = ['bench-run', 'bench-json'].map((id) => byId<HTMLButtonElement>(id));
  const bar = byId<HTMLProgressElement>('bench-progress');
  let latest: Report | undefined;
  let running: AbortController | undefined;

  const show = (report: Report, status: string): void => {
    latest = report;
    save.disabled = false;
    panels.forEach((draw, k) => draw(report.charts[k]));
    byId('gpu-key').hidden = !report.adapter;
    byId('gpu-key').textContent = report.adapter?.software ? 'GPU full (software)' : 'GPU full';
    const text = report.adapter ? `${status} Adapter: ${adapterText(report.adapter)}.` : status;
    if (byId('bench-status').textContent !== text) byId('bench-status').textContent = text;
  };

  button.onclick = async () => {
    if (running) return running.abort();
    running = new AbortController();
    button.textContent = 'Stop';
    [bar.value, bar.hidden] = [0, false];
    try {
      const { result } = await runJob(
        'bench',
        store.state,
        running.signal,
        ({ report, fraction }) => {
          bar.value = fraction;
          show(report, 'Measuring.');
        },
      );
      if (result) show(result, result.complete ? 'Finished.' : 'Stopped.');
    } finally {
      running = undefined;
      button.textContent = 'Run the benchmark';
      bar.hidden = true;
    }
  };
  // The other views compute too, which would spoil the times.
  store.watch(['view'], () => running?.abort());
  save.onclick = () =>
    download('bench-browser.json', 'application/json', JSON.stringify(latest, null, 2));
  for (const draw of panels) draw();
}
