export interface Sample {
  readonly ms: number;
  readonly kernelMs?: number;
}

/** Work whose result has been checked. Each call runs it once more and gives the time. */
export type Trial = () => Promise<Sample>;

export interface Timing {
  readonly medianMs: number;
  readonly minMs: number;
  readonly maxMs: number;
  readonly runs: number;
  /** The median time in GPU kernels, where the call reports it. */
  readonly kernelMs?: number;
}

/** V8 needs a few runs before its optimising tier is in. */
export const WARM_UPS = 10;
const WARM_UP_MS = 100;
const SHORT_WORK_MS = 50;
const [LEAST_RUNS, MOST_RUNS] = [3, 25];

export function median(values: readonly number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs `work` once for `check`, which throws if the result is wrong. */
export async function checkedTrial<T>(
  work: () => T | Promise<T>,
  check: (result: T) => void | Promise<void>,
  kernelMsOf?: (result: T) => number | undefined,
): Promise<Trial> {
  await check(await work());
  return async () => {
    const start = performance.now();
    const result = await work();
    return { ms: performance.now() - start, kernelMs: kernelMsOf?.(result) };
  };
}

/** At least `least` runs, and up to `most` while they have taken less than `ms` together. */
export async function repeat(
  trial: Trial,
  least: number,
  most = least,
  ms = Infinity,
): Promise<Sample[]> {
  const samples: Sample[] = [];
  const end = performance.now() + ms;
  while (samples.length < least || (samples.length < most && performance.now() < end)) {
    samples.push(await trial());
  }
  return samples;
}

export async function measure(trial: Trial, warmUps: number): Promise<Timing> {
  await repeat(trial, 0, warmUps, WARM_UP_MS);
  return timingOf(await repeat(trial, LEAST_RUNS, MOST_RUNS, SHORT_WORK_MS));
}

export function timingOf(samples: readonly Sample[]): Timing {
  const times = samples.map(({ ms }) => ms);
  const kernels = samples.flatMap(({ kernelMs }) => kernelMs ?? []);
  return {
    medianMs: median(times),
    minMs: Math.min(...times),
    maxMs: Math.max(...times),
    runs: times.length,
    ...(kernels.length > 0 && { kernelMs: median(kernels) }),
  };
}

/**
 * The best of five runs, which is how the FFTW baseline times itself; fewer once `ms` have passed.
 * Never just one: while the baseline ran, the idle library may have given its memory back.
 */
export function bestOfFive(trial: Trial, ms = Infinity): Trial {
  return async () => ({
    ms: Math.min(...(await repeat(trial, 2, 5, ms)).map((sample) => sample.ms)),
  });
}

/** Runs the trials in turn, so that a slow spell of the machine falls on all. Gives each one's times. */
export async function interleave(trials: readonly Trial[], rounds: number): Promise<number[][]> {
  const times = trials.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [k, trial] of trials.entries()) times[k].push((await trial()).ms);
  }
  return times;
}
