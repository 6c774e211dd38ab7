import { byId, downloadCsv, showFacts, showWarnings } from '../dom.js';
import { chartIn, type ChartSpec } from '../draw/chart.js';
import { showColourBar, valueRange, type ValueRange } from '../draw/colours.js';
import { edgesOf, heatMapOf } from '../draw/heat-map.js';
import { runJob } from '../jobs.js';
import { chosenOf } from '../problem/read.js';
import type { Store } from '../state.js';
import { deviceFact, errorFact, numberText, PENDING_ERROR, timeText } from '../text.js';
import type { FieldSummary, Frame } from '../worker/field.js';
import { keepFresh } from './refresh.js';
import { timeSlider } from './time-slider.js';

const KEYS = ['domain', 'boundary', 'cells', 'tolerance', 'device'] as const;

/** With the range of each unknown, which the colours of all frames share. */
type KeptFrame = Frame & { readonly ranges: ReadonlyMap<string, number[]> };

function withRanges(frame: Frame): KeptFrame {
  const ranges = Object.entries(frame.values).map(([name, cells]): [string, number[]] => {
    const { least, most } = valueRange([cells]);
    return [name, [least, most]];
  });
  return { ...frame, ranges: new Map(ranges) };
}

/** All unknowns along a line, on an axis that holds still from frame to frame. */
function profileOf(frames: readonly KeptFrame[], { axes: [axis], values }: Frame): ChartSpec {
  const names = Object.keys(values);
  const include = frames.flatMap(({ ranges }) => [...ranges.values()].flat());
  return {
    x: [...axis.centres],
    xAxis: { label: axis.name, include: edgesOf(axis.centres) },
    yAxis: { label: names.length > 1 ? 'value' : names[0], include },
    lines: names.map((label, colour) => ({ label, colour, y: [...values[label]] })),
    digits: 4,
  };
}

/** A plane at the frame's time, or a line at all times. */
function mapOf(frames: readonly Frame[], frame: Frame, name: string, range: ValueRange): ChartSpec {
  const [first, second] = frame.axes.map(({ name: label, centres }) => ({
    axis: { label, include: edgesOf(centres) },
    count: centres.length,
  }));
  if (second) {
    const cells = frame.values[name];
    const valueAt = (i: number, j: number): number => cells[i * second.count + j];
    const size = [first.count, second.count] as const;
    return heatMapOf({ across: first.axis, up: second.axis, size, range, valueAt });
  }
  return heatMapOf({
    across: first.axis,
    up: { label: 't', include: frames.length > 1 ? edgesOf(frames.map(({ t }) => t)) : [0] },
    size: [first.count, frames.length],
    range,
    valueAt: (cell, index) => frames[index].values[name][cell],
  });
}

function rowsOf({ t, axes, values }: Frame): (string | number)[][] {
  const [first, second] = axes.map(({ centres }) => [...centres]);
  const places = first.flatMap((x) => second?.map((y) => [x, y]) ?? [[x]]);
  const columns = Object.values(values);
  return [
    ['t', ...axes.map(({ name }) => name), ...Object.keys(values)],
    ...places.map((place, cell) => [t, ...place, ...columns.map((cells) => cells[cell])]),
  ];
}

function showSummary({ info, frames, ms, checkMs, warnings }: FieldSummary): void {
  // A start of noise exists on one grid only, so no second grid can check it.
  const isWhole = info.warnings.every(({ code }) => code !== 'UNVERIFIED');
  showFacts(byId('field-facts'), [
    deviceFact(info, 'in double precision'),
    ['Grid', info.cells.join(' × '), `cells, at ${frames} times`],
    ['Time', timeText(ms), `and ${timeText(checkMs)} to check it`],
    errorFact(info.error, isWhole ? ', in space and time' : '; only partly verified'),
  ]);
  showWarnings(byId('field-warnings'), warnings);
}

export function startFieldView(store: Store): void {
  let frames: KeptFrame[] = [];
  const [drawMap, drawProfile] = ['field-map', 'profile'].map((id) => chartIn(byId(id)));
  const draw = (): void => {
    const frame = frames[slider.index()];
    if (!frame) return;
    const name = chosenOf(Object.keys(frame.values), store.state.drawn);
    const range = valueRange(frames.map(({ ranges }) => ranges.get(name) ?? []));
    const isLine = frame.axes.length === 1;
    const drawn = isLine ? Object.keys(frame.values).join(', ') : name;
    const where = [`t = ${numberText(frame.t, 4)}`, frame.layer].filter(Boolean).join(', ');
    byId('field-title').textContent = `${drawn} at ${where}`;
    byId('frame').ariaValueText = where;
    byId('profile').hidden = !isLine;
    if (isLine) drawProfile(profileOf(frames, frame));
    drawMap(mapOf(frames, frame, name, range));
    showColourBar(byId('field-scale'), name, range);
  };
  const slider = timeSlider(byId('frame'), byId('play'), draw);
  store.watch(['drawn'], draw);

  keepFresh(store, 'field', KEYS, async (state, { signal, progress, showing }) => {
    const arrived: KeptFrame[] = [];
    try {
      const summary = await runJob('field', state, signal, ({ fraction, frame }) => {
        progress(fraction);
        if (!frame) return;
        arrived[frame.index] = withRanges(frame);
        if (frames !== arrived) {
          frames = arrived;
          showFacts(byId('field-facts'), [PENDING_ERROR]);
          showWarnings(byId('field-warnings'), []);
          showing();
        }
        slider.setCount(frames.length);
      });
      draw();
      showSummary(summary);
    } catch (error) {
      if (!signal.aborted) frames = [];
      else if (frames === arrived)
        showFacts(byId('field-facts'), [
          ['Estimated error', 'unknown', 'stopped before the end of the check'],
        ]);
      throw error;
    }
  });
  byId('field-csv').onclick = () => {
    const frame = frames[slider.index()];
    if (frame) downloadCsv('field.csv', rowsOf(frame));
  };
}
