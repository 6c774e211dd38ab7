/** Attempts between two verdicts. A kink or a jump spoils far fewer than a third of so many. */
const WINDOW = 96;
/** Noise that holds the march back keeps its errors within this factor of what is allowed. */
const NEAR = 100;

/**
 * Noise in the right side, such as that of 1 - cos t near 0, does not yield to shorter intervals.
 * While it sets their width, the local tolerance is eased; the check then shows what it has cost.
 */
export class NoiseWatch {
  /** The factor on the local tolerance. */
  relief = 1;
  private attempts = 0;
  private noisy = 0;

  constructor(private readonly mostRelief: number) {}

  /** Jumps that barely matter are the steps of round-off, if they keep coming. */
  noteJump(error: number): void {
    if (error < NEAR ** 2) this.noisy += WINDOW / 4;
  }

  /** `error` is a multiple of what is allowed; `flat` says that the coefficients behind it do not fall. */
  note(error: number, flat: boolean): void {
    if (flat && error > 1 / NEAR && error < NEAR) this.noisy++;
    if (++this.attempts < WINDOW) return;
    const factor = this.noisy > WINDOW / 3 ? 8 : 1 / 2;
    this.relief = Math.max(1, Math.min(this.mostRelief, factor * this.relief));
    this.attempts = this.noisy = 0;
  }
}
