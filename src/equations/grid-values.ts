import { timesExp } from '../base/arrays.js';

/** The values behind a `Solution`, in whichever format. */
export interface GridValues {
  readonly count: number;
  readonly bytes: number;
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
