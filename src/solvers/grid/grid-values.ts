import { timesExp } from '../../base/arrays.js';
import { packDoubles } from '../../base/stored.js';
import { finishNow } from '../../base/work.js';
import { peakIndices } from '../../engines/qtt/peak-indices.js';
import { mask, pull } from '../../engines/qtt/shifts.js';
import {
  add,
  bytesOf,
  detached,
  entry,
  expander,
  ranksOf,
  scale,
  type Train,
} from '../../engines/qtt/train.js';
import { weightedSum } from '../../engines/qtt/weighted-sum.js';

export type StoredValues = { values: string } | { ranks: number[]; cores: string[] };

/** Values from index 0 on, with value j times e^(growth · j). */
export interface Part {
  readonly values: GridValues;
  readonly growth: number;
}

/** The values behind a `Solution`, in whichever format. */
export interface GridValues {
  readonly count: number;
  readonly bytes: number;
  readonly ranks?: readonly number[];
  get(index: number): number;
  /** Writes the first `out.length` values. */
  copyTo(out: Float64Array): void;
  /** The sum of e^(rate · j + shift) · value j, for from ≤ j < to. */
  weightedSum(rate: number, from: number, to: number, shift: number): number;
  /** For each level [2^t, 2^(t+1)), about where the second difference is largest. */
  sharpestBends(): number[];
  /** Where it is made of plain values: the whole first, and then each shorter part that replaces its start. */
  readonly parts?: readonly Part[];
  /** For plain values. */
  store(): StoredValues;
}

export function partsOf(values: GridValues): readonly Part[] {
  return values.parts ?? [{ values, growth: 0 }];
}

export function arrayValues(values: Float64Array): GridValues {
  return {
    count: values.length,
    bytes: values.byteLength,
    get: (index) => values[index],
    copyTo: (out) => out.set(values.subarray(0, out.length)),
    weightedSum(rate, from, to, shift) {
      // Kahan's summation: millions of terms would otherwise cost digits.
      let [sum, lost] = [0, 0];
      for (let j = from; j < to; j++) {
        const term = timesExp(values[j], rate * j + shift) - lost;
        const next = sum + term;
        lost = next - sum - term;
        sum = next;
      }
      return sum;
    },
    sharpestBends() {
      const indices: number[] = [];
      for (let start = 1; start < values.length - 1; start *= 2) {
        let [place, sharpest] = [start, 0];
        for (let j = start; j < Math.min(2 * start, values.length - 1); j++) {
          const bend = Math.abs(values[j - 1] - 2 * values[j] + values[j + 1]);
          if (bend > sharpest) [place, sharpest] = [j, bend];
        }
        indices.push(place);
      }
      return indices;
    },
    store: () => ({ values: packDoubles(values) }),
  };
}

/** The first `count` entries of a train. */
export function trainValues(working: Train, count: number): GridValues {
  const train = detached(working);
  return {
    count,
    bytes: bytesOf(train),
    ranks: ranksOf(train),
    get: (index) => entry(train, index),
    copyTo: (out) => expander(train)(out, 0),
    weightedSum: (rate, from, to, shift) => weightedSum(train, rate, from, to, shift),
    sharpestBends() {
      const next = pull(train, 0);
      const bends = mask(add(train, scale(next, -2), pull(next, 0)), Math.max(0, count - 2));
      return finishNow(peakIndices(bends))
        .map((j) => j + 1)
        .filter((j) => j < count);
    },
    store: () => ({ ranks: ranksOf(train), cores: train.map(({ data }) => packDoubles(data)) }),
  };
}

/** Value j times e^(growth · j). */
export function grown(values: GridValues, growth: number): GridValues {
  if (growth === 0) return values;
  return {
    ...values,
    get: (index) => timesExp(values.get(index), growth * index),
    copyTo(out) {
      values.copyTo(out);
      for (let j = 0; j < out.length; j++) out[j] = timesExp(out[j], growth * j);
    },
    weightedSum: (rate, from, to, shift) => values.weightedSum(rate + growth, from, to, shift),
    parts: partsOf(values).map((part) => ({ ...part, growth: part.growth + growth })),
  };
}

/** `values`, with its first entries replaced by `prefix`. */
export function spliced(prefix: GridValues, values: GridValues): GridValues {
  const cut = prefix.count;
  return {
    ...values,
    bytes: prefix.bytes + values.bytes,
    get: (index) => (index < cut ? prefix : values).get(index),
    copyTo(out) {
      values.copyTo(out);
      prefix.copyTo(out.subarray(0, cut));
    },
    weightedSum: (rate, from, to, shift) =>
      (from < cut ? prefix.weightedSum(rate, from, Math.min(to, cut), shift) : 0) +
      (to > cut ? values.weightedSum(rate, Math.max(from, cut), to, shift) : 0),
    sharpestBends: () => [...prefix.sharpestBends(), ...values.sharpestBends()],
    parts: [...partsOf(values), ...partsOf(prefix)],
  };
}
