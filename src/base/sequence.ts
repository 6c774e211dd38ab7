import type { Expansion } from './expansion.js';

/** A vector by description. Each engine loads it in its own way: entry by entry, or from few samples. */
export interface Sequence {
  /** Entries from here on are zero, and nobody asks for them. */
  readonly count: number;
  at(index: number): number;
  /** A faster way to set `out[i] = at(start + i)`, for `start + out.length ≤ count`. */
  fill?(out: Float64Array, start: number): void;
  /** Set when the entries are exact to round-off and analytic on each [2^t, 2^(t+1)], so need no check. */
  readonly analytic?: boolean;
  /** The coefficients of at least the first `length` entries. They run on past `count`, where the loader puts zeros. */
  expansion?(length: number): Expansion;
  /** Set when `expansion` is fitted to `at`, and so carries a few times its round-off. */
  readonly interpolated?: boolean;
  /** All entries, where they exist already. */
  readonly values?: Float64Array;
  /** Set when the entries come from stored data, which must be read in full and not sampled. */
  readonly stored?: boolean;
  /** The same sequence with entry j times e^(rate · j), where its format has an exact way. */
  scaledByPowers?(rate: number): Sequence;
  /** Indices next to which the entries may jump or spike. */
  readonly breakpoints?: readonly number[];
}

export function sequenceOf(values: Float64Array): Sequence {
  return {
    count: values.length,
    values,
    stored: true,
    at: (index) => values[index],
    fill: (out, start) => out.set(values.subarray(start, start + out.length)),
  };
}

/** Sets `out` to the entries from `start` on, with zeros past the sequence's end. */
export function fillFrom(sequence: Sequence, out: Float64Array, start = 0): Float64Array {
  const count = Math.max(0, Math.min(out.length, sequence.count - start));
  if (sequence.fill && count > 0) sequence.fill(out.subarray(0, count), start);
  else for (let i = 0; i < count; i++) out[i] = sequence.at(start + i);
  return out.fill(0, count);
}
