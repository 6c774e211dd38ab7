// The benchmark inside Chrome. scripts/bench-chrome.mjs calls these functions, and provides `host`.
import { runAccuracy, type AccuracyReport } from './accuracy.js';
import type { Settings } from './cases.js';
import { planInversionPeers, type Fftw } from './peers/inversion.js';
import { jaxTargets, planJaxPeers } from './peers/jax.js';
import { runBenchmark, settingOf, tryGpu, type Report } from './run.js';
import type { Machine } from './text.js';
import { runTargets, Unavailable, type Row, type TargetReport } from './targets.js';

declare const host: {
  progress(fraction: number): void;
  row(row: Row): void;
  /** Null if FFTW can run. */
  whyNoFftw(): Promise<string | null>;
  fftw: Fftw;
};

async function openFftw(): Promise<Fftw> {
  const reason = await host.whyNoFftw();
  if (reason) throw new Unavailable(reason);
  return host.fftw;
}

export function curves(machine: Machine, settings: Settings, peers: boolean): Promise<Report> {
  return runBenchmark(settings, {
    machine,
    onChange: (_, fraction) => host.progress(fraction),
    peers: async (gpu, leftOut) =>
      peers
        ? [await planInversionPeers(openFftw, leftOut), ...(await planJaxPeers(gpu, leftOut))]
        : [],
  });
}

export function accuracy(machine: Machine, budget: number): Promise<AccuracyReport> {
  return runAccuracy(machine, budget, (fraction) => host.progress(fraction));
}

export async function targets(machine: Machine, only: string): Promise<TargetReport> {
  const gpu = await tryGpu();
  try {
    return { ...settingOf(machine, gpu), rows: await runTargets(jaxTargets(gpu), only, host.row) };
  } finally {
    gpu?.destroy();
  }
}
