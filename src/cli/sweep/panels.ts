// The plot of a sweep: a bifurcation diagram, heat maps, or values against the parameter.
import type { Panel, Series } from '../../plot/figure.js';
import type { SolveFlags } from '../solve/flags.js';
import { axisFor, MOST_PANELS } from '../solve/plot-flags.js';
import { peaksOf, valuesAt, type Batch } from './batch.js';

/** With fewer members, single pixels are too faint. */
const DOTTED_MEMBERS = 200;
/** With fewer times, each is a curve and not a row of a heat map. */
const MAPPED_TIMES = 12;

function bifurcationDiagram({ sweeps: [sweep], result }: Batch, unknown: string): Panel {
  const style = sweep.values.length < DOTTED_MEMBERS ? 'markers' : 'dots';
  const lists = sweep.values.map((_, member) => Array.from(peaksOf(result, member)));
  const x = lists.flatMap((peaks, member) => peaks.map(() => sweep.values[member]));
  const ends = valuesAt(result, unknown, 0).map((end, member) =>
    lists[member].length ? NaN : end,
  );
  const series: Series[] = [{ x, y: lists.flat(), style }];
  if (ends.some(Number.isFinite))
    series.push({ label: 'no peak: the value at the end', x: sweep.values, y: ends, style });
  return {
    x: { ...axisFor(sweep.name, sweep.values), include: sweep.values },
    y: { label: `peaks of ${unknown}` },
    series,
  };
}

function planeMap({ sweeps }: Batch, label: string, values: Float64Array): Panel {
  const [x, y] = sweeps.map((sweep) => axisFor(sweep.name, sweep.values));
  const heatMap = { x: sweeps[0].values, y: sweeps[1].values, values };
  return { x, y, series: [], heatMap, colourBar: { label } };
}

function peakMaps(batch: Batch, unknown: string): Panel[] {
  const { result } = batch;
  const [highest, lowest] = [Math.max, Math.min].map((pick) =>
    result.errors.map((_, member) => {
      const peaks = peaksOf(result, member);
      return peaks.reduce((a, b) => pick(a, b), peaks[0] ?? NaN);
    }),
  );
  const spread = highest.map((peak, member) => peak - lowest[member]);
  return [
    planeMap(batch, `highest peak of ${unknown}`, highest),
    planeMap(batch, 'highest minus lowest peak', spread),
  ];
}

function againstParameter({ sweeps: [sweep], t, result }: Batch, name: string): Panel {
  const [x, time] = [axisFor(sweep.name, sweep.values), axisFor('t', t)];
  if (t.length >= MAPPED_TIMES) {
    const heatMap = { x: sweep.values, y: t, values: result.values[name] };
    return { x, y: time, series: [], heatMap, colourBar: { label: name } };
  }
  const order = Array.from(sweep.values.keys()).sort((a, b) => sweep.values[a] - sweep.values[b]);
  const series = Array.from(t, (level, k) => {
    const values = valuesAt(result, name, k);
    return { level, x: order.map((j) => sweep.values[j]), y: order.map((j) => values[j]) };
  });
  if (t.length > 1) return { x, y: { label: name }, series, colourBar: time };
  return { x, y: { label: `${name} at t = ${t[0]}` }, series };
}

export function sweepPanels(batch: Batch, { peaks }: SolveFlags): Panel[] {
  const { sweeps, t, result } = batch;
  const isPlane = sweeps.length > 1;
  if (peaks !== undefined)
    return isPlane ? peakMaps(batch, peaks) : [bifurcationDiagram(batch, peaks)];
  const last = t.reduce((best, time, k) => (time > t[best] ? k : best), 0);
  return Object.keys(result.values)
    .slice(0, MOST_PANELS)
    .map((name) =>
      isPlane
        ? planeMap(batch, `${name} at t = ${t[last]}`, valuesAt(result, name, last))
        : againstParameter(batch, name),
    );
}
