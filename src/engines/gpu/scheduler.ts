import { nextTurn } from '../../base/task.js';

/** The waiting calls are sent after this many turns of the event loop with no new call. */
const QUIET_TURNS = 3;
/** A turn that takes longer than this does not count as quiet: a problem may be computing, and about to call. */
const BUSY_TURN_MS = 10;
/** The most such turns to wait for, since they may be the program's other work. */
const MAX_BUSY_TURNS = 64;

/**
 * Gathers the calls of problems that run side by side into rounds. Between two calls a problem
 * computes, and now and then lets the event loop turn, so calls that belong together come apart in time.
 */
export class Scheduler<Call> {
  private waiting: Call[] = [];
  private running = false;
  private lastRoundSize = Infinity;

  /** `runRound` settles its calls itself, and does not reject. */
  constructor(private readonly runRound: (calls: Call[]) => Promise<void>) {}

  add(call: Call): void {
    this.waiting.push(call);
    if (!this.running) void this.run();
  }

  private async run(): Promise<void> {
    this.running = true;
    while (this.waiting.length > 0) {
      await this.gather();
      const calls = this.waiting.splice(0);
      this.lastRoundSize = calls.length;
      await this.runRound(calls);
    }
    this.running = false;
  }

  private async gather(): Promise<void> {
    for (let quiet = 0, busy = 0; quiet < QUIET_TURNS && busy < MAX_BUSY_TURNS;) {
      const [count, start] = [this.waiting.length, Date.now()];
      await nextTurn();
      if (this.waiting.length > count) [quiet, busy] = [0, 0];
      else if (count < this.lastRoundSize && Date.now() - start > BUSY_TURN_MS)
        [quiet, busy] = [0, busy + 1];
      else quiet++;
    }
  }
}
