import { invalid } from '../base/validate.js';
import { canShow, fitScale, tickWidth, type Axis, type Scale, type Tick } from './axis.js';
import { drawHeatMap, drawImage, edgesOf, type HeatMap } from './heat-map.js';
import { drawSeries, type Placement, type Series } from './series.js';
import { element, escapeText, shortened, textAt, textWidth, wrapped } from './svg.js';

export interface Panel {
  title?: string;
  x: Axis;
  y: Axis;
  series: readonly Series[];
  /** Drawn under the series, in the colours of `colourBar`. */
  heatMap?: HeatMap;
  /** The scale of the heat map's values, and of the series' levels. */
  colourBar?: Axis;
  /** Vertical lines, labelled above the frame. */
  marks?: readonly { x: number; label: string }[];
  /** Text under the legend. */
  note?: string;
}

/** A panel drawn with the top of its frame at 0, so that the frames of a row line up. */
export interface Drawing {
  readonly markup: string;
  readonly above: number;
  readonly below: number;
}

const LINE = 17;
const EDGE = 18;
const BAR_WIDTH = 12;
const BAR_SHADES = 64;
const GREY = '#555555';
const CENTRED = { 'text-anchor': 'middle' };

/** The extent of the points that both axes can show. */
function rangeOf(panel: Panel, name: 'x' | 'y'): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  const cover = (value: number): void => {
    low = Math.min(low, value);
    high = Math.max(high, value);
  };
  for (const series of panel.series) {
    const { x, y } = series;
    if (x.length !== y.length) throw invalid("a series' y", `as long as its x, ${x.length}`, y);
    for (let j = 0; j < x.length; j++) {
      if (canShow(panel.x, x[j]) && canShow(panel.y, y[j])) cover(series[name][j]);
    }
  }
  const marks = name === 'x' ? (panel.marks ?? []).map((mark) => mark.x) : [];
  const isLog = (panel[name].scale ?? 'linear') !== 'linear';
  const edges = panel.heatMap ? edgesOf(panel.heatMap[name], isLog) : [];
  const extra = [...(panel[name].include ?? []), ...marks, ...edges];
  extra.filter((value) => canShow(panel[name], value)).forEach(cover);
  return [low, high];
}

function colourScale({ heatMap, series }: Panel, bar: Axis, height: number): Scale {
  let [low, high] = [Infinity, -Infinity];
  for (const values of [
    heatMap?.values ?? [],
    series.map(({ level }) => level ?? NaN),
    bar.include ?? [],
  ]) {
    for (let j = 0; j < values.length; j++) {
      if (canShow(bar, values[j]))
        [low, high] = [Math.min(low, values[j]), Math.max(high, values[j])];
    }
  }
  return fitScale({ ...bar, tight: true }, [low, high], height, 'vertical');
}

/** Logarithmic axes of one label get one range, and so the same ticks. */
export function withCommonAxes(panels: readonly Panel[]): Panel[] {
  const common = (panel: Panel, name: 'x' | 'y'): Axis => {
    const { label, scale = 'linear' } = panel[name];
    if (scale === 'linear' || panels.length === 1) return panel[name];
    const alike = panels.filter(
      (other) => other[name].label === label && other[name].scale === scale,
    );
    return { ...panel[name], include: alike.flatMap((other) => rangeOf(other, name)) };
  };
  return panels.map((panel) => ({ ...panel, x: common(panel, 'x'), y: common(panel, 'y') }));
}

function tickLabel(tick: Tick, x: number, y: number, anchor: string): string {
  const raised = tick.exponent ? element('tspan', { dy: -5, 'font-size': 9 }, tick.exponent) : '';
  return element('text', { x, y, 'text-anchor': anchor }, escapeText(tick.text) + raised);
}

function drawColourBar(
  scale: Scale,
  label: string,
  left: number,
  right: number,
  height: number,
): string {
  const shades = Array.from({ length: BAR_SHADES }, (_, row) => [1 - (row + 0.5) / BAR_SHADES]);
  return [
    drawImage(shades, { left, width: BAR_WIDTH, height }),
    ...scale.ticks.map((tick) =>
      tickLabel(tick, left + BAR_WIDTH + 4, (1 - scale.share(tick.value)) * height + 4, 'start'),
    ),
    textAt(-height / 2, right, shortened(label, height + 30), {
      ...CENTRED,
      transform: 'rotate(-90)',
    }),
  ].join('\n');
}

/** Each label points to the wider side of its line, and rises a row where a line would cross it. */
function drawMarks(panel: Panel, placeX: Placement, width: number, height: number): Drawing {
  const marks = (panel.marks ?? [])
    .filter((mark) => canShow(panel.x, mark.x))
    .map((mark) => ({ x: placeX(mark.x), label: shortened(mark.label, width - 2 * EDGE) }));
  const side = marks.reduce((sum, { x }) => sum + x - width / 2, 0) > 0 ? -1 : 1;
  let [row, rows, previous] = [0, 0, side * Infinity];
  const parts = marks
    .sort((a, b) => side * (b.x - a.x))
    .map(({ x, label }) => {
      const length = textWidth(label) + 4;
      const start = side > 0 ? Math.min(x, width - length) : Math.max(x, length);
      row = side * (previous - start) > length ? 0 : row + 1;
      rows = Math.max(rows, row + 1);
      previous = start;
      const y = -7 - row * LINE;
      const y1 = start === x ? y - 10 : y + 4;
      const line = { x1: x, x2: x, y1, y2: height, stroke: GREY, 'stroke-dasharray': '2 3' };
      const style = { 'text-anchor': side > 0 ? 'start' : 'end', fill: GREY };
      return element('line', line) + textAt(start + 4 * side, y, label, style);
    });
  return { markup: parts.join('\n'), above: rows * LINE, below: 0 };
}

/** The legend and the note go under the frame, where they cannot cover data. */
function drawCaption(
  panel: Panel,
  left: number,
  right: number,
  top: number,
  levelOf?: Placement,
): Drawing {
  const parts: string[] = [];
  let [x, y] = [Infinity, top];
  for (const series of panel.series) {
    if (!series.label) continue;
    const label = shortened(series.label, right - left - 30);
    if (x + 30 + textWidth(label) > right) [x, y] = [left, y + LINE];
    const sample = (at: number[], style: Series['style']): string =>
      drawSeries({ ...series, style, x: at, y: at.map(() => y - 4) }, Number, Number, levelOf);
    const { style = 'line' } = series;
    if (style !== 'markers')
      parts.push(sample([x, x + 24], style.startsWith('dashed') ? 'dashed' : 'line'));
    if (style.endsWith('markers')) parts.push(sample([x + 12], 'markers'));
    parts.push(textAt(x + 30, y, label));
    x += 42 + textWidth(label);
  }
  for (const line of wrapped(panel.note ?? '', right - left)) {
    parts.push(textAt(left, (y += LINE), line, { fill: GREY }));
  }
  return { markup: parts.join('\n'), above: 0, below: y + 14 };
}

/** `width` is that of the whole panel, and `height` that of its frame. */
export function drawPanel(panel: Panel, width: number, height: number): Drawing {
  const series = panel.series.map((one, index) => ({ ...one, colour: one.colour ?? index }));
  const { heatMap, colourBar = heatMap && { label: '' } } = panel;
  const tight = heatMap !== undefined;
  const colours = colourBar && colourScale(panel, colourBar, height);
  const yScale = fitScale({ tight, ...panel.y }, rangeOf(panel, 'y'), height, 'vertical');
  const left = 38 + Math.max(32, ...yScale.ticks.map(tickWidth));
  const barRoom = colours
    ? 2 * BAR_WIDTH + LINE + Math.max(32, ...colours.ticks.map(tickWidth))
    : 0;
  const right = width - EDGE - barRoom;
  const middle = (left + right) / 2;
  const xScale = fitScale({ tight, ...panel.x }, rangeOf(panel, 'x'), right - left, 'horizontal');
  const placeX: Placement = (value) => left + xScale.share(value) * (right - left);
  const placeY: Placement = (value) => (1 - yScale.share(value)) * height;

  const marks = drawMarks(panel, placeX, width, height);
  const caption = drawCaption({ ...panel, series }, left, right, height + 40, colours?.share);
  const stroke = '#e4e4e4';
  const parts = [
    ...xScale.ticks.map((tick) => {
      const x = placeX(tick.value);
      const centre = Math.min(x, width - tickWidth(tick) / 2);
      const line = element('line', { x1: x, x2: x, y1: 0, y2: height + 4, stroke });
      return line + tickLabel(tick, centre, height + 19, 'middle');
    }),
    ...yScale.ticks.map((tick) => {
      const y = placeY(tick.value);
      const line = element('line', { x1: left - 4, x2: right, y1: y, y2: y, stroke });
      return line + tickLabel(tick, left - 7, y + 4, 'end');
    }),
    heatMap &&
      colours &&
      drawHeatMap(heatMap, [placeX, placeY, colours.share], { left, width: right - left, height }),
    colours && drawColourBar(colours, colourBar.label, right + BAR_WIDTH, width - EDGE, height),
    element('rect', { x: left, width: right - left, height, fill: 'none', stroke: '#888888' }),
    textAt(middle, height + 37, shortened(panel.x.label, right - left), CENTRED),
    textAt(-height / 2, 20, shortened(panel.y.label, height + 30), {
      ...CENTRED,
      transform: 'rotate(-90)',
    }),
    marks.markup,
    ...series.map((one) => drawSeries(one, placeX, placeY, colours?.share)),
    caption.markup,
  ];
  const titles = wrapped(panel.title ?? '', (right - left) / 1.1).reverse();
  titles.forEach((line, row) => {
    const y = -10 - marks.above - row * LINE;
    parts.push(textAt(middle, y, line, { ...CENTRED, 'font-weight': 'bold' }));
  });
  const above = marks.above + titles.length * LINE + 16;
  return { markup: parts.filter(Boolean).join('\n'), above, below: caption.below };
}
