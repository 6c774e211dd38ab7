// Recognises a march that will never arrive, long before it reaches the limit of intervals.
import type { VolterraError } from '../../base/errors.js';
import { discontinuityOf } from '../../math/jumps.js';
import type { Path } from './path.js';
import type { RightSide } from './right-side.js';
import type { Scales } from './scales.js';
import type { Interval } from './stepper.js';
import { sticks, tooManyJumps, tooManySwitches } from './stops.js';

/** An interval below this share of its offset would need a million like it to double the time. */
const CRAWL = 2 ** -20;
/** A steep front takes some hundred such intervals in a row; more mean a singularity. */
const MAX_CRAWL = 2 ** 11;
/** No equation means to jump this often within the share `CRAWL` of its time. */
const MAX_BURST = 200;
/** Crossing a jump in y spoils about a hundred attempts. This many, with no clean move between, mean sticking. */
const MAX_ROUGH_ATTEMPTS = 512;
/** A clean interval that moves an unknown by this share of its size has left the jump behind. */
const CLEAR_MOVE = 1e-3;

export class StallWatch {
  private crawled = 0;
  private roughAttempts = 0;
  private readonly jumps: number[] = [];
  private readonly flips: number[] = [];

  constructor(
    private readonly path: Path,
    private readonly scales: Scales,
    private readonly tEnd: number,
  ) {}

  get crawls(): boolean {
    return this.crawled >= MAX_CRAWL;
  }

  /** Before the path is extended. */
  noteAccepted({ width, offset }: Interval): void {
    this.crawled = width < CRAWL * offset ? this.crawled + 1 : 0;
    const { path, scales } = this;
    for (let i = 0; this.roughAttempts > 0 && i < scales.sizes.length; i++) {
      const moves = Math.abs(path.trial[i * path.terms + 1]) > CLEAR_MOVE * scales.sizes[i];
      if (moves && !path.isFlat(i)) this.roughAttempts = 0;
    }
  }

  /** For a jump in time that nobody listed. */
  noteJump(t: number): VolterraError | undefined {
    return isBurst(this.jumps, t, this.tEnd) ? tooManyJumps(this.path.time) : undefined;
  }

  noteFlip(t: number): VolterraError | undefined {
    return isBurst(this.flips, t, t) ? tooManySwitches(this.path.time) : undefined;
  }

  /** For an attempt on which Newton's method failed, or whose values are not smooth. */
  noteRough(t: number, right: RightSide): VolterraError | undefined {
    if (++this.roughAttempts < MAX_ROUGH_ATTEMPTS) return undefined;
    this.roughAttempts = 0;
    return this.jumpsWithY(t, right) ? sticks(this.path.time) : undefined;
  }

  /** Whether the right side jumps on a short line through the values reached. */
  jumpsWithY(t: number, right: RightSide): boolean {
    const [{ reached }, { sizes }] = [this.path, this.scales];
    const y = reached.slice();
    right.weigh(this.scales);
    const along = (s: number): number => {
      for (let i = 0; i < y.length; i++)
        y[i] = reached[i] + (s - Math.SQRT2) * CLEAR_MOVE * sizes[i] * (2 + Math.cos(i));
      return right.at(t, y);
    };
    // Each step of round-off is a far smaller part of the change along the line.
    return discontinuityOf(along, 1, 2) > 1e-2 * Math.abs(along(2) - along(1));
  }
}

function isBurst(times: number[], t: number, span: number): boolean {
  times.push(t);
  return Math.abs(t - times[times.length - MAX_BURST]) < CRAWL * span;
}
