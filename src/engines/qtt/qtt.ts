import { maxAbs } from '../../base/arrays.js';
import { bitsFor, isPowerOfTwo, MAX_FULL_LENGTH } from '../../base/bits.js';
import { VolterraError } from '../../base/errors.js';
import { sequenceOf, type Sequence } from '../../base/sequence.js';
import {
  checkBreakpoints,
  checkChoice,
  checkFinite,
  checkInteger,
  checkKeys,
  checkNumbers,
  guardFunction,
  invalid,
  type Numbers,
} from '../../base/validate.js';
import { finishNow } from '../../base/work.js';
import { checkRange } from '../../math/dense.js';
import { compress } from './compress.js';
import { trainFromJson, trainToJson, type QttJson } from './json.js';
import { WIDE_OVERSAMPLING, multiplyTrains } from './product.js';
import { norm, roundFrobenius } from './round-frobenius.js';
import { roundLevels } from './round-levels.js';
import { pull, push, reverse } from './shifts.js';
import { withMinimalRanks } from './minimal-ranks.js';
import * as trains from './train.js';
import type { Train } from './train.js';
import { ttSvdFrobenius } from './tt-svd.js';

/**
 * How closely a train follows its data.
 *
 * @example
 * ```ts
 * import { Qtt, type QttOptions } from 'volterra-qtt';
 * const options: QttOptions = { tolerance: 1e-6, norm: 'frobenius' };
 * Qtt.fromArray([1, 2, 3, 4], options);
 * ```
 */
export interface QttOptions {
  /** From 1e-14 to 0.1. By default 1e-12, or up to 1e-10 where the data's own round-off is larger. */
  readonly tolerance?: number;
  /** 128 by default, 512 at most. Past it the call fails. */
  readonly maxRank?: number;
  /**
   * `'levels'`, the default, bounds the error of every entry by the largest entry of its level
   * [2^t, 2^(t+1)). `'frobenius'` bounds the error's 2-norm by the vector's, at lower ranks.
   */
  readonly norm?: 'levels' | 'frobenius';
}

const DEFAULT_MAX_RANK = 128;
/** Exact sums and shifts stop here, where one core takes 16 MiB. */
const MAX_EXACT_RANK = 1024;
const OPTION_KEYS = ['tolerance', 'maxRank', 'norm'];

export function checkMaxRank(maxRank: unknown): number {
  return maxRank === undefined ? DEFAULT_MAX_RANK : checkInteger('maxRank', maxRank, 1, 512);
}

export function checkTolerance(tolerance: unknown, smallest: number): number {
  if (tolerance === undefined) return 1e-10;
  const value = checkFinite('tolerance', tolerance);
  if (value < smallest || value > 0.1) throw invalid('tolerance', `from ${smallest} to 0.1`, value);
  return value;
}

/** The error allowed at one bond; it adds up over the bonds, and interpolation magnifies it. */
export function bondTolerance(tolerance: number): number {
  return Math.max(4 * Number.EPSILON, tolerance / 100);
}

function settle(options: QttOptions, keys = OPTION_KEYS): Required<QttOptions> {
  checkKeys('options', options, keys);
  return {
    tolerance: checkTolerance(options.tolerance ?? 1e-12, 1e-14),
    maxRank: checkMaxRank(options.maxRank),
    norm: checkChoice('norm', options.norm, ['levels', 'frobenius']),
  };
}

/** The last rounding of a train that is accurate level by level. */
function finished(train: Train, { tolerance, maxRank, norm: kind }: Required<QttOptions>): Qtt {
  return new Qtt(
    finishNow(
      kind === 'levels'
        ? withMinimalRanks(train, tolerance / 10, maxRank)
        : roundFrobenius(train, tolerance / 2, maxRank),
    ),
  );
}

function fromSequence(sequence: Sequence, options: Required<QttOptions>, limit = 1e-10): Qtt {
  const { tolerance, maxRank } = options;
  const settings = {
    tolerance: bondTolerance(tolerance),
    limit: limit / 4,
    maxRank,
    provisional: true,
  };
  return finished(finishNow(compress(sequence, bitsFor(sequence.count), settings)), options);
}

function checkSameLength(name: string, a: Qtt, b: unknown): Qtt {
  if (!(b instanceof Qtt)) throw invalid(name, 'a Qtt', b);
  if (a.length === b.length) return b;
  throw new VolterraError(
    'INVALID_ARGUMENT',
    `the trains must have equal length; got ${a.length} and ${b.length} (${name})`,
  );
}

export function checkExpandable(length: number): void {
  if (length <= MAX_FULL_LENGTH) return;
  const sizes = `2^${bitsFor(MAX_FULL_LENGTH)} entries, and this train has 2^${bitsFor(length)}`;
  throw new VolterraError(
    'SIZE_LIMIT',
    `an array holds at most ${sizes}; use get(), or evaluate() with indices`,
  );
}

function checkExactRank(rank: number): void {
  if (rank <= MAX_EXACT_RANK) return;
  throw new VolterraError(
    'RANK_LIMIT',
    `the exact result would have rank ${rank}, over ${MAX_EXACT_RANK}; round() first`,
  );
}

/**
 * An immutable vector of length 2^bits, held as a quantized tensor train.
 *
 * @example
 * ```ts
 * import { Qtt } from 'volterra-qtt';
 * const n = 2 ** 40;
 * const wave = Qtt.fromFunction((j) => Math.sin((10 * j) / n), 40);
 * console.log(wave.get(n / 2), wave.multiply(wave).sum() / n, wave.effectiveRank);
 * ```
 */
export class Qtt {
  /** @internal */
  readonly train: Train;

  /** @internal */
  constructor(train: Train) {
    if (!Array.isArray(train))
      throw invalid('a Qtt', 'made by Qtt.fromArray, fromFunction or fromJSON', train);
    for (const core of train as Train) checkRange(maxAbs(core.data));
    this.train = trains.detached(train);
    Object.freeze(this);
  }

  /** Compresses an array by TT-SVD. Its length is a power of two, from 2 on. */
  static fromArray(x: Numbers, options: QttOptions = {}): Qtt {
    const settled = settle(options);
    const values = checkNumbers('x', x);
    if (values.length < 2 || !isPowerOfTwo(values.length))
      throw invalid('the length of x', 'a power of two, from 2 on', values.length);
    if (settled.norm === 'levels')
      return fromSequence(sequenceOf(values), settled, options.tolerance);
    return new Qtt(finishNow(ttSvdFrobenius(values, settled.tolerance, settled.maxRank)));
  }

  /**
   * Builds f(0), ..., f(2^bits - 1) by cross interpolation, and checks it on fresh points. No sampling
   * can promise to find a narrow spike: list the indices of such places as `breakpoints`.
   */
  static fromFunction(
    f: (index: number) => number,
    bits: number,
    options: QttOptions & { readonly breakpoints?: Numbers } = {},
  ): Qtt {
    const settled = settle(options, [...OPTION_KEYS, 'breakpoints']);
    const count = 2 ** checkInteger('bits', bits, 1, trains.MAX_BITS);
    const breakpoints = checkBreakpoints(options.breakpoints, count - 1);
    return fromSequence(
      { count, at: guardFunction('f', 'index', f), breakpoints },
      settled,
      options.tolerance,
    );
  }

  /** Opens what `toJSON` gave, as an object or as text. */
  static fromJSON(json: QttJson | Qtt | string): Qtt {
    return new Qtt(trainFromJson(json));
  }

  /** The number of entries, 2^bits. */
  get length(): number {
    return 2 ** this.train.length;
  }

  /** The size of every bond, lowest bit first, with the 1 at each end. */
  get ranks(): number[] {
    return trains.ranksOf(this.train);
  }

  /** The one rank that would take as much storage on every inner bond. */
  get effectiveRank(): number {
    const inner = this.train.length - 2;
    const slices = trains.bytesOf(this.train) / 16;
    if (inner <= 0) return inner < 0 ? 1 : slices / 2;
    return (Math.sqrt(1 + inner * slices) - 1) / inner;
  }

  /** The entry at index j, from 0. */
  get(j: number): number {
    return checkRange(trains.entry(this.train, checkInteger('j', j, 0, this.length - 1)));
  }

  /** All entries, in a new array. */
  toArray(): Float64Array {
    checkExpandable(this.length);
    const values = new Float64Array(this.length);
    trains.expander(this.train)(values, 0);
    checkRange(maxAbs(values));
    return values;
  }

  /** The cores as plain data, which `fromJSON` opens without loss. */
  toJSON(): QttJson {
    return trainToJson(this.train);
  }

  /** The exact sum: the ranks add up until `round`. */
  add(other: Qtt): Qtt {
    const { train } = checkSameLength('other', this, other);
    checkExactRank(trains.maxRankOf(this.train) + trains.maxRankOf(train));
    return new Qtt(trains.add(this.train, train));
  }

  /** Every entry times `factor`. */
  scale(factor: number): Qtt {
    return new Qtt(trains.scale(this.train, checkFinite('factor', factor)));
  }

  /** The element-wise product, rounded. */
  multiply(other: Qtt, options: QttOptions = {}): Qtt {
    const settled = settle(options);
    const { train } = checkSameLength('other', this, other);
    const tolerance = bondTolerance(settled.tolerance / 100);
    const settings = {
      tolerance,
      floor: Number.EPSILON,
      maxRank: settled.maxRank,
      provisional: true,
      oversampling: WIDE_OVERSAMPLING,
    };
    return finished(
      finishNow(multiplyTrains('element-wise', this.train, train, settings)),
      settled,
    );
  }

  /** The inner product with a train of the same length. */
  dot(other: Qtt): number {
    return checkRange(trains.dot(this.train, checkSameLength('other', this, other).train));
  }

  /** The sum of all entries. */
  sum(): number {
    return checkRange(trains.dot(this.train, trains.constantTrain(1, this.train.length)));
  }

  /** The 2-norm. */
  norm(): number {
    return checkRange(finishNow(norm(this.train)));
  }

  /** Lowers the ranks. A number is the tolerance. */
  round(options: QttOptions | number = {}): Qtt {
    const settled = settle(typeof options === 'number' ? { tolerance: options } : options);
    const { tolerance, maxRank } = settled;
    if (settled.norm === 'frobenius')
      return new Qtt(finishNow(roundFrobenius(this.train, tolerance, maxRank)));
    const truncation = {
      tolerance: bondTolerance(4 * tolerance),
      floor: 4 * Number.EPSILON,
      maxRank: Infinity,
    };
    return finished(finishNow(roundLevels(this.train, truncation)), settled);
  }

  /** [x(n - 1), ..., x(0)], with the same ranks. */
  reverse(): Qtt {
    return new Qtt(reverse(this.train));
  }

  /** [first, x(0), ..., x(n - 2)], with ranks 1 higher. */
  push(first: number): Qtt {
    checkExactRank(trains.maxRankOf(this.train) + 1);
    return new Qtt(push(this.train, checkFinite('first', first)));
  }

  /** [x(1), ..., x(n - 1), last], with ranks 1 higher. */
  pull(last: number): Qtt {
    checkExactRank(trains.maxRankOf(this.train) + 1);
    return new Qtt(pull(this.train, checkFinite('last', last)));
  }
}
