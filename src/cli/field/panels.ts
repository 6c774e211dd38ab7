// The plot of fields: profiles along one coordinate, and heat maps of two or of a slice through three.
import type { Field } from 'volterra-qtt';
import type { HeatMap, Panel } from '../../plot/figure.js';
import { usageError } from '../errors.js';
import { axisFor, MOST_PANELS } from '../solve/plot-flags.js';
import type { FieldFlags } from './flags.js';

/** More kept times of a line are drawn as one heat map. */
const MOST_PROFILES = 32;
const MAPS_AN_UNKNOWN = 4;
/** The solver may need so few cells that a picture of them would be coarse; it is then drawn on more points. */
const [PROFILE_POINTS, MAP_POINTS] = [400, 128];
/** A value between cells costs a sum over all cells. This bounds the terms of one heat map. */
const MOST_TERMS = 2 ** 25;

type Domain = readonly (readonly number[])[];

export interface Slice {
  readonly axis: number;
  readonly place: number;
}

const rounded = (value: number): number => Number(value.toPrecision(6));

export function sliceOf({
  domain = new Map<string, number[]>(),
  slice,
}: FieldFlags): Slice | undefined {
  const [names, ends] = [[...domain.keys()], [...domain.values()]];
  if (slice && names.length !== 3)
    throw usageError('--slice needs a --domain of three coordinates');
  if (!slice)
    return names.length === 3 ? { axis: 2, place: (ends[2][0] + ends[2][1]) / 2 } : undefined;
  const [axis, place] = [names.indexOf(slice[0]), slice[1]];
  if (axis < 0) throw usageError(`--slice names ${slice[0]}, but --domain has ${names.join(', ')}`);
  const [from, to] = ends[axis];
  if (place >= from && place <= to) return { axis, place };
  throw usageError(`--slice must be from ${from} to ${to}; got ${place}`);
}

function centres([from, to]: readonly number[], count: number): Float64Array {
  return Float64Array.from({ length: count }, (_, j) => from + ((j + 0.5) * (to - from)) / count);
}

function linePanel(name: string, field: Field, [ends]: Domain): Panel {
  const { times, axes, coordinates } = field;
  const isFine = axes[0].length >= PROFILE_POINTS;
  const x = isFine ? axes[0] : centres(ends, PROFILE_POINTS);
  const profileAt = (j: number): Float64Array =>
    isFine ? field.frame(j) : x.map((place) => field.at(place, times[j]));
  const profiles = times.map((level, j) => ({ level, x, y: profileAt(j) }));
  const [along, time] = [{ label: coordinates[0] }, axisFor('t', times)];
  if (times.length === 1)
    return { x: along, y: { label: `${name} at t = ${rounded(times[0])}` }, series: profiles };
  if (times.length <= MOST_PROFILES)
    return { x: along, y: { label: name }, series: profiles, colourBar: time };
  const values = new Float64Array(x.length * times.length).map(
    (_, k) => profiles[k % times.length].y[Math.floor(k / times.length)],
  );
  return {
    x: along,
    y: time,
    series: [],
    heatMap: { x, y: times, values },
    colourBar: { label: name },
  };
}

/** `place` is where the map cuts a third coordinate. */
function mapOf(
  field: Field,
  index: number,
  domain: Domain,
  slice?: Slice,
): HeatMap & { values: Float64Array; place?: number } {
  const { axes, times } = field;
  const shown = [0, 1, 2].filter((axis) => axis !== (slice?.axis ?? 2));
  const withSlice = (pair: number[], third: number): number[] =>
    slice ? [...pair.slice(0, slice.axis), third, ...pair.slice(slice.axis)] : pair;
  const fill = (
    x: Float64Array,
    y: Float64Array,
    valueAt: (i: number, j: number) => number,
  ): Float64Array =>
    new Float64Array(x.length * y.length).map((_, k) =>
      valueAt(Math.floor(k / y.length), k % y.length),
    );

  const cells = axes.reduce((count, { length }) => count * length, 1);
  const points = Math.min(MAP_POINTS, Math.floor(Math.sqrt(MOST_TERMS / cells)));
  if (shown.every((axis) => axes[axis].length < points)) {
    const [x, y] = shown.map((axis) => centres(domain[axis], points));
    const values = fill(x, y, (i, j) =>
      field.at(...withSlice([x[i], y[j]], slice?.place ?? 0), times[index]),
    );
    return { x, y, values, place: slice?.place };
  }
  const distances = slice ? axes[slice.axis].map((place) => Math.abs(place - slice.place)) : [0];
  const layer = distances.indexOf(Math.min(...distances));
  const [frame, [x, y]] = [field.frame(index), shown.map((axis) => axes[axis])];
  const values = fill(
    x,
    y,
    (i, j) =>
      frame[
        withSlice([i, j], layer).reduce((flat, cell, axis) => flat * axes[axis].length + cell, 0)
      ],
  );
  return { x, y, values, place: slice && axes[slice.axis][layer] };
}

/** Some kept times from the first to the last, on one scale of colours. */
function mapPanels(name: string, field: Field, domain: Domain, slice?: Slice): Panel[] {
  const { times, coordinates } = field;
  const count = Math.min(MAPS_AN_UNKNOWN, times.length);
  const indices = Array.from({ length: count }, (_, k) =>
    Math.round((k * (times.length - 1)) / (count - 1 || 1)),
  );
  const maps = indices.map((index) => mapOf(field, index, domain, slice));
  const include = maps.flatMap(({ values }) =>
    [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b))),
  );
  const [x, y] = coordinates.filter((_, axis) => axis !== slice?.axis).map((label) => ({ label }));
  return maps.map((heatMap, k) => {
    const cut = slice ? `, ${coordinates[slice.axis]} = ${rounded(heatMap.place as number)}` : '';
    const title = `${name} at t = ${rounded(times[indices[k]])}${cut}`;
    return { title, x, y, series: [], heatMap, colourBar: { label: name, include } };
  });
}

export function fieldPanels(fields: Record<string, Field>, domain: Domain, slice?: Slice): Panel[] {
  return Object.entries(fields)
    .slice(0, MOST_PANELS)
    .flatMap(([name, field]) =>
      domain.length === 1 ? linePanel(name, field, domain) : mapPanels(name, field, domain, slice),
    );
}
