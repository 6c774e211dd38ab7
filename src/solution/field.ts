import { set } from '../base/cures.js';
import { VolterraError, type VolterraErrorJson } from '../base/errors.js';
import { checkFinite, checkInteger, invalid } from '../base/validate.js';
import { dot } from '../math/matrices.js';
import { cellPlaces, coordinatesAt } from '../problems/field.js';
import { arrayMapper, type ArrayMapper } from '../solvers/field/cpu/arena.js';
import { lineOf } from '../solvers/field/space/grid.js';
import { interpolation, type Line } from '../solvers/field/space/line.js';
import type { FieldInfo, FieldParts, StoredAxis } from './field-data.js';
import { readField, storeField, type FieldJson } from './field-json.js';

/**
 * The coordinates of the cells along each axis, both by the axis's place and by its name.
 *
 * @example
 * ```ts
 * import type { FieldAxes } from 'volterra-qtt';
 * const spacing = (axes: FieldAxes): number => axes[0][1] - axes.x[0];
 * ```
 */
export type FieldAxes = readonly Float64Array[] & Readonly<Record<string, Float64Array>>;

/** A time or a coordinate that was worked out may be off by this share of its range. */
const SLACK = 1e-12;

/** The weights of the cubic through the four nearest cells. */
function localWeights(places: Float64Array, place: number): Float64Array {
  const nearest = Math.floor((place - places[0]) * places.length);
  const first = Math.max(0, Math.min(places.length - 4, nearest - 1));
  const near = places.subarray(first, first + 4);
  const weights = new Float64Array(places.length);
  weights.set(
    near.map((own) =>
      near.reduce((w, other) => (other === own ? w : (w * (place - other)) / (own - other)), 1),
    ),
    first,
  );
  return weights;
}

function contract(values: Float64Array, weights: readonly Float64Array[]): number {
  return weights.reduceRight(
    (rest, line) =>
      new Float64Array(rest.length / line.length).map((_, k) =>
        dot(rest, k * line.length, line, 0, line.length),
      ),
    values,
  )[0];
}

/**
 * One unknown of {@link solveField}, at the kept times and at any place.
 *
 * @example
 * ```ts
 * import { solveField } from 'volterra-qtt';
 * const { u } = await solveField('u_t = u_xx; u(x, 0) = sin(x)', { domain: { x: [0, Math.PI] }, boundary: 'zero', tEnd: 1 });
 * console.log(u.at(Math.PI / 2, 1).toFixed(3), u.frame(10).length === u.axes.x.length); // 0.368 true
 * ```
 */
export class Field {
  /** The kept times. */
  readonly times: readonly number[];
  /** The names of the coordinates. */
  readonly coordinates: readonly string[];
  /** Evenly spaced: the centres of the cells between walls, and from the lower end on a periodic axis. */
  readonly axes: FieldAxes;
  /** How it was computed, and how well. */
  readonly info: FieldInfo;
  readonly #parts: FieldParts;
  readonly #lines: readonly Line[];
  readonly #cells: readonly Float64Array[];
  #toCells?: ArrayMapper;

  /** @internal */
  constructor(parts: FieldParts) {
    const { axes, info } = parts;
    this.#parts = parts;
    this.#lines = axes.map(({ kind, points }) => lineOf(kind, points));
    this.#cells = axes.map(({ kind }, k) => cellPlaces(info.cells[k], kind === 'periodic'));
    this.times = Object.freeze([...parts.times]);
    this.coordinates = Object.freeze(axes.map(({ name }) => name));
    this.info = info;
    const list = axes.map((axis, k) => coordinatesAt(axis, this.#cells[k]));
    axes.forEach(({ name }, k) => Object.defineProperty(list, name, { value: list[k] }));
    this.axes = list as unknown as FieldAxes;
    // A structured clone drops private fields, but reads enumerable getters.
    const stored = Object.defineProperty({}, 'json', {
      enumerable: true,
      get: () => this.toJSON(),
    });
    Object.defineProperty(this, 'stored', { enumerable: true, value: stored });
  }

  /** The value at the coordinates, which may be anywhere in the domain, and then a kept time. */
  at(...placeAndTime: number[]): number {
    const { axes, frames, start } = this.#parts;
    if (placeAndTime.length !== axes.length + 1)
      throw invalid(
        'the arguments of at',
        `${this.coordinates.join(', ')} and a kept time`,
        placeAndTime,
      );
    const places = axes.map((axis, k) => placeOn(axis, placeAndTime[k]));
    const index = this.#indexOf(checkFinite('the time', placeAndTime[axes.length]));
    if (!start || index > 0)
      return contract(
        frames[index],
        this.#lines.map((line, k) => line.weightsAt(places[k])),
      );
    const exact =
      start.formula?.(axes.map((axis, k) => coordinatesAt(axis, Float64Array.of(places[k]))[0])) ??
      NaN;
    return Number.isFinite(exact)
      ? exact
      : contract(
          start.cells,
          this.#cells.map((cells, k) => localWeights(cells, places[k])),
        );
  }

  /** The values in all cells at `times[index]`, as a new flat array with the last coordinate fastest. */
  frame(index: number): Float64Array {
    const { axes, frames, start } = this.#parts;
    checkInteger('the index of a frame', index, 0, frames.length - 1);
    if (start && index === 0) return start.cells.slice();
    if (!axes.some(({ kind }) => kind === 'gauss')) return frames[index].slice();
    this.#toCells ??= arrayMapper(
      axes.map(({ points }) => points),
      this.#lines.map((line, k) =>
        line.kind === 'gauss' ? interpolation(line, this.#cells[k]) : [],
      ),
    );
    return this.#toCells(frames[index]);
  }

  /** Plain data for `JSON.stringify`, which {@link Field.fromJSON} opens. */
  toJSON(): FieldJson {
    return storeField(this.#parts);
  }

  /** Opens what `toJSON` gave, its text, or a clone of a field from `postMessage`. */
  static fromJSON(json: unknown): Field {
    return new Field(readField(json));
  }

  #indexOf(time: number): number {
    const { times } = this;
    const index = times.reduce(
      (best, t, j) => (Math.abs(t - time) < Math.abs(times[best] - time) ? j : best),
      0,
    );
    if (Math.abs(times[index] - time) <= SLACK * Math.abs(time)) return index;
    const nearest = times.length > 0 ? `the nearest is ${times[index]}` : 'there is none';
    throw new VolterraError('INVALID_ARGUMENT', `t = ${time} is not a kept time; ${nearest}`, {
      cures: [set('times')],
    });
  }
}

/** A periodic axis goes on for ever. */
function placeOn({ name, from, to, kind }: StoredAxis, coordinate: unknown): number {
  const place = (checkFinite(`the coordinate ${name}`, coordinate) - from) / (to - from);
  if (kind === 'periodic') return place === 1 ? place : place - Math.floor(place);
  if (place >= -SLACK && place <= 1 + SLACK) return Math.max(0, Math.min(1, place));
  throw invalid(`the coordinate ${name}`, `from ${from} to ${to}`, coordinate);
}

/**
 * A solve of fields that did not reach its last kept time, or not within its tolerance. It keeps the frames up to there.
 *
 * @example
 * ```ts
 * import { FieldError, solveField } from 'volterra-qtt';
 * try {
 *   await solveField('u_t = u_xx + u^2', { domain: { x: [0, 1] }, boundary: 'periodic', initial: 1, tEnd: 1.5 });
 * } catch (error) {
 *   if (error instanceof FieldError) console.log(error.time); // 0.9
 * }
 * ```
 */
export class FieldError extends VolterraError {
  /** The name of the error's class. */
  override name = 'FieldError';
  /** The last kept time that was reached, or 0. */
  readonly time: number;
  /** Each unknown's frames so far. */
  readonly fields: Record<string, Field>;

  /** @internal */
  constructor(failure: VolterraError, fields: Record<string, Field>) {
    super(failure.code, failure.reason, failure);
    this.fields = fields;
    this.time = Object.values(fields)[0].times.at(-1) ?? 0;
    this.message += ` (the error's fields reach t = ${this.time})`;
  }

  /** Plain data, with each field as its `toJSON` gives it. */
  override toJSON(): VolterraErrorJson & { time: number; fields: Record<string, FieldJson> } {
    const fields = Object.entries(this.fields).map(
      ([name, field]) => [name, field.toJSON()] as const,
    );
    return { ...super.toJSON(), time: this.time, fields: Object.fromEntries(fields) };
  }
}
