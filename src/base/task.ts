import { messageOf, VolterraError } from './errors.js';
import { invalid } from './validate.js';

/**
 * Options that every long call takes.
 *
 * @example
 * ```ts
 * import type { TaskOptions } from 'volterra-qtt';
 * const options: TaskOptions = { signal: AbortSignal.timeout(5000), onProgress: console.log };
 * ```
 */
export interface TaskOptions {
  /** Stops the call, which then rejects with the code `ABORTED`. */
  signal?: AbortSignal;
  /** Gets rising fractions from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

export const TASK_KEYS = ['signal', 'onProgress'] as const;

const SLICE_MS = 30;

/** A real turn of the event loop: timers and messages, which fire aborts, run only then. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

interface Shared extends TaskOptions {
  nextPause: number;
  reported: number;
}

/** Cancellation and progress of one call, or of one part of it. */
export class Task {
  private constructor(
    private readonly shared: Shared,
    private readonly from: number,
    private readonly to: number,
  ) {}

  static start({ signal, onProgress }: TaskOptions = {}): Task {
    if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
      throw invalid('signal', 'an AbortSignal', signal);
    }
    if (onProgress !== undefined && typeof onProgress !== 'function') {
      throw invalid('onProgress', 'a function', onProgress);
    }
    const task = new Task(
      { signal, onProgress, nextPause: Date.now() + SLICE_MS, reported: 0 },
      0,
      1,
    );
    task.throwIfAborted();
    return task;
  }

  /** The same task, with its progress from 0 to 1 mapped onto [from, to]. */
  part(from: number, to: number): Task {
    const span = this.to - this.from;
    return new Task(this.shared, this.from + from * span, this.from + to * span);
  }

  throwIfAborted(): void {
    const { signal } = this.shared;
    if (signal?.aborted) {
      throw new VolterraError('ABORTED', 'the call was stopped by its signal', {
        cause: signal.reason,
      });
    }
  }

  needsBreath(): boolean {
    return Date.now() >= this.shared.nextPause || this.shared.signal?.aborted === true;
  }

  /**
   * Lets the event loop run if a time slice has passed, and throws after an abort. It is cheap;
   * await it between pieces of work of some tens of milliseconds at most.
   */
  async breathe(): Promise<void> {
    if (Date.now() >= this.shared.nextPause) {
      await nextTurn();
      this.shared.nextPause = Date.now() + SLICE_MS;
    }
    this.throwIfAborted();
  }

  progress(fraction: number): void {
    const overall = Math.min(1, this.from + fraction * (this.to - this.from));
    if (overall <= this.shared.reported) return;
    this.shared.reported = overall;
    try {
      this.shared.onProgress?.(overall);
    } catch (cause) {
      throw new VolterraError('CALLBACK_FAILED', `onProgress threw: ${messageOf(cause)}`, {
        cause,
      });
    }
  }
}
