import type { Task } from './task.js';

/** A computation that yields wherever it may pause, so that the same code serves synchronous and abortable callers. */
export type Work<T = void> = Generator<void, T, void>;

export function finishNow<T>(work: Work<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

export async function finishWith<T>(task: Task, work: Work<T>): Promise<T> {
  for (;;) {
    if (task.needsBreath()) await task.breathe();
    const step = work.next();
    if (step.done) return step.value;
  }
}
