import { maxAbs } from '../../base/arrays.js';

/** Sizes end here, just above the doubles that have fewer digits. */
export const TINY = 1e-305;
/** An unknown's own later size is a better guide than another unknown's, and counts this many times as much. */
const OWN_WEIGHT = 100;

/** How a pass sizes its unknowns. */
export interface Sizing {
  /** The share of the largest unknown's size that may stand for that of one which is still near zero. */
  readonly share: number;
  /** Each unknown's largest value in an earlier pass; Infinity for one that is zero but for round-off. */
  readonly peaks?: Float64Array;
  /** What the attempts that an earlier pass rejected at t = 0 have shown. With it, a pass need not repeat them. */
  readonly firstGuess?: Float64Array;
  /**
   * Whether unknowns without memory are sized by their present values. A population that falls to 1e-40
   * and recovers needs its digits in the trough.
   */
  readonly followsTroughs?: boolean;
}

/** Raises an unknown's size where noise would not let it meet the tolerance. */
export type SizeFloor = (unknown: number, size: number) => number;

/**
 * The sizes against which errors are measured: each unknown's largest value so far, since an early
 * error may grow with the solution. One that starts from zero would never meet a tolerance relative
 * to itself, so it borrows a small share of what rejected intervals and the other unknowns show.
 */
export class Scales {
  readonly sizes: Float64Array;
  /** Over the accepted intervals. */
  readonly peaks: Float64Array;
  /** Over the rejected ones. */
  readonly rejectedPeaks: Float64Array;
  /** Over the latest values measured. */
  readonly latest: Float64Array;
  /** The smallest share of its peak to which an unknown without memory has fallen. */
  deepestTrough = 1;
  /** The largest factor by which such an unknown has risen again. */
  highestRebound = 1;
  /** Set while the right side is noisy. */
  floor?: SizeFloor;
  private readonly troughs: Float64Array;
  private readonly borrowed: Float64Array;

  constructor(
    initial: readonly number[],
    private readonly memoryless: readonly boolean[],
    private readonly sizing: Sizing,
  ) {
    this.peaks = Float64Array.from(initial, Math.abs);
    this.latest = new Float64Array(initial.length);
    this.rejectedPeaks = sizing.firstGuess?.slice() ?? new Float64Array(initial.length);
    this.sizes = new Float64Array(initial.length);
    this.borrowed = new Float64Array(initial.length);
    this.troughs = new Float64Array(initial.length).fill(1);
    this.measure(this.peaks);
  }

  /** Sets `sizes` for an interval with these values. False if one is not finite. */
  measure(values: Float64Array): boolean {
    const { sizes, peaks, latest, rejectedPeaks, borrowed, floor } = this;
    const { share, peaks: known, followsTroughs } = this.sizing;
    const ownShare = Math.min(1, OWN_WEIGHT * share);
    const nodes = values.length / sizes.length;
    let largest = 0;
    for (let i = 0; i < sizes.length; i++) {
      latest[i] = maxAbs(values, i * nodes, (i + 1) * nodes);
      largest = Math.max(largest, latest[i], peaks[i]);
    }
    if (!Number.isFinite(largest)) return false;
    for (let i = 0; i < sizes.length; i++) {
      const guess = Math.max(ownShare * rejectedPeaks[i], share * largest);
      const later = known ? known[i] : Infinity;
      borrowed[i] = known && later === Infinity ? largest : Math.min(guess, ownShare * later);
      const forgets = followsTroughs && this.memoryless[i] && peaks[i] >= borrowed[i];
      const size = Math.max(forgets ? 0 : Math.max(peaks[i], borrowed[i]), latest[i], TINY);
      sizes[i] = floor ? floor(i, size) : size;
    }
    return true;
  }

  /** Notes the values measured last. */
  keep(accepted: boolean): void {
    const { troughs } = this;
    const kept = accepted ? this.peaks : this.rejectedPeaks;
    for (let i = 0; i < kept.length; i++) {
      const size = this.latest[i];
      if (accepted && size > 0 && kept[i] > 0 && this.memoryless[i]) {
        const share = size / kept[i];
        troughs[i] = Math.min(troughs[i], share);
        this.deepestTrough = Math.min(this.deepestTrough, share);
        this.highestRebound = Math.max(this.highestRebound, Math.min(1, share) / troughs[i]);
      }
      kept[i] = Math.max(kept[i], size);
    }
  }

  /** Whether some unknown has borrowed a size above its own largest value. */
  get borrowedTooMuch(): boolean {
    return this.peaks.some((peak, i) => peak > TINY && this.borrowed[i] > peak);
  }
}
