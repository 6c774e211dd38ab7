import { rampAt } from '../../src/plot/palette.js';
import { create } from '../dom.js';
import type { AxisSpec } from './axis.js';
import type { ChartSpec } from './chart.js';
import { levelOf, type ValueRange } from './colours.js';

export interface HeatMap {
  /** Each axis spans what it includes. */
  readonly across: AxisSpec;
  readonly up: AxisSpec;
  readonly size: readonly [columns: number, rows: number];
  readonly range: ValueRange;
  /** Row 0 is at the bottom. A NaN leaves its cell blank. */
  readonly valueAt: (column: number, row: number) => number;
  readonly isPale?: (column: number, row: number) => boolean;
}

const PALE = 110;

export function heatMapOf({ across, up, size, range, valueAt, isPale }: HeatMap): ChartSpec {
  const [width, height] = size;
  const pixels = new ImageData(width, height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const value = valueAt(column, row);
      if (!Number.isFinite(value)) continue;
      const colour = [...rampAt(levelOf(range, value)), isPale?.(column, row) ? PALE : 255];
      pixels.data.set(colour, 4 * ((height - 1 - row) * width + column));
    }
  }
  const image = create('canvas', { width, height });
  image.getContext('2d')?.putImageData(pixels, 0, 0);
  return { xAxis: across, yAxis: up, x: across.include ?? [], lines: [], image };
}

/** The outer edges of the cells around evenly spaced centres. */
export function edgesOf(centres: ArrayLike<number>): number[] {
  const half = (centres[1] - centres[0]) / 2;
  return [centres[0] - half, centres[centres.length - 1] + half];
}
