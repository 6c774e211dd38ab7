import { maxAbs } from '../../base/arrays.js';

/** Sizes end here, just above the doubles that have fewer digits. */
export const TINY = 1e-305;
/** An unknown's own size to come is a better guide than another's, and counts this many times as much. */
const OWN = 100;

/** What an earlier pass has taught about the unknowns. */
export interface Foresight {
  /** The share of the largest unknown's size that may stand for another's. */
  readonly share: number;
  /** Each unknown's largest value; Infinity for one that is zero but for round-off. */
  readonly peaks?: Float64Array;
  /** Whether memoryless unknowns are measured by their present size, since they may rise again from a trough. */
  readonly forgets?: boolean;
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
  /** The smallest share of its peak to which a memoryless unknown has fallen. */
  deepest = 1;
  /** Floors that `NoiseWatch` sets, and the sizes without them. */
  readonly eased: Float64Array;
  readonly unaided: Float64Array;
  private readonly glimpsed: Float64Array;

  constructor(
    initial: readonly number[],
    private readonly memoryless: readonly boolean[],
    private readonly foresight: Foresight,
  ) {
    this.peaks = Float64Array.from(initial, Math.abs);
    this.latest = new Float64Array(initial.length);
    this.glimpsed = new Float64Array(initial.length);
    this.sizes = new Float64Array(initial.length);
    this.eased = new Float64Array(initial.length);
    this.unaided = new Float64Array(initial.length);
    this.measure(this.peaks);
  }

  /** Sets `sizes` for an interval with these values. False if one is not finite. */
  measure(values: Float64Array): boolean {
    const { sizes, peaks, latest, glimpsed } = this;
    const { share, peaks: known, forgets } = this.foresight;
    const ownShare = Math.min(1, OWN * share);
    const nodes = values.length / sizes.length;
    let largest = 0;
    for (let i = 0; i < sizes.length; i++) {
      latest[i] = maxAbs(values, i * nodes, (i + 1) * nodes);
      largest = Math.max(largest, latest[i], peaks[i]);
    }
    if (!Number.isFinite(largest)) return false;
    for (let i = 0; i < sizes.length; i++) {
      const hint = Math.max(ownShare * glimpsed[i], share * largest);
      const floor =
        known?.[i] === Infinity ? largest : Math.min(hint, ownShare * (known?.[i] ?? Infinity));
      const past = forgets && this.memoryless[i] ? 0 : peaks[i];
      this.unaided[i] = Math.max(past, latest[i], floor, TINY);
      sizes[i] = Math.max(this.unaided[i], this.eased[i]);
    }
    return true;
  }

  /** Notes the values measured last. */
  keep(accepted: boolean): void {
    const kept = accepted ? this.peaks : this.glimpsed;
    for (let i = 0; i < kept.length; i++) {
      const size = this.latest[i];
      kept[i] = Math.max(kept[i], size);
      if (accepted && size > 0 && this.memoryless[i])
        this.deepest = Math.min(this.deepest, size / kept[i]);
    }
  }

  /** Whether some unknown has been measured against more than its own largest value. */
  get overrated(): boolean {
    return this.peaks.some((peak, i) => peak > TINY && this.unaided[i] > peak);
  }
}
