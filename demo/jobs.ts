// The page's side of the worker.
import { InputError } from './problem/faults.js';
import type { State } from './state.js';
import type { Job, Progress, Reply, Request, ResultOf } from './worker/main.js';

/** Work younger than this may finish, so that the plot moves while a slider does. */
const PATIENCE_MS = 700;

const worker = new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
const waiting = new Map<number, (reply: Reply) => void>();
let lastId = 0;

worker.addEventListener('message', ({ data }: MessageEvent<Reply>) => waiting.get(data.id)?.(data));
worker.addEventListener('error', ({ message = 'the worker did not load' }) => {
  reportError(new Error(message));
});

/** Rejects with a `InputError` where the input is at fault. Once `signal` is aborted, no rejection means anything. */
export function runJob<J extends Job>(
  job: J,
  state: State,
  signal?: AbortSignal,
  onProgress?: (progress: Progress) => void,
): Promise<ResultOf<J>> {
  const id = ++lastId;
  const send = (request: Request): void => worker.postMessage(request);
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    signal?.addEventListener('abort', () => send({ id }));
    send({ id, job, state });
    waiting.set(id, ({ progress, result, fault, crash }) => {
      if (progress) return onProgress?.(progress);
      waiting.delete(id);
      if (fault) reject(new InputError(fault.input, fault.message));
      else if (crash) reject(new Error(crash));
      else resolve(result as ResultOf<J>);
    });
  });
}

/** Never runs `work` twice at once. Calls during a run queue a single further run, and abort the present one if it is slow. */
export function coalesced(
  work: (signal: AbortSignal) => Promise<void>,
  onBusy?: (busy: boolean) => void,
): () => void {
  let active: { controller: AbortController; since: number } | undefined;
  let again = false;
  const request = (): void => {
    if (active) {
      const { controller, since } = active;
      if (!again) setTimeout(() => controller.abort(), since + PATIENCE_MS - performance.now());
      again = true;
      return;
    }
    active = { controller: new AbortController(), since: performance.now() };
    again = false;
    onBusy?.(true);
    void work(active.controller.signal).finally(() => {
      active = undefined;
      if (again) request();
      else onBusy?.(false);
    });
  };
  return request;
}
