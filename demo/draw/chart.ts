import './mend-locale.js';
import uPlot from 'uplot';
import { PALETTE } from '../../src/plot/figure.js';
import { onLookChange, styleValue } from '../dom.js';
import { numberText } from '../text.js';
import { fitAxis, type AxisSpec, type FittedAxis } from './axis.js';
import { onRangeSelect } from './select-range.js';

interface Stroke {
  /** A place in the palette. */
  readonly colour: number;
  readonly dashed?: boolean;
}

export interface Line extends Stroke {
  readonly label: string;
  /** The line passes over a NaN. */
  readonly y: readonly number[];
  /** A band that is drawn in place of the line. */
  readonly envelope?: readonly (readonly number[])[];
  readonly markers?: boolean;
  readonly bars?: boolean;
}

export interface ChartSpec {
  readonly xAxis: AxisSpec;
  readonly yAxis: AxisSpec;
  readonly x: readonly number[];
  readonly lines: readonly Line[];
  /** Digits of the values under the cursor. Without it there is no legend. */
  readonly digits?: number;
  /** Upright lines. */
  readonly marks?: readonly (Stroke & { x: number; label?: string })[];
  /** A curve that may turn back in x. */
  readonly path?: Stroke & { x: readonly number[]; y: readonly number[] };
  /** Clouds of points. */
  readonly dots?: readonly (Stroke & { x: readonly number[]; y: readonly number[] })[];
  /** Fills the frame. */
  readonly image?: CanvasImageSource;
  /** Draws each pixel of the image as a block, where neighbours must not blend. */
  readonly blocky?: boolean;
}

const FONT = '12px system-ui, sans-serif';
/** The palette's later colours vanish on a dark page. */
const COLOURS_IN_USE = 6;
const MANY_DOTS = 10_000;

export const colourOf = (place: number): string => PALETTE[place % COLOURS_IN_USE];

const dashOf = ({ dashed }: Stroke): number[] => (dashed ? [5 * devicePixelRatio] : []);

function axisOptions({ label, increments, tickText }: FittedAxis, space: number): uPlot.Axis {
  const line = { stroke: styleValue('line'), width: 1 };
  return {
    label,
    font: FONT,
    labelFont: FONT,
    labelSize: 20,
    stroke: styleValue('muted'),
    grid: line,
    ticks: { ...line, size: 4 },
    space,
    incrs: increments,
    values: (_, positions) => positions.map(tickText),
  };
}

type Axes = readonly [x: FittedAxis, y: FittedAxis];

function pixelOf(plot: uPlot, axes: Axes, x: number, y: number): [number, number] {
  return [
    plot.valToPos(axes[0].place(x) ?? NaN, 'x', true),
    plot.valToPos(axes[1].place(y) ?? NaN, 'y', true),
  ];
}

function pathOf(plot: uPlot, axes: Axes, x: readonly number[], y: readonly number[]): Path2D {
  const path = new Path2D();
  x.forEach((value, k) => path.lineTo(...pixelOf(plot, axes, value, y[k])));
  return path;
}

function paintOver(
  plot: uPlot,
  { image, blocky, marks = [], dots = [], path }: ChartSpec,
  axes: Axes,
): void {
  const { ctx, bbox } = plot;
  ctx.save();
  [ctx.imageSmoothingEnabled, ctx.imageSmoothingQuality] = [!blocky, 'high'];
  if (image) ctx.drawImage(image, bbox.left, bbox.top, bbox.width, bbox.height);
  for (const { x, y, colour } of dots) {
    // Many points need finer dots, or else they merge into one area.
    const size = (x.length > MANY_DOTS ? 1 : 2) * devicePixelRatio;
    ctx.fillStyle = colourOf(colour);
    x.forEach((value, k) => {
      const [left, top] = pixelOf(plot, axes, value, y[k]);
      ctx.fillRect(left - size / 2, top - size / 2, size, size);
    });
  }
  ctx.lineWidth = devicePixelRatio;
  if (path) {
    ctx.strokeStyle = colourOf(path.colour);
    ctx.stroke(pathOf(plot, axes, path.x, path.y));
  }
  ctx.lineWidth = 1.5 * devicePixelRatio;
  ctx.font = FONT.replace('12', String(12 * devicePixelRatio));
  [ctx.textAlign, ctx.textBaseline] = ['left', 'bottom'];
  for (const mark of marks) {
    const left = plot.valToPos(axes[0].place(mark.x) ?? 0, 'x', true);
    if (left < bbox.left || left > bbox.left + bbox.width) continue;
    ctx.strokeStyle = ctx.fillStyle = colourOf(mark.colour);
    ctx.setLineDash(dashOf(mark));
    ctx.stroke(new Path2D(`M${left} ${bbox.top}v${bbox.height}`));
    if (mark.label) ctx.fillText(mark.label, left, bbox.top);
  }
  ctx.restore();
}

function plotOf(spec: ChartSpec, parent: HTMLElement): uPlot {
  const { lines, digits, path, dots } = spec;
  const hasMargin = path || dots || spec.xAxis.log === 2 || lines[0]?.bars;
  const x = fitAxis(spec.xAxis, path?.x ?? spec.x, hasMargin ? 0.025 : 0);
  const heights =
    path?.y ??
    dots?.flatMap(({ y }) => y) ??
    lines.flatMap((line) => line.envelope?.flat() ?? line.y);
  const y = fitAxis(spec.yAxis, heights, spec.image ? 0 : 0.05);
  const readOut =
    (values: readonly number[]): uPlot.Series.Value =>
    (_plot, _value, _series, index) =>
      Number.isFinite(values[index ?? -1]) ? numberText(values[index ?? -1], digits) : '';
  const band =
    ([low, high]: NonNullable<Line['envelope']>): uPlot.Series.PathBuilder =>
    (plot) => {
      const [there, back] = [spec.x, spec.x.toReversed()];
      const outline = pathOf(plot, [x, y], [...there, ...back], [...high, ...low.toReversed()]);
      return { stroke: outline, fill: outline };
    };
  const series = lines.map((line): uPlot.Series => {
    const { label, envelope, markers = false, bars = false } = line;
    const stroke = colourOf(line.colour);
    return {
      label,
      stroke,
      pxAlign: bars,
      spanGaps: true,
      value: readOut(line.y),
      width: bars ? 0 : digits && !line.dashed && !envelope ? 2 : 1.5,
      dash: dashOf(line),
      points: { show: markers, size: 5, fill: stroke },
      ...(bars && { fill: stroke, paths: uPlot.paths.bars?.({ size: [0.7, 24] }) }),
      ...(envelope && { fill: `${stroke}66`, paths: band(envelope) }),
    };
  });
  const options: uPlot.Options = {
    width: parent.clientWidth,
    height: parseFloat(styleValue('plot-height', parent)),
    padding: [14, 20, 0, 0],
    legend: { show: digits !== undefined },
    cursor: {
      show: digits !== undefined,
      y: false,
      drag: { x: false, setScale: false },
    },
    scales: { x: { time: false, range: () => x.range }, y: { range: () => y.range } },
    axes: [
      { ...axisOptions(x, spec.xAxis.log || dots ? 40 : 70), size: 26 },
      {
        ...axisOptions(y, 28),
        size: (_, texts) => 12 + 8 * Math.max(4, ...(texts ?? []).map((text) => text.length)),
      },
    ],
    series: [{ label: spec.xAxis.label, value: readOut(spec.x) }, ...series],
    hooks: { draw: [(plot) => paintOver(plot, spec, [x, y])] },
  };
  // Without two points in x, uPlot draws no axes.
  const data = [path ? x.range : spec.x.map(x.place), ...lines.map((line) => line.y.map(y.place))];
  return new uPlot(options, data as uPlot.AlignedData, parent);
}

/** Gives a function that draws in `parent`. The chart follows its width, its `--plot-height` and the colour scheme. */
export function chartIn(
  parent: HTMLElement,
  onSelect?: (range: [number, number]) => void,
): (spec: ChartSpec) => void {
  let plot: uPlot | undefined;
  let shown: ChartSpec | undefined;
  const draw = (): void => {
    if (!shown || parent.clientWidth === 0) return;
    plot?.destroy();
    plot = plotOf(shown, parent);
  };
  onLookChange(parent, draw);
  if (onSelect) onRangeSelect(parent, () => plot?.over, onSelect);
  return (spec) => {
    shown = spec;
    draw();
  };
}
