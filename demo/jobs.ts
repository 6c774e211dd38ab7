// The page's side of the worker.
import type { State } from './state.js';
import type { Job, Outcome, Progress, Reply, Request, ResultOf } from './worker/main.js';

/** Work younger than this may finish, so that the plot moves while a slider does. */
const PATIENCE_MS = 700;

const worker = new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
const waiting = new Map<number, (reply: Reply) => void>();
let lastId = 0;

worker.addEventListener('message', ({ data }: MessageEvent<Reply>) => waiting.get(data.id)?.(data));
worker.addEventListener('error', ({ message = 'the worker did not load' }) => {
  reportError(new Error(message));
});

export function runJob<J extends Job>(
  job: J,
  state: State,
  signal: AbortSignal,
  onProgress?: (progress: Progress) => void,
): Promise<Outcome<ResultOf<J>>> {
  const id = ++lastId;
  const send = (request: Request): void => worker.postMessage(request);
  signal.addEventListener('abort', () => send({ id }));
  send({ id, job, state });
  return new Promise((resolve, reject) => {
    waiting.set(id, (reply) => {
      if (reply.progress) return onProgress?.(reply.progress);
      waiting.delete(id);
      if (reply.crash) reject(new Error(reply.crash));
      else resolve(reply as Outcome<ResultOf<J>>);
    });
  });
}

/** Runs `work` one at a time: any number of calls meanwhile make one more run, and abort a slow one. */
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
