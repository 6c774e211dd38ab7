import { lower, raise, set } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import type { Sequence } from '../base/sequence.js';

/** One number for all rows of a batch, or one for each. */
export type PerRow = number | readonly number[];

export function forRow(value: PerRow, row: number): number {
  return typeof value === 'number' ? value : value[row];
}

/**
 * The algebra of truncated power series, which is all that the Toeplitz methods need.
 *
 * A `Vector` is `rows` series of one length, a power of two, and stays where the engine keeps it.
 * A `Kernel` is a vector made ready to multiply by. No operation changes or frees its operands.
 * An engine serves one call, and heeds that call's `Task` inside every long operation.
 */
export interface Engine<Vector, Kernel, Result> {
  /** How many problems each vector holds. Only full format on the GPU takes more than one. */
  readonly rows: number;
  /** The error of one product, relative to the size of its operands. */
  readonly roundoff: number;
  /** The longest column that `invertDirectly` takes; a power of two. */
  readonly directLength: number;

  /** Where accuracy costs rank: the same engine on the same vectors, with about this `roundoff`.
   * `negligible`, laid out like `levelPeaks`, is an absolute error that it may make as well. */
  withTolerance?(roundoff: number, negligible?: Float64Array): Engine<Vector, Kernel, Result>;

  /** Where accuracy costs rank: an engine on the same vectors with this `roundoff`, as far as doubles
   * allow, whose `multiply` needs no later check if the kernel is the rougher operand. */
  tightened?(roundoff: number): Engine<Vector, Kernel, Result>;

  /** Where accuracy costs rank: rounds an inverse down to what the round-off in products with its column leaves meaningful. */
  trimInverse?(inverse: Vector, column: Vector): Promise<Vector>;

  /** One sequence a row, cut or padded with zeros to `length`. */
  load(sequences: readonly Sequence[], length: number): Promise<Vector>;
  length(x: Vector): number;
  leading(x: Vector, length: number): Vector;
  upperHalf(x: Vector): Vector;
  /** Appends zeros up to `length`. */
  pad(x: Vector, length: number): Vector;
  /** Zeroes the entries from `count` on. */
  mask(x: Vector, count: number): Vector;
  /** Joins two halves of equal length. */
  concat(lower: Vector, upper: Vector): Promise<Vector>;
  /** The sum of weight · vector, over one or more vectors of equal length. */
  combine(terms: readonly (readonly [PerRow, Vector])[]): Promise<Vector>;
  /** Multiplies entry j by e^(rate · j). */
  scaleByPowers(x: Vector, rate: PerRow): Promise<Vector>;

  prepare(kernel: Vector): Promise<Kernel>;
  /** Entries 0 to n - 1 of factor · (kernel ∗ x), where both have length n. */
  multiply(kernel: Kernel, x: Vector, factor?: number): Promise<Vector>;
  /** All 2n entries of kernel ∗ x, where both have length n. The last one is zero up to round-off. */
  wholeProduct(kernel: Kernel, x: Vector): Promise<Vector>;
  /** Entries n to 2n - 1 of kernel ∗ x, where the kernel has length n and x has length 2n. */
  middleProduct(kernel: Kernel, x: Vector): Promise<Vector>;
  /** The first column of the inverse of a small triangular Toeplitz matrix. */
  invertDirectly(column: Vector): Promise<Vector>;
  /** Transform, reciprocal, inverse transform. A singular circulant gives entries that are not finite, or `SINGULAR`. */
  invertCirculant(column: Vector): Promise<Vector>;

  /**
   * For each row, the largest absolute value on each level: entry 0, then [2^t, 2^(t+1)) for
   * t = 0, 1, ... A level with an entry that is not finite gives NaN or Infinity.
   * Calls of `levelPeaks` and `read` that start in the same tick share one read-back.
   */
  levelPeaks(x: Vector): Promise<Float64Array[]>;
  /** The first `count` entries of each row, in a form that outlives the engine. */
  read(x: Vector, count: number): Promise<Result[]>;

  /** Frees vectors early. A part made by `leading` or `upperHalf` outlives the release of its whole. */
  release(...items: readonly (Vector | Kernel)[]): void;
  /** Frees whatever is left. Safe to call twice, and after a failure. */
  dispose(): void;
}

export interface ComplexArray {
  re: Float64Array;
  im: Float64Array;
}

export function singularCirculant(): VolterraError {
  return new VolterraError(
    'SINGULAR',
    "the circulant of Bini's method is singular, or too nearly so",
    { cures: [raise('epsilon'), lower('epsilon'), set('method', 'divide-conquer')] },
  );
}
