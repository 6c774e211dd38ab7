import { PALETTE, rampAt } from './palette.js';
import { element, pixels } from './svg.js';

export interface Series {
  /** A series without one stays out of the legend. */
  label?: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** Index into the palette; by default the series' place in its panel. */
  colour?: number;
  /** In place of `colour`: its value on the panel's colour bar. */
  level?: number;
  /** `'dots'` suits thousands of points, as in a bifurcation diagram. */
  style?: 'line' | 'dashed' | 'markers' | 'line-markers' | 'dashed-markers' | 'dots';
}

/** From a value to a pixel, which is not finite where there is nothing to draw. */
export type Placement = (value: number) => number;

const MARKERS = [
  'm-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0',
  'm-2.7-2.7h5.4v5.4h-5.4z',
  'm0-3.8l3.6 6.4h-7.2z',
  'm0-3.9l3.9 3.9l-3.9 3.9l-3.9-3.9z',
];
const DOT = 'h1v1h-1z';
const COLUMNS_A_PIXEL = 2;

/** Of the points that follow each other in one column, keeps the first, lowest, highest and last. */
function linePath({ x, y }: Series, placeX: Placement, placeY: Placement): string {
  const parts: string[] = [];
  const point = (j: number): string => `${pixels(placeX(x[j]))} ${pixels(placeY(y[j]))}`;
  let [first, lowest, highest, last] = [-1, -1, -1, -1];
  let column = NaN;
  let joined = false;
  const flush = (): void => {
    if (first < 0) return;
    // The empty stroke shows a point that has gaps on both sides.
    if (!joined) parts.push(`M${point(first)}h0`);
    const kept = new Set([first, lowest, highest, last].sort((a, b) => a - b));
    for (const j of kept) if (joined || j !== first) parts.push(`L${point(j)}`);
  };
  for (let j = 0; j < x.length; j++) {
    const here = Math.floor(placeX(x[j]) * COLUMNS_A_PIXEL);
    if (!Number.isFinite(here + placeY(y[j]))) continue;
    if (here !== column) {
      flush();
      joined = first >= 0 && last === j - 1;
      column = here;
      first = lowest = highest = j;
    }
    if (y[j] < y[lowest]) lowest = j;
    if (y[j] > y[highest]) highest = j;
    last = j;
  }
  flush();
  return parts.join('');
}

/** Leaves out a marker that would lie on an earlier one. */
function markerPath({ x, y }: Series, placeX: Placement, placeY: Placement, shape: string): string {
  const spacing = shape === DOT ? 1 : 3;
  const cells = new Map<number, string>();
  for (let j = 0; j < x.length; j++) {
    const [left, top] = [placeX(x[j]), placeY(y[j])];
    const cell = Math.round(left / spacing) * 2 ** 16 + Math.round(top / spacing);
    if (Number.isFinite(cell) && !cells.has(cell)) {
      cells.set(cell, `M${pixels(left)} ${pixels(top)}${shape}`);
    }
  }
  return [...cells.values()].join('');
}

export function drawSeries(
  series: Series,
  placeX: Placement,
  placeY: Placement,
  levelOf?: Placement,
): string {
  const { style = 'line', colour = 0, level } = series;
  const paint =
    levelOf && level !== undefined
      ? `rgb(${rampAt(levelOf(level))})`
      : PALETTE[colour % PALETTE.length];
  if (style === 'dots')
    return element('path', { d: markerPath(series, placeX, placeY, DOT), fill: paint });
  let markup = '';
  if (style !== 'markers') {
    markup += element('path', {
      d: linePath(series, placeX, placeY),
      fill: 'none',
      stroke: paint,
      'stroke-width': 1.7,
      'stroke-linecap': 'round',
      'stroke-linejoin': 'round',
      'stroke-dasharray': style.startsWith('dashed') ? '5 5' : undefined,
    });
  }
  if (style.endsWith('markers')) {
    const shape = MARKERS[colour % MARKERS.length];
    markup += element('path', { d: markerPath(series, placeX, placeY, shape), fill: paint });
  }
  return markup;
}
