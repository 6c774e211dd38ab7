// A whole run of the benchmark. It works in Node, in a page and in a worker.
import { openGpu, VolterraError, type AdapterInfo, type Gpu } from 'volterra-qtt';
import {
  casesOf,
  caseTitle,
  COLOURS,
  ENGINES,
  inversionTrial,
  optionsOf,
  solveTrial,
  type EngineName,
  type Method,
  type Settings,
} from './cases.js';
import { measureCharts, type Chart, type ChartPlan, type CurvePlan } from './curves.js';
import type { Machine } from './text.js';
import { workloadOf, type Workload } from './workloads.js';

export interface Setting {
  readonly date: string;
  readonly machine: Machine;
  readonly adapter: AdapterInfo | null;
}

export interface Report extends Setting {
  readonly settings: Settings;
  readonly charts: Chart[];
  /** What was asked for and could not be measured here, and why. */
  readonly leftOut: string[];
  /** False while it runs, and if it was stopped. */
  complete: boolean;
}

export interface RunOptions {
  readonly machine: Machine;
  readonly signal?: AbortSignal;
  readonly onChange?: (report: Report, fraction: number) => void;
  readonly peers?: (gpu: Gpu | undefined, leftOut: string[]) => Promise<ChartPlan[]>;
}

/** Undefined, with the reason added to `leftOut`, where no adapter works. */
export async function tryGpu(leftOut: string[] = []): Promise<Gpu | undefined> {
  try {
    return await openGpu();
  } catch (error) {
    if (!(error instanceof VolterraError)) throw error;
    leftOut.push(`GPU: ${error.message}`);
    return undefined;
  }
}

export function settingOf(machine: Machine, gpu?: Gpu): Setting {
  return { date: new Date().toISOString(), machine, adapter: gpu?.info ?? null };
}

export function gpuLabel(label: string, gpu?: Gpu): string {
  return gpu?.info.software ? `${label} (software)` : label;
}

const MOST_FULL_STEPS = 2 ** 25;

function planWorkload({ title, prepare }: Workload, gpu?: Gpu, signal?: AbortSignal): ChartPlan {
  const curveOn = (device: Gpu | 'cpu'): CurvePlan => ({
    label: device === 'cpu' ? 'CPU' : gpuLabel('GPU', gpu),
    colour: COLOURS[device === 'cpu' ? 'cpu-full' : 'gpu-full'],
    linear: true,
    prepare: (size) => prepare(size, device, signal),
  });
  const curves = gpu ? [curveOn('cpu'), curveOn(gpu)] : [curveOn('cpu')];
  return { title, curves, rivals: [[gpuLabel('GPU', gpu), 'CPU']], challenger: 'the GPU' };
}

function planCases(settings: Settings, gpu?: Gpu, signal?: AbortSignal): ChartPlan[] {
  const workload = workloadOf(settings.work);
  if (workload) return [planWorkload(workload, gpu, signal)];
  const engines = (Object.keys(ENGINES) as EngineName[]).filter(
    (engine) => settings.engines.includes(engine) && (gpu || !ENGINES[engine].onGpu),
  );
  const labelOf = (engine: EngineName, method: Method): string => {
    const label = ENGINES[engine].label + (method === 'auto' ? '' : `, ${method}`);
    return ENGINES[engine].onGpu ? gpuLabel(label, gpu) : label;
  };
  const trial = settings.work === 'solve' ? solveTrial : inversionTrial;
  // An inversion by 'auto' is divide and conquer.
  const repeated = settings.work === 'inversion' && settings.methods.includes('auto');
  const methods = settings.methods.filter((method) => !repeated || method !== 'divide-conquer');
  return casesOf(settings).map((of) => ({
    title: caseTitle(of),
    curves: engines.flatMap((engine) =>
      methods.map((method) => ({
        label: labelOf(engine, method),
        colour: COLOURS[engine],
        dashed: method !== 'auto',
        linear: ENGINES[engine].format === 'full',
        largest: ENGINES[engine].format === 'full' ? MOST_FULL_STEPS : Infinity,
        prepare: (n: number) => trial(of, n, { ...optionsOf(engine, gpu), method, signal }),
      })),
    ),
    rivals: (['cpu-full', 'gpu-full'] as const).flatMap((full) =>
      methods.map((method) => [labelOf('cpu-qtt', method), labelOf(full, method)] as const),
    ),
  }));
}

/** A signal ends the run early, with what has been measured. */
export async function runBenchmark(
  settings: Settings,
  { machine, signal, onChange, peers }: RunOptions,
): Promise<Report> {
  const leftOut: string[] = [];
  const wantsGpu = settings.engines.some((engine) => ENGINES[engine].onGpu);
  const gpu = wantsGpu ? await tryGpu(leftOut) : undefined;
  const report: Report = {
    ...settingOf(machine, gpu),
    settings,
    charts: [],
    leftOut,
    complete: false,
  };
  try {
    onChange?.(report, 0);
    const plans = [...planCases(settings, gpu, signal), ...((await peers?.(gpu, leftOut)) ?? [])];
    await measureCharts(plans, report.charts, settings, (done) => onChange?.(report, done));
    report.complete = true;
  } catch (error) {
    if (!signal?.aborted) throw error;
  } finally {
    gpu?.destroy();
  }
  return report;
}

export function browserMachine(): Machine {
  return { runtime: navigator.userAgent, cores: navigator.hardwareConcurrency };
}
