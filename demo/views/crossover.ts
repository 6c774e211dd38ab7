import { casesOf, caseTitle, COLOURS, DEFAULTS, ENGINES } from '../../bench/cases.js';
import type { Chart } from '../../bench/curves.js';
import type { Report } from '../../bench/run.js';
import { adapterText, sizeText } from '../../bench/text.js';
import { byId, create, download } from '../dom.js';
import { chartIn, colourOf } from '../draw/chart.js';
import { runJob } from '../jobs.js';
import type { Store } from '../state.js';

function showKey(adapter?: Report['adapter']): void {
  const entry = (text: string, line: string): HTMLElement => {
    const item = create('li', {}, text);
    item.style.setProperty('--line-sample', line);
    return item;
  };
  const engines = DEFAULTS.engines.filter((name) => adapter !== null || !ENGINES[name].onGpu);
  byId('bench-key').replaceChildren(
    ...engines.map((name) => {
      const { label, onGpu } = ENGINES[name];
      const text = onGpu && adapter?.software ? `${label} (software)` : label;
      return entry(text, `3px solid ${colourOf(COLOURS[name])}`);
    }),
    entry('Automatic method', '2px solid'),
    entry('The paper’s divide and conquer', '2px dashed'),
  );
}

/** A row for each full engine, and a column for each method. */
function crossoverRows({ curves, crossovers }: Chart): HTMLElement[] {
  const cell = (colour: number | undefined, dashed: boolean): HTMLElement => {
    const rival = curves.find((curve) => curve.colour === colour && curve.dashed === dashed);
    const { n, text = '' } = crossovers.find(({ full }) => full === rival?.label) ?? {};
    if (n) return create('td', {}, create('strong', {}, `${sizeText(n)} steps`));
    return create('td', {}, /\((QTT is [^)]*)\)$/.exec(text)?.[1] ?? 'not measured');
  };
  const heads = ['Crossover', 'Automatic', 'Divide and conquer'];
  const rivals = crossovers.flatMap(({ full }) =>
    curves.filter(({ label, dashed }) => label === full && !dashed),
  );
  return [
    create('tr', {}, ...heads.map((head) => create('th', {}, head))),
    ...rivals.map(({ label, colour }) =>
      create('tr', {}, create('th', {}, label), cell(colour, false), cell(colour, true)),
    ),
  ];
}

function addPanel(title: string): (chart?: Chart) => void {
  const plot = create('div', { role: 'img', ariaLabel: `Time against n for ${title}` });
  const table = create('table');
  const notes = create('ul', { className: 'notes' });
  byId('panels').append(
    create('div', { className: 'card' }, create('h3', {}, title), plot, table, notes),
  );
  const draw = chartIn(plot);
  const x = [...DEFAULTS.sizes];
  let drawn: string | undefined;
  return (chart) => {
    const { curves = [], crossovers = [] } = chart ?? {};
    const content = JSON.stringify([curves, crossovers]);
    if (content === drawn) return;
    drawn = content;
    draw({
      x,
      xAxis: { label: 'steps n', log: 2 },
      yAxis: { label: 'median time, ms', log: 10, include: [1, 100] },
      lines: curves.map(({ label, points, colour = 0, dashed }) => ({
        label,
        y: x.map((n) => points.find((point) => point.n === n)?.medianMs ?? NaN),
        colour,
        dashed,
        markers: true,
      })),
      marks: crossovers.flatMap(({ n, full }) => {
        const { colour = 0, dashed } = curves.find(({ label }) => label === full) ?? {};
        return n === null ? [] : { x: n, colour, dashed };
      }),
    });
    table.replaceChildren(...(chart ? crossoverRows(chart) : []));
    notes.replaceChildren(
      ...curves.flatMap(({ label, stopped = '' }) =>
        // Every curve ends where its time runs out, which needs no remark.
        /^(refused|WRONG)/.test(stopped) ? create('li', {}, `${label} ${stopped}`) : [],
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
    showKey(report.adapter);
    const text = report.adapter ? `${status} Adapter: ${adapterText(report.adapter)}.` : status;
    if (byId('bench-status').textContent !== text) byId('bench-status').textContent = text;
  };

  button.onclick = async () => {
    if (running) return running.abort();
    running = new AbortController();
    button.textContent = 'Stop';
    [bar.value, bar.hidden] = [0, false];
    try {
      const result = await runJob('bench', store.state, running.signal, ({ report, fraction }) => {
        bar.value = fraction;
        if (report) show(report, 'Measuring.');
      });
      show(result, result.complete ? 'Finished.' : 'Stopped.');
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
  showKey();
  for (const draw of panels) draw();
}
