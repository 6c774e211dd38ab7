// Our WebGPU FFT against that of jax-js. Each side starts and ends in host arrays of the type that its
// interface takes: ours converts from and to Float64Array within the time, and jax-js has Float32Array.
import { getWebGPUDevice, init, numpy } from '@jax-js/jax';
import { fft, type Complex, type Gpu } from 'volterra-qtt';
import { seededRandom } from '../../src/base/random.js';
import { COLOURS } from '../cases.js';
import { checkSpectrum } from '../checks.js';
import type { ChartPlan } from '../curves.js';
import { gpuLabel } from '../run.js';
import { ratio, Unavailable, type Target } from '../targets.js';
import { checkedTrial, type Trial } from '../timing.js';
import { GPU_FFT_TARGETS } from './gpu-fft-targets.js';

type Signal = Complex<Float32Array<ArrayBuffer>>;

/** jax-js takes its twiddles from the adapter's sine, which may be off by 2e-4. */
const LIMITS = { double: 1e-11, single: 1e-5, jax: 1e-2 };

function signalOf(n: number): Signal {
  const random = seededRandom(n);
  const [re, im] = [0, 1].map(() => new Float32Array(n).map(() => 2 * random() - 1));
  return { re, im };
}

function ourTrial(n: number, device: Gpu, precision: 'single' | 'double'): Promise<Trial> {
  const { re, im } = signalOf(n);
  const x = { re: new Float64Array(re), im: new Float64Array(im) };
  return checkedTrial(
    () => fft(x, { device, precision }),
    (spectrum) => checkSpectrum(x, spectrum, LIMITS[precision]),
  );
}

async function jaxTransform(x: Signal): Promise<Complex<ArrayLike<number>>> {
  const [real, imag] = [x.re, x.im].map((part) => numpy.array(part, { device: 'webgpu' }));
  const spectrum = numpy.fft.fft({ real, imag });
  const [re, im] = await Promise.all([spectrum.real.data(), spectrum.imag.data()]);
  return { re, im };
}

function jaxTrial(n: number): Promise<Trial> {
  const x = signalOf(n);
  return checkedTrial(
    () => jaxTransform(x),
    (spectrum) => checkSpectrum(x, spectrum, LIMITS.jax),
  );
}

async function startJax(gpu?: Gpu): Promise<Gpu> {
  if (!gpu || !(await init('webgpu')).includes('webgpu')) {
    throw new Unavailable('jax-js needs a WebGPU adapter, and a GPU engine in --engines');
  }
  const { vendor, architecture } = getWebGPUDevice().adapterInfo;
  if (vendor === gpu.info.vendor && architecture === gpu.info.architecture) return gpu;
  throw new Unavailable(`jax-js chose another adapter, ${vendor} ${architecture}`);
}

export async function planJaxPeers(gpu: Gpu | undefined, leftOut: string[]): Promise<ChartPlan[]> {
  try {
    const device = await startJax(gpu);
    const trials = [
      ['GPU f32', COLOURS['gpu-single'], (n: number) => ourTrial(n, device, 'single')],
      ['GPU double-single', COLOURS['gpu-full'], (n: number) => ourTrial(n, device, 'double')],
      ['jax-js f32', COLOURS.peer, jaxTrial],
    ] as const;
    const curves = trials.map(([label, colour, prepare]) => ({
      label: gpuLabel(label, gpu),
      colour,
      linear: true,
      largest: 2 ** 22,
      prepare,
    }));
    return [{ title: 'Complex FFT', curves, rivals: [] }];
  } catch (error) {
    if (!(error instanceof Unavailable)) throw error;
    leftOut.push(error.message);
    return [];
  }
}

export function jaxTargets(gpu?: Gpu): Target[] {
  return GPU_FFT_TARGETS.map(({ precision, n, ...target }) => ({
    ...target,
    measure: async () =>
      ratio(await ourTrial(n, await startJax(gpu), precision), await jaxTrial(n)),
  }));
}
