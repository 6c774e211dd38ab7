import { existsSync, readFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, platform, totalmem } from 'node:os';
import type { Gpu } from 'volterra-qtt';
import { runAccuracy, type AccuracyReport } from '../accuracy.js';
import type { Settings } from '../cases.js';
import { planInversionPeers } from '../peers/inversion.js';
import { runBenchmark, settingOf, tryGpu, type Report } from '../run.js';
import type { Machine } from '../text.js';
import { runTargets, type Row, type Target, type TargetReport } from '../targets.js';
import { contourTargets } from './contour-targets.js';
import { openFftw } from './fftw.js';
import { fieldTargets } from './field-targets.js';
import { FIT_TARGETS } from './fit-targets.js';
import { fieldGpuTargets } from './field-gpu-targets.js';
import { gpuTargets } from './gpu-targets.js';
import { adaptiveTargets } from './adaptive-targets.js';
import { memoryTargets } from './memory-targets.js';
import { PROCESS_TARGETS } from './process-targets.js';
import { RECORDS_TARGETS } from './records-targets.js';
import { speedTargets } from './speed-targets.js';
import { sweepTargets } from './sweep-targets.js';
import { textTargets } from './text-targets.js';

/** Where the benchmark runs: in this process, or in a browser that it drives. */
export interface Runner {
  /** Names the files of results. */
  readonly name: string;
  curves(settings: Settings, peers: boolean, onProgress: (done: number) => void): Promise<Report>;
  accuracy(budget: number, onProgress: (done: number) => void): Promise<AccuracyReport>;
  targets(only: string, onRow: (row: Row) => void): Promise<TargetReport>;
}

/** A virtual machine may name only the brand. On Linux, the family and the model tell the generation. */
function processorName(): string | undefined {
  const name = cpus()[0]?.model.trim();
  const info = existsSync('/proc/cpuinfo') ? readFileSync('/proc/cpuinfo', 'utf8') : '';
  const [, family, model] = /^cpu family\s*: (\d+)\nmodel\s*: (\d+)/m.exec(info) ?? [];
  return family ? `${name} (family ${family}, model ${model})` : name;
}

function allTargets(gpu?: Gpu): Target[] {
  return [
    ...PROCESS_TARGETS,
    ...adaptiveTargets(),
    ...memoryTargets(),
    ...speedTargets(gpu),
    ...gpuTargets(gpu),
    ...fieldGpuTargets(gpu),
    ...sweepTargets(gpu),
    ...contourTargets(),
    ...RECORDS_TARGETS,
    ...fieldTargets(),
    ...FIT_TARGETS,
    ...textTargets(),
  ];
}

export function thisMachine(runtime = `Node ${process.versions.node}`): Machine {
  return {
    runtime,
    cores: availableParallelism(),
    system: `${platform()} ${arch()}`,
    cpu: processorName(),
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
  accuracy: (budget, onProgress) => runAccuracy(thisMachine(), budget, onProgress),
  async targets(only, onRow) {
    const gpu = await tryGpu();
    try {
      const rows = await runTargets(allTargets(gpu), only, onRow);
      return { ...settingOf(thisMachine(), gpu), rows };
    } finally {
      gpu?.destroy();
    }
  },
};
