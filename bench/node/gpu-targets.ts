// What a GPU solve moves and dispatches, and what it costs the host. No row times a kernel.
import {
  openGpu,
  solveBatch,
  solveToBuffer,
  type Gpu,
  type Problem,
  type Solution,
  type SolveOptions,
} from 'volterra-qtt';
import { MIN_ROWS, MIN_STEPS, MIN_VALUES } from '../../src/engines/gpu/worthwhile.js';
import { expectClose } from '../checks.js';
import { ratio, Unavailable, type Measurement, type Target } from '../targets.js';
import { threeDigits } from '../text.js';
import { checkedTrial, measure, type Trial } from '../timing.js';
import { changedDevice, stubFor } from './stub-device.js';

const STEPS = 2 ** 16;
const RELAXATION = { alpha: 0.8, mass: -1, y0: 1, tEnd: 10 };

function samples(steps: number): Float64Array {
  return new Float64Array(steps + 1).map((_, j) => ((10 * j) / steps) ** 0.75);
}

function sweep(rows: number, forcing: Problem['forcing']): Problem[] {
  return Array.from({ length: rows }, (_, i) => ({
    ...RELAXATION,
    alpha: (i + 1) / rows,
    forcing,
  }));
}

function needed(gpu?: Gpu): Gpu {
  if (!gpu) throw new Unavailable('the stub device replays a real adapter, and there is none');
  return gpu;
}

/** Compares a few values of the first, the middle and the last problem with the CPU's. */
async function checkValues(
  problems: readonly Problem[],
  steps: number,
  valueOf: (row: number, j: number) => number,
  allowed: number,
): Promise<void> {
  for (const row of new Set([0, problems.length >> 1, problems.length - 1])) {
    const [y] = await solveBatch([problems[row]], { steps, format: 'full', device: 'cpu' });
    for (const j of [1, 1000, steps])
      expectClose(`value ${j} of problem ${row}`, valueOf(row, j), y.get(j), allowed);
  }
}

function batchCall(
  problems: readonly Problem[],
  steps: number,
  method?: SolveOptions['method'],
): {
  run(device: Gpu | 'cpu'): Promise<Solution[]>;
  check(solutions: Solution[]): Promise<void>;
} {
  return {
    run: (device) => solveBatch(problems, { steps, format: 'full', method, device }),
    check: (solutions) => checkValues(problems, steps, (row, j) => solutions[row].get(j), 1e-10),
  };
}

function countTarget(
  name: string,
  limit: number,
  forcing: () => Problem['forcing'],
  gpu?: Gpu,
): Target {
  const bytes = name.includes('bytes');
  return {
    name,
    unit: bytes ? 'bytes a step' : 'dispatches',
    limit,
    async measure() {
      const { run, check } = batchCall([{ ...RELAXATION, forcing: forcing() }], STEPS);
      const solutions = await run(needed(gpu));
      await check(solutions);
      const { bytesMoved = NaN, dispatches = NaN } = solutions[0].info.stats ?? {};
      const detail = `${bytesMoved} bytes in ${dispatches} dispatches`;
      return { value: bytes ? bytesMoved / STEPS : dispatches, detail };
    },
  };
}

async function readBack(device: GPUDevice, buffer: GPUBuffer): Promise<Float32Array> {
  const [MAP_READ, COPY_DST] = [1, 8];
  const staging = device.createBuffer({ size: buffer.size, usage: MAP_READ | COPY_DST });
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(buffer, 0, staging, 0, buffer.size);
  device.queue.submit([encoder.finish()]);
  await staging.mapAsync(MAP_READ);
  const values = new Float32Array(staging.getMappedRange().slice(0));
  for (const each of [buffer, staging]) each.destroy();
  return values;
}

async function measureBuffer(real: Gpu): Promise<Measurement> {
  const problems = sweep(256, samples(STEPS));
  const stub = await stubFor(real, async (device) => {
    const { buffer } = await solveToBuffer(problems, { steps: STEPS, device });
    const values = await readBack(real.device, buffer);
    await checkValues(problems, STEPS, (row, j) => values[row * (STEPS + 1) + j], 1e-6);
  });
  const { run, check } = batchCall(problems, STEPS);
  // The stub's buffer holds nothing; the real one was checked above.
  const host = await checkedTrial(
    () => solveToBuffer(problems, { steps: STEPS, device: stub }),
    ({ buffer }) => expectClose('the size', buffer.size, 4 * 256 * (STEPS + 1), 0),
  );
  return ratio(host, await checkedTrial(() => run('cpu'), check)).finally(() => stub.destroy());
}

/** What a first solve on a new device, planned for hardware, takes beyond the second. */
async function startUpMs(method: SolveOptions['method']): Promise<number> {
  const { run } = batchCall([{ ...RELAXATION, forcing: Math.sin }], 2 ** 17, method);
  const start = performance.now();
  const owner = await openGpu();
  try {
    const gpu = await openGpu({ device: changedDevice(owner.device, { adapterInfo: {} }) });
    await run(gpu);
    const first = performance.now();
    await run(gpu);
    return first - start - (performance.now() - first);
  } finally {
    owner.destroy();
  }
}

/** The narrowest batch that 'auto' accepts, scaled to its fewest values, which are too many to run in software. */
async function measureAuto(real: Gpu, method: SolveOptions['method']): Promise<Measurement> {
  const { run, check } = batchCall(sweep(MIN_ROWS, samples(MIN_STEPS)), MIN_STEPS, method);
  const stub = await stubFor(real, run);
  const trialOn = (device: Gpu | 'cpu'): Promise<Trial> => checkedTrial(() => run(device), check);
  const cpu = await trialOn('cpu');
  const host = await ratio(await trialOn(stub), cpu).finally(() => stub.destroy());
  const cpuMs = ((await measure(cpu, 0)).medianMs * MIN_VALUES) / (MIN_ROWS * MIN_STEPS);
  const startUp = await startUpMs(method);
  return {
    value: host.value + startUp / cpuMs,
    detail: `host ${host.detail}; start-up ${threeDigits(startUp)} ms against ${threeDigits(cpuMs)} ms`,
  };
}

export function gpuTargets(gpu?: Gpu): Target[] {
  return [
    countTarget('gpu-bytes-samples-16', 17, () => samples(STEPS), gpu),
    countTarget('gpu-bytes-constant-16', 9, () => 1, gpu),
    countTarget('gpu-dispatches-16', 40, () => samples(STEPS), gpu),
    {
      name: 'gpu-buffer-host-16',
      unit: "× the CPU's solveBatch",
      limit: 0.15,
      measure: async () => measureBuffer(needed(gpu)),
    },
    {
      name: 'gpu-auto',
      unit: "× the CPU's solveBatch",
      limit: 0.5,
      strict: true,
      measure: async () => measureAuto(needed(gpu), 'divide-conquer'),
    },
  ];
}
