import { VolterraError } from '../../base/errors.js';
import { parseStored } from '../../base/stored.js';
import { describe } from '../../base/validate.js';
import { MAX_BITS, newCore, ranksOf, type Train } from './train.js';

/**
 * A stored train, format version 1. Core k serves bit k, lowest first, and holds entry (l, bit, r)
 * at `(2 * l + bit) * ranks[k + 1] + r`.
 *
 * @example
 * ```ts
 * import { Qtt, type QttJson } from 'volterra-qtt';
 * const json: QttJson = { format: 'volterra-qtt', version: 1, ranks: [1, 1], cores: [[3, 4]] };
 * console.log(Qtt.fromJSON(json).norm()); // 5
 * ```
 */
export interface QttJson {
  format: 'volterra-qtt';
  version: 1;
  ranks: number[];
  cores: number[][];
}

const MAX_NUMBERS = 2 ** 23;
/** Room for as many numbers in their longest spelling. */
const MAX_CHARACTERS = 2 ** 28;
/** A train has one array a core, and a few more. Hostile text must not make the parser build millions. */
const MAX_CONTAINERS = 1000;

function tooLarge(): VolterraError {
  return new VolterraError(
    'SIZE_LIMIT',
    'JSON of a train holds at most 2^23 numbers in 2^28 characters; round the train first',
  );
}

function damaged(problem: string, cause?: unknown): VolterraError {
  return new VolterraError(
    'INVALID_DATA',
    `the JSON of the train is damaged: ${problem}`,
    cause ? { cause } : undefined,
  );
}

export function trainToJson(train: Train): QttJson {
  if (train.reduce((sum, core) => sum + core.data.length, 0) > MAX_NUMBERS) throw tooLarge();
  return {
    format: 'volterra-qtt',
    version: 1,
    ranks: ranksOf(train),
    cores: train.map((core) => Array.from(core.data)),
  };
}

function parse(text: string): unknown {
  if (text.length > MAX_CHARACTERS) throw tooLarge();
  for (const [mark, most] of [
    ['[', MAX_CONTAINERS],
    ['{', MAX_CONTAINERS],
    [':', MAX_CONTAINERS],
    [',', MAX_NUMBERS + MAX_CONTAINERS],
  ] as const) {
    for (let count = 0, at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) {
      if (++count > most)
        throw mark === ',' ? tooLarge() : damaged(`it has over ${most} of '${mark}'`);
    }
  }
  return parseStored(text, damaged);
}

/** `structuredClone` and `postMessage` copy a train's cores, but neither its class nor its `toJSON`. */
function cloneAsJson(value: unknown): unknown {
  const cores: unknown = (value as { train?: unknown } | null | undefined)?.train;
  if (!Array.isArray(cores) || !cores.every((core) => core?.data instanceof Float64Array))
    return value;
  return cores.length > 0 ? trainToJson(cores) : value;
}

export function trainFromJson(json: unknown): Train {
  const value = typeof json === 'string' ? parse(json) : cloneAsJson(json);
  if (typeof value !== 'object' || value === null)
    throw damaged(`it is ${describe(value)}, not an object`);
  const { format, version, ranks, cores } = value as Record<string, unknown>;
  if (format !== 'volterra-qtt') throw damaged(`format is ${describe(format)}, not 'volterra-qtt'`);
  if (version !== 1) {
    throw new VolterraError(
      'INVALID_DATA',
      `the train has format version ${describe(version)}, and this release reads version 1; update volterra-qtt`,
    );
  }
  if (!Array.isArray(cores) || cores.length < 1 || cores.length > MAX_BITS)
    throw damaged(`cores must be an array of 1 to ${MAX_BITS} cores`);
  if (!Array.isArray(ranks) || ranks.length !== cores.length + 1)
    throw damaged(`ranks must list ${cores.length + 1} bonds`);
  const bonds = Array.from(ranks as number[]);
  if (
    !bonds.every((rank) => Number.isInteger(rank) && rank >= 1) ||
    bonds[0] !== 1 ||
    bonds[cores.length] !== 1
  ) {
    throw damaged('ranks must be positive integers that start and end with 1');
  }
  let total = 0;
  return Array.from(cores as unknown[], (core, k) => {
    const size = 2 * bonds[k] * bonds[k + 1];
    if (!Array.isArray(core) || core.length !== size)
      throw damaged(`core ${k} must have ${size} numbers, and is ${describe(core)}`);
    if ((total += size) > MAX_NUMBERS) throw tooLarge();
    const bad = core.findIndex((entry) => !Number.isFinite(entry));
    if (bad >= 0) throw damaged(`number ${bad} of core ${k} is ${describe(core[bad])}`);
    return newCore(bonds[k], bonds[k + 1], Float64Array.from(core as number[]));
  });
}
