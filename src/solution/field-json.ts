// A field as plain data, and back. docs/storing.md describes the format.
import { lower } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import {
  damaged,
  packDoubles,
  storedArray,
  storedChoice,
  storedInteger,
  storedNumber,
  storedObject,
  storedText,
  unpackDoubles,
} from '../base/stored.js';
import { describe } from '../base/validate.js';
import { countOf, FEWEST_CELLS, MAX_FRAMES, MAX_VALUES, MOST_CELLS } from '../problems/field.js';
import { LINE_KINDS } from '../solvers/field/space/line.js';
import { MOST_GAUSS_POINTS } from '../solvers/field/space/sizes.js';
import type { FieldInfo, FieldParts, StoredAxis } from './field-data.js';
import { checksumOf, parse, readAdapter, readStats } from './solution-json.js';
import { readWarning } from './warning-json.js';

/**
 * A stored field, format version 1. Every later release opens it.
 *
 * @example
 * ```ts
 * import { Field, solveField, type FieldJson } from 'volterra-qtt';
 * const { u } = await solveField('u_t = u_xx + 2', { domain: { x: [0, 1] }, boundary: 'periodic', initial: 0, tEnd: 1 });
 * const json: FieldJson = u.toJSON();
 * console.log(Field.fromJSON(json).at(0.5, 1).toFixed(4)); // 2.0000
 * ```
 */
export interface FieldJson {
  format: 'volterra-qtt-field';
  version: 1;
  info: FieldInfo;
  /** The axes, the times and the frames. */
  field: { readonly frames: readonly string[] };
  /** Of `field`, so that a changed digit cannot pass for a value. */
  checksum: number;
}

const FORMAT = 'volterra-qtt-field';
/** As text they fit in a string of every JavaScript engine. */
const MAX_STORED = 40 * 2 ** 20;
const MAX_WARNINGS = 256;

export function storeField({ axes, times, frames, start, info }: FieldParts): FieldJson {
  if (frames.reduce((all, frame) => all + frame.length, start?.cells.length ?? 0) > MAX_STORED) {
    throw new VolterraError('SIZE_LIMIT', 'a stored field holds at most 320 MiB of numbers', {
      cures: [lower('times'), lower('cells')],
    });
  }
  const field = {
    axes: axes.map((axis, k) => ({ ...axis, cells: info.cells[k] })),
    times: packDoubles(times),
    frames: frames.map(packDoubles),
    ...(start && { start: packDoubles(start.cells) }),
  };
  return {
    format: FORMAT,
    version: 1,
    info: readInfo(info, [...info.cells]),
    field,
    checksum: checksumOf(field),
  };
}

function readInfo(data: unknown, cells: readonly number[]): FieldInfo {
  const { error, device, adapter, fallback, warnings, stats } = storedObject('info', data);
  const counts = storedObject('info.stats', stats);
  const count = (key: string): number => storedNumber(`info.stats.${key}`, counts[key], 0);
  return {
    ...(error !== undefined && { error: storedNumber('info.error', error, 0) }),
    cells,
    device: storedChoice('info.device', device, ['cpu', 'gpu']),
    ...(adapter !== undefined && { adapter: readAdapter(adapter) }),
    ...(fallback !== undefined && { fallback: storedText('info.fallback', fallback) }),
    warnings: storedArray('info.warnings', warnings, 0, MAX_WARNINGS).map(readWarning),
    stats: {
      passes: count('passes'),
      intervals: count('intervals'),
      rounds: count('rounds'),
      ...(counts.dispatches !== undefined && readStats(counts)),
    },
  };
}

function readAxis(data: unknown): [StoredAxis, number] {
  const axis = storedObject('an axis', data);
  const name = storedText('the name of an axis', axis.name);
  const kind = storedChoice('the kind of an axis', axis.kind, LINE_KINDS);
  const [from, to] = [axis.from, axis.to].map((end) =>
    storedNumber('the end of an axis', end, -Number.MAX_VALUE),
  );
  const points = storedInteger(
    'the points of an axis',
    axis.points,
    FEWEST_CELLS,
    kind === 'gauss' ? MOST_GAUSS_POINTS : MOST_CELLS,
  );
  const [fewest, most] = kind === 'gauss' ? [FEWEST_CELLS, MOST_CELLS] : [points, points];
  if (!/^\p{L}$/u.test(name) || !(from < to))
    throw damaged('an axis needs a letter and rising ends');
  return [
    { name, from, to, kind, points },
    storedInteger('the cells of an axis', axis.cells, fewest, most),
  ];
}

export function readField(json: unknown): FieldParts {
  let data = storedObject('it', typeof json === 'string' ? parse(json) : json);
  // A clone of a field holds its data under stored.json.
  for (const key of ['stored', 'json']) if (key in data) data = storedObject(key, data[key]);
  storedChoice('its format', data.format, [FORMAT]);
  if (data.version !== 1) {
    const reason = `the field has format version ${describe(data.version)}, and this release reads version 1`;
    throw new VolterraError('INVALID_DATA', `${reason}; update volterra-qtt`);
  }
  const field = storedObject('field', data.field);
  const read = storedArray('axes', field.axes, 1, 3).map(readAxis);
  const [axes, cells] = [read.map(([axis]) => axis), read.map(([, count]) => count)];
  if (countOf(cells) > MAX_VALUES || new Set(axes.map(({ name }) => name)).size < axes.length)
    throw damaged('its axes have too many cells, or one name twice');
  const texts = storedArray('frames', field.frames, 0, MAX_FRAMES);
  const times = [...unpackDoubles('times', field.times, texts.length)];
  const frames = texts.map((text, j) =>
    unpackDoubles(`frame ${j}`, text, countOf(axes.map(({ points }) => points))),
  );
  const start =
    field.start === undefined
      ? undefined
      : { cells: unpackDoubles('start', field.start, countOf(cells)) };
  if (data.checksum !== checksumOf(field)) throw damaged('its checksum does not match its values');
  return { axes, times, frames, start, info: readInfo(data.info, cells) };
}
