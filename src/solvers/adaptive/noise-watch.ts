import type { Scales } from './scales.js';

/** Attempts between two verdicts. A kink or a jump spoils far fewer than a third of so many. */
const WINDOW = 96;
/** Noise that holds the march back keeps its errors within this factor of what is allowed. */
const NEAR = 100;
const EASING = 8;

/**
 * Noise in the right side, such as that of 1 - cos t near 0, does not yield to shorter intervals.
 * While it sets their width, the unknowns that it affects are allowed larger errors; the check then
 * shows what that has cost.
 */
export class NoiseWatch {
  private attempts = 0;
  private noisy = 0;
  private readonly affected = new Set<number>();

  /** `mostRelief` is the largest factor on the local tolerance. */
  constructor(
    private readonly scales: Scales,
    private readonly mostRelief: number,
  ) {}

  /** Jumps that barely matter are the steps of round-off, if they keep coming. */
  noteJump(unknown: number, error: number): void {
    if (error > NEAR ** 2) return;
    this.noisy += WINDOW / 4;
    this.affected.add(unknown);
  }

  /** `error` is a multiple of what is allowed; `flat` says that the coefficients behind it do not fall. */
  note(unknown: number, error: number, flat: boolean): void {
    if (flat && error > 1 / NEAR && error < NEAR) {
      this.noisy++;
      this.affected.add(unknown);
    }
    if (++this.attempts < WINDOW) return;
    const { eased, sizes, unaided } = this.scales;
    for (let i = 0; i < eased.length; i++) {
      const held = this.noisy > WINDOW / 3 && this.affected.has(i);
      eased[i] = Math.min(held ? EASING * sizes[i] : eased[i] / 2, this.mostRelief * unaided[i]);
    }
    this.attempts = this.noisy = 0;
    this.affected.clear();
  }
}
