import { maxAbs } from '../base/arrays.js';

/** Sizes end here, where doubles still have all their digits after a tolerance is applied. */
const TINY = 1e-280;

/** What an earlier pass has taught about the unknowns. */
export interface Foresight {
  /** The share of a size that is yet to come, or is another unknown's, which may stand for an unknown's own. */
  readonly share: number;
  /** Each unknown's largest value; Infinity for one that is zero but for round-off. */
  readonly peaks?: Float64Array;
}

/**
 * The sizes against which errors are measured: each unknown's largest value so far, since an early
 * error may grow with the solution. One that starts from zero would never meet a tolerance relative
 * to itself, so a small share of what rejected intervals and the other unknowns show is a floor.
 */
export class Scales {
  readonly sizes: Float64Array;
  /** Over the accepted intervals. */
  readonly peaks: Float64Array;
  /** Over the latest values measured. */
  readonly latest: Float64Array;
  private readonly glimpsed: Float64Array;

  constructor(
    initial: readonly number[],
    private readonly foresight: Foresight,
  ) {
    this.peaks = Float64Array.from(initial, Math.abs);
    this.latest = new Float64Array(initial.length);
    this.glimpsed = new Float64Array(initial.length);
    this.sizes = new Float64Array(initial.length);
    this.measure(this.peaks);
  }

  /** Sets `sizes` for an interval with these values. False if one is not finite. */
  measure(values: Float64Array): boolean {
    const { sizes, peaks, latest, glimpsed } = this;
    const { share, peaks: known } = this.foresight;
    const nodes = values.length / sizes.length;
    let largest = 0;
    for (let i = 0; i < sizes.length; i++) {
      latest[i] = maxAbs(values, i * nodes, (i + 1) * nodes);
      largest = Math.max(largest, latest[i], peaks[i]);
    }
    if (!Number.isFinite(largest)) return false;
    for (let i = 0; i < sizes.length; i++) {
      const hint = Math.max(glimpsed[i], largest);
      const floor = known?.[i] === Infinity ? hint : share * Math.min(hint, known?.[i] ?? hint);
      sizes[i] = Math.max(peaks[i], latest[i], floor, TINY);
    }
    return true;
  }

  /** Notes the values measured last. */
  keep(accepted: boolean): void {
    const kept = accepted ? this.peaks : this.glimpsed;
    for (let i = 0; i < kept.length; i++) kept[i] = Math.max(kept[i], this.latest[i]);
  }
}
