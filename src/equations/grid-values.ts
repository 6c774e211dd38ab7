import { timesExp } from '../base/arrays.js';
import { mask, reverse } from '../qtt/shifts.js';
import {
  bytesOf,
  constantTrain,
  detached,
  dot,
  entry,
  expander,
  ranksOf,
  scaleByPowers,
  type Train,
} from '../qtt/train.js';

/** The values behind a `Solution`, in whichever format. */
export interface GridValues {
  readonly count: number;
  readonly bytes: number;
  readonly ranks?: readonly number[];
  get(index: number): number;
  /** Writes the first `out.length` values. */
  copyTo(out: Float64Array): void;
  /** The sum of e^(rate · j) · value j, for from ≤ j < to. */
  weightedSum(rate: number, from: number, to: number): number;
}

export function arrayValues(values: Float64Array): GridValues {
  return {
    count: values.length,
    bytes: values.byteLength,
    get: (index) => values[index],
    copyTo: (out) => out.set(values.subarray(0, out.length)),
    weightedSum(rate, from, to) {
      // Kahan's summation: millions of terms would otherwise cost digits.
      let [sum, lost] = [0, 0];
      for (let j = from; j < to; j++) {
        const term = timesExp(values[j], rate * j) - lost;
        const next = sum + term;
        lost = next - sum - term;
        sum = next;
      }
      return sum;
    },
  };
}

/** The first `count` entries of a train. */
export function trainValues(working: Train, count: number): GridValues {
  const train = detached(working);
  const length = 2 ** train.length;
  return {
    count,
    bytes: bytesOf(train),
    ranks: ranksOf(train),
    get: (index) => entry(train, index),
    copyTo: (out) => expander(train)(out, 0),
    weightedSum(rate, from, to) {
      const window = reverse(mask(reverse(mask(train, to)), length - from));
      return dot(window, scaleByPowers(constantTrain(1, train.length), rate));
    },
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
    weightedSum: (rate, from, to) => values.weightedSum(rate + growth, from, to),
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
    weightedSum: (rate, from, to) =>
      (from < cut ? prefix.weightedSum(rate, from, Math.min(to, cut)) : 0) +
      (to > cut ? values.weightedSum(rate, Math.max(from, cut), to) : 0),
  };
}
