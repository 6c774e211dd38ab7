import './mend-locale.js';
import uPlot from 'uplot';
import { onLookChange, themeColour } from '../dom.js';
import { numberText } from '../text.js';
import { fitAxis, type AxisSpec, type FittedAxis } from './axis.js';

export interface Line {
  readonly label: string;
  /** NaN leaves a gap. */
  readonly y: readonly number[];
  /** The name of a colour in the style sheet. */
  readonly colour: string;
  readonly style?: 'dashed' | 'thin' | 'markers' | 'bars';
}

export interface ChartSpec {
  readonly height: number;
  readonly xAxis: AxisSpec;
  readonly yAxis: AxisSpec;
  readonly x: number[];
  readonly lines: readonly Line[];
  /** Digits of the values under the cursor. Without it there is no legend. */
  readonly digits?: number;
  readonly marks?: readonly { x: number; colour: string }[];
  /** Fills the frame. */
  readonly image?: CanvasImageSource;
  /** Called with a dragged range, as shares of the width. */
  readonly onSelect?: (range: [number, number]) => void;
}

const FONT = '12px system-ui, sans-serif';
const LEAST_DRAG = 4;

function axisOptions({ label, increments, tickText }: FittedAxis, space: number): uPlot.Axis {
  const line = { stroke: themeColour('line'), width: 1 };
  return {
    label,
    font: FONT,
    labelFont: FONT,
    labelSize: 20,
    stroke: themeColour('muted'),
    grid: line,
    ticks: { ...line, size: 4 },
    space,
    incrs: increments,
    values: (_, positions) => positions.map(tickText),
  };
}

function paintOver(plot: uPlot, { image, marks = [] }: ChartSpec, x: FittedAxis): void {
  const { ctx, bbox } = plot;
  ctx.save();
  if (image) ctx.drawImage(image, bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.lineWidth = 1.5 * devicePixelRatio;
  ctx.setLineDash([4 * devicePixelRatio]);
  for (const mark of marks) {
    const left = plot.valToPos(x.place(mark.x) ?? 0, 'x', true);
    ctx.strokeStyle = themeColour(mark.colour);
    ctx.stroke(new Path2D(`M${left} ${bbox.top}v${bbox.height}`));
  }
  ctx.restore();
}

function plotOf(spec: ChartSpec, parent: HTMLElement): uPlot {
  const { lines, digits, onSelect } = spec;
  const x = fitAxis(spec.xAxis, spec.x, lines[0]?.style === 'bars' || spec.marks ? 0.025 : 0);
  const y = fitAxis(
    spec.yAxis,
    lines.flatMap((line) => line.y),
    spec.image ? 0 : 0.05,
  );
  const readOut =
    (values: readonly number[]): uPlot.Series.Value =>
    (_plot, _value, _series, index) =>
      Number.isFinite(values[index ?? -1]) ? numberText(values[index ?? -1], digits) : '';
  const series = lines.map(({ label, y: values, colour: name, style }): uPlot.Series => {
    const stroke = themeColour(name);
    return {
      label,
      stroke,
      pxAlign: style === 'bars',
      value: readOut(values),
      width: style === 'bars' ? 0 : style === 'dashed' || style === 'thin' ? 1.5 : 2.5,
      points: { show: style === 'markers', size: 6, fill: stroke },
      ...(style === 'dashed' && { dash: [5 * devicePixelRatio, 5 * devicePixelRatio] }),
      ...(style === 'bars' && { fill: stroke, paths: uPlot.paths.bars?.({ size: [0.7, 24] }) }),
    };
  });
  const options: uPlot.Options = {
    width: parent.clientWidth,
    height: spec.height,
    padding: [10, 20, 0, 0],
    legend: { show: digits !== undefined },
    cursor: {
      show: digits !== undefined,
      y: false,
      drag: { x: Boolean(onSelect), setScale: false },
    },
    scales: { x: { time: false, range: () => x.range }, y: { range: () => y.range } },
    axes: [
      { ...axisOptions(x, spec.xAxis.log ? 40 : 70), size: 26 },
      {
        ...axisOptions(y, 28),
        size: (_, texts) => 12 + 8 * Math.max(4, ...(texts ?? []).map((text) => text.length)),
      },
    ],
    series: [{ label: spec.xAxis.label, value: readOut(spec.x) }, ...series],
    hooks: {
      draw: [(plot) => paintOver(plot, spec, x)],
      setSelect: [
        ({ select: { left, width }, over: { clientWidth } }) => {
          if (width >= LEAST_DRAG) onSelect?.([left / clientWidth, (left + width) / clientWidth]);
        },
      ],
    },
  };
  const data = [spec.x.map(x.place), ...lines.map((line) => line.y.map(y.place))];
  return new uPlot(options, data as uPlot.AlignedData, parent);
}

/** Gives a function that draws in `parent`. The chart follows its width and the colour scheme. */
export function chartIn(parent: HTMLElement): (spec: ChartSpec) => void {
  let plot: uPlot | undefined;
  let shown: ChartSpec | undefined;
  const draw = (): void => {
    if (!shown || parent.clientWidth === 0) return;
    // uPlot takes its size a moment later, and the page must not jump meanwhile.
    parent.style.minHeight = `${shown.height}px`;
    plot?.destroy();
    plot = plotOf(shown, parent);
  };
  onLookChange(parent, draw);
  return (spec) => {
    shown = spec;
    draw();
  };
}
