// The rows that Node measures in its own process. A number in a name is log2 of the size.
import { fft, mittagLeffler, solveNonlinear, type Gpu, type ToeplitzOptions } from 'volterra-qtt';
import { planRoundTrip, planTransform } from '../../src/engines/gpu/fft-plan.js';
import {
  caseName,
  casesOf,
  caseTitle,
  DEFAULTS,
  ENGINES,
  inversionTrial,
  optionsOf,
  solveTrial,
} from '../cases.js';
import { expectClose, type Case } from '../checks.js';
import { GPU_FFT_TARGETS } from '../peers/gpu-fft-targets.js';
import { columnTrial, columnTrialWithOut } from '../peers/inversion.js';
import {
  ratio,
  ratioOfWarm,
  Unavailable,
  warmUp,
  type Measurement,
  type Target,
} from '../targets.js';
import { bestOfFive, checkedTrial, type Trial } from '../timing.js';
import { againstFftw } from './baseline.js';
import { openFftw } from './fftw.js';
import { RELAXATION } from './process-targets.js';
import { qttTargets } from './qtt-targets.js';

const [FULL, QTT] = [optionsOf('cpu-full'), optionsOf('cpu-qtt')];

/** Bits, and the limit. In cache, FFTW's wider vectors count for more. */
const INVERSIONS = [
  [16, 1.3],
  [18, 1],
  [20, 0.8],
  [22, 0.8],
];

function qttInversion(of: Case): Target {
  const bits = of.mass < -1 ? 22 : 20;
  const name = `qtt-inversion-${bits}-${caseName(of)}`;
  return { ...againstFftw(name, 1, bits, () => inversionTrial(of, 2 ** bits, QTT)), strict: true };
}

/** D^0.5 y = 2 t^1.5 / Γ(2.5) + t⁴ - y², whose solution is t². */
function nonlinearTrial(steps: number): Promise<Trial> {
  const factor = 2 * mittagLeffler(0, 1, 2.5);
  const rhs = (t: number, y: number): number => factor * t * Math.sqrt(t) + t * t * t * t - y * y;
  return checkedTrial(
    () => solveNonlinear({ alpha: 0.5, rhs, y0: 0, tEnd: 1 }, { steps }),
    (y) => [0.5, 1].forEach((t) => expectClose(`y(${t})`, y.at(t), t * t, 1e-8)),
  );
}

/** 100,000 values of E_α on [-20, 0], checked by E_α(z) = 1 + z E_(α,α+1)(z). */
function mittagLefflerTrial(alpha: number): Promise<Trial> {
  const points = new Float64Array(1e5).map((_, j) => -j / 5000);
  return checkedTrial(
    () => points.map((z) => mittagLeffler(z, alpha)),
    (values) => {
      for (let j = 0; j < points.length; j += 997) {
        const expected = 1 + points[j] * mittagLeffler(points[j], alpha, alpha + 1);
        expectClose(`E(${points[j]})`, values[j], expected, 2e-12);
      }
    },
  );
}

function fftTarget(bits: number): Target {
  return {
    name: `fft-out-${bits}`,
    unit: "× FFTW's transform",
    limit: 2.5,
    async measure() {
      const [n, fftw] = [2 ** bits, await openFftw('fftw-transform')];
      const part = (shift: number): Float64Array =>
        new Float64Array(n).map((_, j) => 1 / (shift + j));
      const [x, out] = [
        { re: part(1), im: part(2) },
        { re: part(1), im: part(1) },
      ];
      const { last } = await fftw(n);
      const ours = await checkedTrial(
        () => fft(x, { out }),
        ({ re }) => expectClose('the last entry', re[n - 1], last, 1e-12),
      );
      await warmUp(ours);
      return ratioOfWarm(bestOfFive(ours), () => fftw(n), 9);
    },
  };
}

const PLAN_TARGETS = (['single', 'double'] as const).flatMap((precision): Target[] => {
  const limits = {
    maxBufferSize: 2 ** 28,
    maxStorageBufferBindingSize: 2 ** 27,
    maxComputeWorkgroupStorageSize: 2 ** 14,
    maxComputeInvocationsPerWorkgroup: 256,
    maxComputeWorkgroupSizeX: 256,
    maxComputeWorkgroupsPerDimension: 65535,
  };
  const hardware = { software: false, precision, limits };
  return [
    {
      name: `gpu-passes-transform-20-${precision}`,
      unit: 'passes',
      limit: 3,
      measure: async () => ({
        value: planTransform(20, hardware).length,
        detail: 'as planned for hardware at default limits',
      }),
    },
    {
      name: `gpu-passes-convolution-20-${precision}`,
      unit: 'passes',
      limit: 6,
      measure: async () => ({
        value: planRoundTrip(20, hardware).length,
        detail: 'there and back: two transforms leave none for reordering or the product',
      }),
    },
  ];
});

/** A choice that is this many times slower than another on its second run is not timed further. */
const HOPELESS = 3;
const AUTO_ROUND_MS = 50;

/** The worst ratio, over the paper's cases and over the engines, of 'auto' to an explicit choice. */
async function measureAuto(steps: number, gpu?: Gpu): Promise<Measurement> {
  const hardware = gpu && !gpu.info.software;
  const engines = DEFAULTS.engines.filter((engine) => hardware || !ENGINES[engine].onGpu);
  let worst = { value: 0, detail: '' };
  for (const of of casesOf(DEFAULTS)) {
    const prepare = async (options: ToeplitzOptions): Promise<Trial> =>
      bestOfFive(await solveTrial(of, steps, options), AUTO_ROUND_MS);
    const choices = [];
    for (const engine of engines) {
      const trial = await prepare(optionsOf(engine, gpu));
      choices.push({ engine, trial, ms: (await trial()).ms });
    }
    const least = Math.min(...choices.map(({ ms }) => ms));
    const auto = await prepare({});
    await auto();
    for (const { engine, trial } of choices.filter(({ ms }) => ms <= HOPELESS * least)) {
      const { value, detail } = await ratioOfWarm(auto, trial, 3);
      if (value > worst.value) worst = { value, detail: `${caseTitle(of)}, ${engine}: ${detail}` };
    }
  }
  return worst;
}

export function speedTargets(gpu?: Gpu): Target[] {
  return [
    ...INVERSIONS.flatMap(([bits, limit]) => [
      againstFftw(`cpu-inversion-out-${bits}`, limit, bits, () => columnTrialWithOut(2 ** bits)),
      againstFftw(`cpu-inversion-${bits}`, undefined, bits, () => columnTrial(2 ** bits)),
    ]),
    againstFftw('cpu-solve-20', 2, 20, () => solveTrial(RELAXATION, 2 ** 20, FULL)),
    againstFftw('cpu-solve-20-divide-conquer', 2, 20, () =>
      solveTrial(RELAXATION, 2 ** 20, { ...FULL, method: 'divide-conquer' }),
    ),
    ...casesOf(DEFAULTS).map(qttInversion),
    ...qttTargets(),
    ...GPU_FFT_TARGETS.map((target) => ({
      ...target,
      measure: () => Promise.reject(new Unavailable('run `npm run bench:chrome -- --targets`')),
    })),
    ...PLAN_TARGETS,
    ...[16, 20].map(fftTarget),
    ...[0.5, 0.8, 0.95, 1.5].map((alpha) =>
      againstFftw(`mittag-leffler-${alpha}`, 2, 20, () => mittagLefflerTrial(alpha)),
    ),
    againstFftw('nonlinear-20', 25, 20, () => nonlinearTrial(2 ** 20)),
    {
      name: 'nonlinear-tenfold',
      unit: '× a tenth of the steps',
      limit: 16,
      measure: async () => ratio(await nonlinearTrial(1e6), await nonlinearTrial(1e5), 3),
    },
    ...[10, 12, 14, 16, 17, 18, 19, 20, 21, 22, 24].map((bits) => ({
      name: `auto-${bits}`,
      unit: '× the best engine',
      limit: 1.5,
      measure: () => measureAuto(2 ** bits, gpu),
    })),
  ];
}
