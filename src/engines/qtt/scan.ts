// Compares a train with its function at evenly spaced indices, so that no pulse as wide as the
// spacing can hide. The train is expanded in blocks, and the function's own cost is what counts.
import { levelOf } from '../../base/expansion.js';
import { fillFrom, type Sequence } from '../../base/sequence.js';
import type { Work } from '../../base/work.js';
import { matrix } from '../../math/dense.js';
import { absorbLeft, bitOf, expander, timesSlice, type Train } from './train.js';

export interface ScanSettings {
  /** No two checked indices are farther apart. With 1, every entry is checked. */
  readonly spacing: number;
  /** The values that earlier scans took, by function, since a call may load one several times. */
  readonly taken: Map<unknown, { readonly values: Float64Array; count: number }>;
}

export interface Mismatch {
  readonly index: number;
  /** The error, in units of what is allowed. */
  readonly excess: number;
}

const BLOCK = 2 ** 13;
/** A user's function may be slow, so a pause is offered after this many values. */
const CALLS_PER_PAUSE = 128;
/** Up to this many values of one function are kept: 16 MiB. */
const MAX_KEPT = 2 ** 21;
/** Where in each stretch the check falls. It avoids round times such as tEnd / 2, at which a function often jumps. */
const PLACE = 0.618;

/** The entries at offset, offset + 2^bits, ... */
function strided(train: Train, bits: number, offset: number): Train {
  let low: Float64Array = Float64Array.of(1);
  for (let k = 0; k < bits; k++) low = timesSlice(low, train[k], bitOf(offset, k));
  return [absorbLeft(matrix(1, low.length, low), train[bits]), ...train.slice(bits + 1)];
}

function sampleInto(out: Float64Array, sequence: Sequence, first: number, stride: number): void {
  if (stride === 1) fillFrom(sequence, out, first);
  else for (let i = 0; i < out.length; i++) out[i] = sequence.at(first + i * stride);
}

/** The first place in [from, to) where the two differ by more than `allowed`, or `to`. */
function nextMismatch(
  a: Float64Array,
  b: Float64Array,
  from: number,
  to: number,
  allowed: number,
): number {
  let i = from;
  while (i < to && Math.abs(a[i] - b[i]) <= allowed) i++;
  return i;
}

/** The worst index of each run of mismatches, until there are `most`. `allowedOn` takes a level. */
export function* scan(
  train: Train,
  sequence: Sequence,
  { spacing, taken }: ScanSettings,
  allowedOn: (t: number) => number,
  most: number,
): Work<Mismatch[]> {
  const bits = levelOf(spacing);
  const count = Math.min(sequence.count, 2 ** train.length);
  if (bits >= train.length) return [];
  const [stride, offset] = [2 ** bits, Math.floor(PLACE * 2 ** bits)];
  const total = Math.max(0, Math.ceil((count - offset) / stride));
  let kept = taken.get(sequence.at);
  if (total <= MAX_KEPT && !(kept && kept.values.length >= total))
    taken.set(sequence.at, (kept = { values: new Float64Array(total), count: 0 }));
  if (kept && kept.values.length < total) kept = undefined;

  const expand = expander(strided(train, bits, offset));
  const [entries, scratch] = [new Float64Array(BLOCK), new Float64Array(BLOCK)];
  const mismatches: Mismatch[] = [];
  let lastBad = -2;
  for (let start = 0; start < total && mismatches.length < most; start += BLOCK) {
    const length = Math.min(BLOCK, total - start);
    const values = kept?.values.subarray(start, start + length) ?? scratch.subarray(0, length);
    for (let i = Math.max(0, (kept?.count ?? 0) - start); i < length; i += CALLS_PER_PAUSE) {
      const part = values.subarray(i, i + CALLS_PER_PAUSE);
      sampleInto(part, sequence, offset + (start + i) * stride, stride);
      yield;
    }
    if (kept) kept.count = Math.max(kept.count, start + length);
    expand(entries.subarray(0, length), start);
    for (let i = 0; i < length;) {
      const t = Math.max(0, levelOf(offset + (start + i) * stride));
      const end = Math.min(length, Math.ceil((2 ** (t + 1) - offset) / stride) - start);
      const allowed = allowedOn(t);
      for (; (i = nextMismatch(entries, values, i, end, allowed)) < end; i++) {
        const excess = Math.abs(entries[i] - values[i]) / allowed;
        const mismatch = { index: offset + (start + i) * stride, excess };
        if (start + i > lastBad + 1) mismatches.push(mismatch);
        else if (excess > mismatches[mismatches.length - 1].excess)
          mismatches[mismatches.length - 1] = mismatch;
        lastBad = start + i;
      }
    }
    yield;
  }
  return mismatches;
}
