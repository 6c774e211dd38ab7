import { arch, availableParallelism, cpus, platform, totalmem } from 'node:os';
import type { Settings } from '../cases.js';
import { planInversionPeers } from '../peers/inversion.js';
import { runBenchmark, settingOf, tryGpu, type Machine, type Report } from '../run.js';
import { runTargets, type Row, type TargetReport } from '../targets.js';
import { openFftw } from './fftw.js';
import { PROCESS_TARGETS } from './process-targets.js';
import { speedTargets } from './speed-targets.js';

/** Where the benchmark runs: in this process, or in a browser that it drives. */
export interface Runner {
  /** Names the files of results. */
  readonly name: string;
  curves(settings: Settings, peers: boolean, onProgress: (done: number) => void): Promise<Report>;
  targets(only: string, onRow: (row: Row) => void): Promise<TargetReport>;
}

export function thisMachine(runtime = `Node ${process.versions.node}`): Machine {
  return {
    runtime,
    cores: availableParallelism(),
    system: `${platform()} ${arch()}`,
    cpu: cpus()[0]?.model,
    memoryBytes: totalmem(),
  };
}

export const NODE_RUNNER: Runner = {
  name: 'node',
  curves: (settings, peers, onProgress) =>
    runBenchmark(settings, {
      machine: thisMachine(),
      onChange: (_, fraction) => onProgress(fraction),
      async peers(_, leftOut) {
        if (!peers) return [];
        leftOut.push('jax-js runs in Chrome: `npm run bench:chrome -- --peers` in a clone');
        return [await planInversionPeers(openFftw, leftOut)];
      },
    }),
  async targets(only, onRow) {
    const gpu = await tryGpu();
    try {
      const rows = await runTargets([...PROCESS_TARGETS, ...speedTargets(gpu)], only, onRow);
      return { ...settingOf(thisMachine(), gpu), rows };
    } finally {
      gpu?.destroy();
    }
  },
};
