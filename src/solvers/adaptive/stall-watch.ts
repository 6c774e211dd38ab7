// Recognises a march that will never arrive, long before it reaches the limit of intervals.
import type { VolterraError } from '../../base/errors.js';
import type { Path } from './path.js';
import type { Scales } from './scales.js';
import type { Interval } from './stepper.js';
import { sticks, tooManyJumps, tooManySwitches } from './stops.js';

/** An interval below this share of its offset would need a million like it to double the time. */
const CRAWL = 2 ** -20;
/** A steep front takes some hundred such intervals in a row; more mean a singularity. */
const MAX_CRAWL = 2 ** 11;
/** No equation means to jump this often within the share `CRAWL` of its time. */
const MAX_BURST = 200;
/** Crossing a jump in y spoils about a hundred attempts. This many, with no clear move between, mean sticking. */
const MAX_ROUGH_ATTEMPTS = 512;
/** If so many rough attempts advance the time by less than this share, doubling it would pass the limit of intervals. */
const GRINDING = { attempts: 4 * MAX_ROUGH_ATTEMPTS, advance: 1e-2 };
/** An interval that moves an unknown by this share of its size has left the jump behind. */
const CLEAR_MOVE = 1e-3;

export class StallWatch {
  private crawled = 0;
  private roughAttempts = 0;
  private roughSince = 0;
  private grinds = false;
  private readonly jumps: number[] = [];
  private readonly flips: number[] = [];

  constructor(
    private readonly path: Path,
    private readonly scales: Scales,
    private readonly tEnd: number,
    private readonly jumpsWithY: () => boolean,
  ) {}

  get crawls(): boolean {
    return this.crawled >= MAX_CRAWL || this.grinds;
  }

  /** Before the path is extended. */
  noteAccepted({ width, offset }: Interval): void {
    this.crawled = width < CRAWL * offset ? this.crawled + 1 : 0;
    const { path, scales } = this;
    for (let i = 0; this.roughAttempts > 0 && i < scales.sizes.length; i++) {
      const moves = Math.abs(path.trial[i * path.terms + 1]) > CLEAR_MOVE * scales.sizes[i];
      if (moves) this.roughAttempts = 0;
    }
  }

  /** For a jump in time that nobody listed. */
  noteJump(t: number): VolterraError | undefined {
    return isBurst(this.jumps, t, this.tEnd) ? tooManyJumps(this.path.time) : undefined;
  }

  noteFlip(t: number): VolterraError | undefined {
    if (!isBurst(this.flips, t, t)) return undefined;
    return (this.jumpsWithY() ? sticks : tooManySwitches)(this.path.time);
  }

  /** For an attempt on which Newton's method failed, or whose values are not smooth. */
  noteRough(): VolterraError | undefined {
    const { time } = this.path;
    if (this.roughAttempts === 0) this.roughSince = time;
    if (++this.roughAttempts % MAX_ROUGH_ATTEMPTS > 0) return undefined;
    if (this.jumpsWithY()) return sticks(time);
    if (this.roughAttempts < GRINDING.attempts) return undefined;
    this.grinds = time < (1 + GRINDING.advance) * this.roughSince;
    this.roughAttempts = 0;
    return undefined;
  }
}

function isBurst(times: number[], t: number, span: number): boolean {
  times.push(t);
  return Math.abs(t - times[times.length - MAX_BURST]) < CRAWL * span;
}
