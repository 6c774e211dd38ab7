import type { SwitchEvent } from './events.js';

/** Times this close, relative to their size, are one time with different round-off. */
const SAME_TIME = 1e-12;

/** The times ahead at which an interval must end. */
export class Breakpoints {
  /** The flip of a switch that comes before all of them. */
  event?: SwitchEvent;
  /** The nearest last. */
  private readonly ahead: number[];

  constructor(listed: readonly number[], until: number) {
    const inside = listed.filter((t) => t > 0 && t < until);
    this.ahead = until > 0 ? [...new Set([until, ...inside])].sort((a, b) => b - a) : [];
  }

  get done(): boolean {
    return this.ahead.length === 0;
  }

  get next(): number {
    return this.event?.time ?? this.ahead[this.ahead.length - 1];
  }

  /** Moves past the next one. */
  pass(): void {
    if (this.event) this.event = undefined;
    else this.ahead.pop();
  }

  /** Adds a jump that comes before the next one. An event found beyond it is void. */
  addJump(t: number): void {
    this.event = undefined;
    this.ahead.push(t);
  }

  /** Adds the times at which the equation repeats what happens at `origin`. */
  addEchoes(origin: number, echoes: readonly number[]): void {
    const { ahead } = this;
    for (const t of echoes) {
      const later = ahead.findLastIndex((stop) => stop > t);
      const gap = Math.min(ahead[later] - t, t - (ahead[later + 1] ?? origin));
      if (gap > SAME_TIME * t) ahead.splice(later + 1, 0, t);
    }
  }
}
