// Even samples of a function, taken before it is cut into pieces. The nodes of a piece can miss a
// narrow pulse; the samples show it.
import { finishNow, type Work } from '../base/work.js';

/** So many samples find any pulse as narrow as 1 / 50,000 of the span. */
export const SCANNED = 2 ** 16;
/** Samples lie off the round times, where a formula such as sin(t - 1) / (t - 1) is undefined. */
export const PHASE = Math.SQRT1_2;
/** Samples between two pauses. */
const BATCH = 2 ** 12;
/** A sample that its neighbours predict to this share is predicted to round-off. */
const ROUNDOFF = 16 * Number.EPSILON;

/** Samples at the times (k + PHASE) · spacing, for k = 0, 1, 2, ... */
export class Scan {
  private constructor(
    readonly f: (t: number) => number,
    readonly spacing: number,
    readonly values: Float64Array,
    /** For each sample, the first from there on that coarser samples do not predict. */
    private readonly nextUnpredicted: Int32Array,
  ) {}

  /** Features below the share `tolerance` of f's value may be passed over. */
  static *take(f: (t: number) => number, end: number, tolerance = 0, count = SCANNED): Work<Scan> {
    const spacing = end / count;
    const values = new Float64Array(count);
    for (let from = 0; from < count; from += BATCH) {
      sample(f, spacing, values, from, Math.min(count, from + BATCH));
      yield;
    }
    return new Scan(f, spacing, values, unpredicted(values, Math.max(tolerance, ROUNDOFF)));
  }

  /**
   * The time of the first sample strictly between `from` and `to` that `misses`. Only samples that
   * coarser ones do not predict are tried. As in an interpolating wavelet transform, these determine
   * all the others, so a polynomial that matches them has missed nothing.
   */
  find(
    from: number,
    to: number,
    misses: (t: number, value: number) => boolean,
  ): number | undefined {
    const { spacing, values, nextUnpredicted: next } = this;
    const first = Math.min(values.length, Math.max(0, Math.ceil(from / spacing - PHASE)));
    for (let k = next[first]; k < values.length; k = next[k + 1]) {
      const t = (k + PHASE) * spacing;
      if (t >= to) break;
      if (t > from && misses(t, values[k])) return t;
    }
    return undefined;
  }
}

/** `Scan.take` without pauses. */
export function scanOf(f: (t: number) => number, end: number, count = SCANNED): Scan {
  return finishNow(Scan.take(f, end, 0, count));
}

function sample(
  f: (t: number) => number,
  spacing: number,
  out: Float64Array,
  from: number,
  to: number,
): void {
  for (let k = from; k < to; k++) out[k] = f((k + PHASE) * spacing);
}

/** Sample k is predicted from the eight nearest at odd multiples of the largest power of two in k. */
function unpredicted(v: Float64Array, share: number): Int32Array {
  const count = v.length;
  const next = new Int32Array(count + 1);
  next[count] = count;
  for (let k = count - 1; k > 0; k--) {
    const d = k & -k;
    const predicted =
      k >= 7 * d &&
      k + 7 * d < count &&
      Math.abs(
        (1225 / 2048) * (v[k - d] + v[k + d]) -
          (245 / 2048) * (v[k - 3 * d] + v[k + 3 * d]) +
          (49 / 2048) * (v[k - 5 * d] + v[k + 5 * d]) -
          (5 / 2048) * (v[k - 7 * d] + v[k + 7 * d]) -
          v[k],
      ) <=
        share * Math.abs(v[k]);
    next[k] = predicted ? next[k + 1] : k;
  }
  return next;
}
