// The bifurcation diagram and the parameter plane of the Sweep view.
import { byId, showFacts, showWarnings } from '../dom.js';
import { chartIn, type ChartSpec } from '../draw/chart.js';
import { showColourBar, valueRange, type ValueRange } from '../draw/colours.js';
import { edgesOf, heatMapOf } from '../draw/heat-map.js';
import { runJob } from '../jobs.js';
import { pointOf } from '../problem/diagram.js';
import type { State } from '../state.js';
import { countText, deviceFact, errorFact, numberText, PENDING_ERROR, timeText } from '../text.js';
import type { Diagram } from '../worker/diagram.js';
import type { Run } from './refresh.js';

/** Places in the palette. */
const [BLUE, ORANGE] = [0, 1];

function bifurcationOf({ axes: [axis], unknown, heights, errors, tolerance }: Diagram): ChartSpec {
  const dots = [BLUE, ORANGE].map((colour) => ({ colour, x: [] as number[], y: [] as number[] }));
  axis.values.forEach((value, member) => {
    const { x, y } = dots[errors[member] > tolerance ? 1 : 0];
    for (const height of heights[member] ?? []) {
      x.push(value);
      y.push(height);
    }
  });
  return {
    xAxis: { label: axis.name },
    yAxis: { label: unknown },
    x: axis.values,
    lines: [],
    dots,
  };
}

function planeOf({ axes, heights, errors, tolerance }: Diagram, range: ValueRange): ChartSpec {
  const [across, up] = axes.map(({ name, values }) => ({ label: name, include: edgesOf(values) }));
  const count = axes[0].values.length;
  /** Until a cell is solved, it shows the corner of the smallest solved block around it. */
  const shownMember = (column: number, row: number): number => {
    for (let block = 1; block < count; block *= 2) {
      const member = (row - (row % block)) * count + column - (column % block);
      if (heights[member]) return member;
    }
    return 0;
  };
  const map = heatMapOf({
    ...{ across, up, range },
    size: [count, count],
    valueAt: (column, row) => heights[shownMember(column, row)]?.[0] ?? NaN,
    isPale: (column, row) => errors[shownMember(column, row)] > tolerance,
  });
  return { ...map, blocky: true };
}

function titleOf({ axes, unknown, tEnd }: Diagram, { measure }: State): string {
  const late = `after t = ${numberText(tEnd / 2)}`;
  if (axes.length === 1) return `Peaks of ${unknown} ${late}, against ${axes[0].name}`;
  const what =
    measure === 'highest' ? `Highest ${unknown} ${late}` : `${unknown} at t = ${numberText(tEnd)}`;
  return `${what}, against ${axes[0].name} and ${axes[1].name}`;
}

function showSummary(diagram: Diagram, isRunning: boolean): void {
  const { axes, errors, tolerance, placement, gpuMembers, ms, warnings } = diagram;
  const solved = errors.filter((error) => !Number.isNaN(error)).length;
  const verified = errors.filter((error) => error <= tolerance);
  const doubted = errors.filter((error) => error > tolerance && error < Infinity).length;
  const [, device, note] = deviceFact(placement, 'one problem at a time');
  const rest =
    gpuMembers > 0 && gpuMembers < solved ? `; ${countText(solved - gpuMembers)} on the CPU` : '';
  const share = solved < errors.length ? `${countText(solved)} of ` : '';
  const largest = verified.length > 0 ? valueRange([verified]).most : undefined;
  showFacts(byId('sweep-facts'), [
    ['Device', device, note + rest],
    ['Time', timeText(ms), `for ${share}${countText(errors.length)} problems, with their checks`],
    [
      'Verified',
      `${countText(verified.length)} of ${countText(solved)}`,
      `to a tolerance of ${tolerance}`,
    ],
    isRunning ? PENDING_ERROR : errorFact(largest, ', at most, where verified'),
  ]);
  const marked = axes.length > 1 ? 'pale cells' : 'orange points';
  const doubt = `the ${marked} are not verified: the equations magnify small errors there, as in chaos, so they show only a typical solution`;
  showWarnings(byId('sweep-warnings'), doubted > 0 ? [doubt, ...warnings] : warnings);
}

export interface DiagramView {
  update(state: State, run: Run): Promise<void>;
  /** One for each plotted point, after a row of names. */
  rows(): (string | number)[][];
}

export function diagramIn(parent: HTMLElement): DiagramView {
  const draw = chartIn(parent);
  let shown: Diagram | undefined;
  const show = (diagram: Diagram, state: State): void => {
    shown = diagram;
    byId('sweep-title').textContent = titleOf(diagram, state);
    if (diagram.axes.length === 1) {
      byId('sweep-scale').textContent = 'Where there is no peak, the point is the final value.';
      return draw(bifurcationOf(diagram));
    }
    const range = valueRange(diagram.heights.filter((values) => values !== undefined));
    showColourBar(byId('sweep-scale'), diagram.unknown, range);
    draw(planeOf(diagram, range));
  };
  return {
    async update(state, { signal, progress, showing }) {
      let latest: Diagram | undefined;
      let request = 0;
      try {
        latest = await runJob('diagram', state, signal, ({ fraction, diagram }) => {
          progress(fraction);
          if (!diagram) return;
          latest = diagram;
          showing();
          showSummary(diagram, true);
          cancelAnimationFrame(request);
          request = requestAnimationFrame(() => show(diagram, state));
        });
      } finally {
        cancelAnimationFrame(request);
        if (latest) {
          show(latest, state);
          showSummary(latest, false);
        }
      }
    },
    rows() {
      if (!shown) return [];
      const { axes, unknown, heights, errors } = shown;
      const points = heights.flatMap((values, member) =>
        (values ?? []).map((value) => [...pointOf(axes, member), errors[member], value]),
      );
      return [[...axes.map(({ name }) => name), 'estimated error', unknown], ...points];
    },
  };
}
