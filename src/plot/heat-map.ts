import { invalid } from '../base/validate.js';
import { pngUrl } from './png.js';
import type { Placement } from './series.js';
import { element } from './svg.js';

export interface HeatMap {
  /** The centres of the cells, ascending or descending. They need not be evenly spaced. */
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** The cell (i, j) is at i · y.length + j. A value that is not finite leaves a gap. */
  values: ArrayLike<number>;
}

export interface Frame {
  readonly left: number;
  readonly width: number;
  readonly height: number;
}

/** Some viewers smooth an image whatever its style says, which would blend a few large cells into false colours. */
const FEWEST_PIXELS = 96;

/** For each of at most `length` equal strips from `start` on, the index of the nearest centre. */
function nearestCentres(
  centres: ArrayLike<number>,
  place: Placement,
  start: number,
  length: number,
): number[] {
  const places = Array.from(centres, (centre, index) => ({ index, at: place(centre) - start }))
    .filter(({ at }) => Number.isFinite(at))
    .sort((a, b) => a.at - b.at);
  const count = Math.ceil(length);
  let k = 0;
  return Array.from({ length: count }, (_, strip) => {
    const at = ((strip + 0.5) * length) / count;
    while (k + 1 < places.length && places[k + 1].at - at < at - places[k].at) k++;
    return places[k]?.index ?? NaN;
  });
}

/** Where every run of one index is about as long, a few pixels a run draw the same. */
function withoutRepeats(indices: number[]): number[] {
  const distinct = [...new Set(indices)];
  const strayed = indices.some((index, strip) => {
    const expected = ((strip + 0.5) * distinct.length) / indices.length;
    return (
      Math.abs(distinct.indexOf(index) + 0.5 - expected) > 0.5 + distinct.length / indices.length
    );
  });
  if (strayed) return indices;
  const repeats = Math.ceil(FEWEST_PIXELS / distinct.length);
  return distinct.flatMap((index) => Array<number>(repeats).fill(index));
}

/** `levels` are rows from the top. */
export function drawImage(levels: number[][], { left, width, height }: Frame): string {
  const style = 'image-rendering:pixelated';
  return element('image', {
    x: left,
    width,
    height,
    preserveAspectRatio: 'none',
    style,
    href: pngUrl(levels),
  });
}

/** Fills the frame, each pixel with the colour of the nearest cell. */
export function drawHeatMap(
  { x, y, values }: HeatMap,
  [placeX, placeY, levelOf]: readonly Placement[],
  frame: Frame,
): string {
  if (values.length !== x.length * y.length)
    throw invalid("a heat map's values", `${x.length} times ${y.length} numbers`, values);
  const columns = withoutRepeats(nearestCentres(x, placeX, frame.left, frame.width));
  const rows = withoutRepeats(nearestCentres(y, placeY, 0, frame.height));
  return drawImage(
    rows.map((j) => columns.map((i) => levelOf(values[i * y.length + j]))),
    frame,
  );
}

/** The outer edges of the first and the last cell, on an axis that is even in its values or in their logarithms. */
export function edgesOf(all: ArrayLike<number>, isLog: boolean): number[] {
  const centres = Array.from(all).filter((centre) => !isLog || centre > 0);
  const last = centres.length - 1;
  const beyond = (end: number, next = end): number =>
    isLog ? end * Math.sqrt(end / next) : end + (end - next) / 2;
  return [beyond(centres[0], centres[1]), beyond(centres[last], centres[last - 1])];
}
