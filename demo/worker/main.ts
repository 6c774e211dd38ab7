import { DEFAULTS } from '../../bench/cases.js';
import { browserMachine, runBenchmark, type Report } from '../../bench/run.js';
import type { State } from '../state.js';
import { faultOf, type Fault } from './problem.js';
import { sampleWindow, solveFields } from './solve.js';
import { sweepFields } from './sweep.js';

export interface Progress {
  readonly report: Report;
  readonly fraction: number;
}

const JOBS = {
  solve: solveFields,
  sample: sampleWindow,
  sweep: sweepFields,
  bench: (_: State, signal: AbortSignal, tell: (progress: Progress) => void) =>
    runBenchmark(DEFAULTS, {
      machine: browserMachine(),
      signal,
      onChange: (report, fraction) => tell({ report, fraction }),
    }),
};

export type Job = keyof typeof JOBS;
export type ResultOf<J extends Job> = Awaited<ReturnType<(typeof JOBS)[J]>>;
/** Without a job, it aborts the one with this id. */
export type Request = { id: number; job: Job; state: State } | { id: number; job?: undefined };
/** An aborted job may have neither. */
export interface Outcome<T> {
  readonly result?: T;
  readonly fault?: Fault;
}
export type Reply = Outcome<unknown> & { id: number; progress?: Progress; crash?: string };

const running = new Map<number, AbortController>();

addEventListener('message', async ({ data }: MessageEvent<Request>) => {
  const { id } = data;
  if (!data.job) return running.get(id)?.abort();
  const reply = (message: Omit<Reply, 'id'>): void => postMessage({ id, ...message });
  const controller = new AbortController();
  const { signal } = controller;
  running.set(id, controller);
  await JOBS[data.job](data.state, signal, (progress) => reply({ progress }))
    .then(
      (result) => reply({ result }),
      (error: unknown) => reply(signal.aborted ? {} : { fault: faultOf(error) }),
    )
    .catch((error: unknown) => reply({ crash: String(error) }));
  running.delete(id);
});
