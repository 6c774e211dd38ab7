import { DEFAULTS } from '../../bench/cases.js';
import { browserMachine, runBenchmark, type Report } from '../../bench/run.js';
import { faultOf } from '../problem/faults.js';
import type { State } from '../state.js';
import { solveDiagram, type Diagram } from './diagram.js';
import { solveFrames, type Frame } from './field.js';
import { sampleCurrent, solveQuickly, solveWithEstimate } from './solve.js';
import { chooseSweepGrid, sweepOnCpu } from './sweep.js';

/** What a job tells while it runs: its share done, and perhaps a part of its result. */
export interface Progress {
  readonly fraction: number;
  readonly report?: Report;
  readonly frame?: Frame;
  readonly diagram?: Diagram;
}

const JOBS = {
  solve: solveQuickly,
  estimate: solveWithEstimate,
  sample: sampleCurrent,
  sweep: sweepOnCpu,
  diagram: solveDiagram,
  field: solveFrames,
  sweepGrid: chooseSweepGrid,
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
export interface Reply {
  readonly id: number;
  readonly progress?: Progress;
  readonly result?: unknown;
  readonly fault?: { readonly input: string; readonly message: string };
  /** Any other failure, an abort included. */
  readonly crash?: string;
}

const running = new Map<number, AbortController>();

addEventListener('message', async ({ data }: MessageEvent<Request>) => {
  const { id } = data;
  if (!data.job) return running.get(id)?.abort();
  const reply = (message: Omit<Reply, 'id'>): void => postMessage({ id, ...message });
  const controller = new AbortController();
  running.set(id, controller);
  await JOBS[data.job](data.state, controller.signal, (progress) => reply({ progress }))
    .then(
      (result) => reply({ result }),
      (error: unknown) => {
        const { input, message } = faultOf(error, data.state);
        reply({ fault: { input, message } });
      },
    )
    .catch((error: unknown) => reply({ crash: String(error) }));
  running.delete(id);
});
