// A solution as plain data, and back. docs/storing.md describes the format.
import { readPiecewise } from '../solvers/adaptive/curve-json.js';
import { MAX_STEPS } from '../base/bits.js';
import { readWarning } from './warning-json.js';
import { VolterraError } from '../base/errors.js';
import { METHODS } from '../base/methods.js';
import {
  damaged,
  parseStored,
  storedArray,
  storedChoice,
  storedInteger,
  storedNumber,
  storedObject,
  storedText,
  unpackDoubles,
} from '../base/stored.js';
import { describe } from '../base/validate.js';
import type { Curve } from '../base/curve.js';
import type { AdapterInfo, GpuStats } from '../engines/info.js';
import { MAX_BITS, newCore } from '../engines/qtt/train.js';
import { gridCurve, gridTime } from '../solvers/grid/grid-curve.js';
import {
  arrayValues,
  grown,
  spliced,
  trainValues,
  type GridValues,
} from '../solvers/grid/grid-values.js';
import { readFormulaCurve } from './formula-curve.js';
import { readRecordCurve } from './record-curve.js';
import type { Provenance, SolutionInfo } from './solution-info.js';

/**
 * A stored solution, format version 1. Every later release opens it.
 *
 * @example
 * ```ts
 * import { Solution, solve, type SolutionJson } from 'volterra-qtt';
 * const y = await solve({ alpha: 1, mass: 0, forcing: 3, y0: 2, tEnd: 5 }, { steps: 10 });
 * const json: SolutionJson = y.toJSON();
 * console.log(Solution.fromJSON(json).at(1)); // 5
 * ```
 */
export interface SolutionJson {
  format: 'volterra-qtt-solution';
  version: 1;
  info: Omit<SolutionInfo, 'bytes' | 'ranks' | 'maxRank'>;
  /** The values. Their layout depends on `kind`. */
  curve: { readonly kind: string };
  /** Of `curve`, so that a changed digit cannot pass for a value. */
  checksum: number;
}

const FORMAT = 'volterra-qtt-solution';
/** Room for the longest grid in full format, in a string that every JavaScript engine can hold. */
const MAX_BYTES = 320 * 2 ** 20;
const MAX_CHARACTERS = 450 * 2 ** 20;
/**
 * Numbers are packed in strings, so a sound file has few JSON values. The limit keeps damaged text
 * from making the parser build millions.
 */
const MAX_JSON_NODES = 2 ** 17;
const MAX_PARTS = 512;
const MAX_HEADS = 128;
const MAX_RANK = 1024;

function tooLarge(): VolterraError {
  return new VolterraError(
    'SIZE_LIMIT',
    'a stored solution holds at most 320 MiB of numbers, in 450 MiB of text; store sample() or toArray() instead',
  );
}

/** FNV-1a of every leaf after its path, summed, so that the order of keys does not matter. */
export function checksumOf(root: unknown): number {
  const hashed = (start: number, text: string): number => {
    let hash = start;
    for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
    return hash;
  };
  const pending: [unknown, number][] = [[root, 0x811c9dc5]];
  let sum = 0;
  for (const [value, path] of pending) {
    if (pending.length > MAX_JSON_NODES) throw damaged(`it has over ${MAX_JSON_NODES} parts`);
    if (typeof value === 'object' && value !== null)
      for (const [key, part] of Object.entries(value))
        pending.push([part, hashed(path, `${key}/`)]);
    else if (value !== undefined) sum = (sum + hashed(path, String(value))) >>> 0;
  }
  return sum;
}

export function storeSolution(curve: Curve, info: SolutionInfo): SolutionJson {
  if (curve.bytes > MAX_BYTES) throw tooLarge();
  const data = curve.toJSON();
  return {
    format: FORMAT,
    version: 1,
    info: readInfo(info),
    curve: data,
    checksum: checksumOf(data),
  };
}

export function parse(text: string): unknown {
  if (text.length > MAX_CHARACTERS) throw tooLarge();
  const marks = /[[{,]/g;
  for (let count = 0; marks.test(text); count++)
    if (count === MAX_JSON_NODES)
      throw damaged(`it has over ${MAX_JSON_NODES} commas and brackets`);
  return parseStored(text, damaged);
}

export function readAdapter(data: unknown): AdapterInfo {
  const { name, vendor, architecture, software } = storedObject('info.adapter', data);
  return {
    name: storedText('the name of the adapter', name),
    vendor: storedText('the vendor of the adapter', vendor),
    architecture: storedText('the architecture of the adapter', architecture),
    software: storedChoice('info.adapter.software', software, [true, false]),
  };
}

export function readStats(data: unknown): GpuStats {
  const stats = storedObject('info.stats', data);
  const count = (key: keyof GpuStats): number => storedNumber(`info.stats.${key}`, stats[key], 0);
  return {
    dispatches: count('dispatches'),
    submits: count('submits'),
    readbacks: count('readbacks'),
    bytesMoved: count('bytesMoved'),
    ...(stats.kernelMs !== undefined && { kernelMs: count('kernelMs') }),
  };
}

function readInfo(data: unknown): SolutionJson['info'] {
  const { format, device, method, adapter, stats, fallback, error, warnings } = storedObject(
    'info',
    data,
  );
  return {
    format: storedChoice('info.format', format, ['full', 'qtt', 'adaptive']),
    device: storedChoice('info.device', device, ['cpu', 'gpu']),
    method: storedChoice('info.method', method, METHODS),
    ...(adapter !== undefined && { adapter: readAdapter(adapter) }),
    ...(stats !== undefined && { stats: readStats(stats) }),
    ...(fallback !== undefined && { fallback: storedText('info.fallback', fallback) }),
    ...(error !== undefined && { error: storedNumber('info.error', error, 0) }),
    warnings: storedArray('info.warnings', warnings, 0, MAX_JSON_NODES).map(readWarning),
  };
}

function readTrain(ranks: unknown, cores: unknown, count: number): GridValues {
  const texts = storedArray('cores', cores, 1, MAX_BITS);
  if (count > 2 ** texts.length) throw damaged(`${texts.length} cores cannot hold ${count} values`);
  const bonds = storedArray('ranks', ranks, texts.length + 1, texts.length + 1).map((rank, k) =>
    storedInteger(`rank ${k}`, rank, 1, k === 0 || k === texts.length ? 1 : MAX_RANK),
  );
  const train = texts.map((text, k) =>
    newCore(bonds[k], bonds[k + 1], unpackDoubles(`core ${k}`, text, 2 * bonds[k] * bonds[k + 1])),
  );
  return trainValues(train, count);
}

function readPart(data: unknown, most: number): GridValues {
  const part = storedObject('a part', data);
  const count = storedInteger('the count of a part', part.count, 0, most);
  const values =
    part.cores === undefined
      ? arrayValues(unpackDoubles('values', part.values, count))
      : readTrain(part.ranks, part.cores, count);
  return grown(values, storedNumber('growth', part.growth, -Number.MAX_VALUE));
}

function readGrid(data: Readonly<Record<string, unknown>>, depth: number): Curve {
  const [first] = unpackDoubles('first', data.first, 1);
  const [whole, ...starts] = storedArray('parts', data.parts, 1, MAX_PARTS);
  const later = starts.reduce<GridValues>(
    (values, part) => spliced(readPart(part, values.count), values),
    readPart(whole, MAX_STEPS),
  );
  // A solve that failed in its first step ends at t = 0.
  const tEnd =
    later.count === 0
      ? storedNumber('tEnd', data.tEnd, 0, 0)
      : storedNumber('tEnd', data.tEnd, Number.MIN_VALUE);
  if (data.head === undefined) return gridCurve(first, later, tEnd);
  if (depth === MAX_HEADS) throw damaged(`it nests over ${MAX_HEADS} curves`);
  const head = storedObject('head', data.head);
  const steps = storedInteger('the steps of the head', head.steps, 1, later.count);
  const curve = readCurve(head.curve, depth + 1);
  if (curve.tEnd !== gridTime(steps, later.count, tEnd))
    throw damaged('its head does not end on the grid');
  return gridCurve(first, later, tEnd, { steps, curve });
}

function readCurve(json: unknown, depth: number): Curve {
  const data = storedObject('curve', json);
  switch (
    storedChoice('the kind of the curve', data.kind, ['adaptive', 'grid', 'record', 'formula'])
  ) {
    case 'formula':
      return readFormulaCurve(data);
    case 'record':
      return readRecordCurve(data);
    case 'adaptive':
      return readPiecewise(data);
    case 'grid':
      return readGrid(data, depth);
  }
}

export function readSolution(json: unknown): [Curve, Provenance] {
  let data = storedObject('it', typeof json === 'string' ? parse(json) : json);
  // A clone of a solution holds its data under stored.json, or under stored if an earlier release made it.
  for (const key of ['stored', 'json']) if (key in data) data = storedObject(key, data[key]);
  const { format, version, info, curve, checksum } = data;
  storedChoice('its format', format, [FORMAT]);
  if (version !== 1) {
    throw new VolterraError(
      'INVALID_DATA',
      `the solution has format version ${describe(version)}, and this release reads version 1; update volterra-qtt`,
    );
  }
  const values = readCurve(curve, 0);
  if (values.bytes > MAX_BYTES) throw tooLarge();
  if (checksum !== checksumOf(curve)) throw damaged('its checksum does not match its values');
  return [values, readInfo(info)];
}
