import { isPowerOfTwo } from '../../base/bits.js';
import { omit } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { borrowDoubles, giveBack } from '../../base/snapshots.js';
import {
  checkChoice,
  checkKeys,
  invalid,
  isArrayOfAnyKind,
  type Numbers,
} from '../../base/validate.js';
import { finishWith } from '../../base/work.js';
import { transformArray } from '../../engines/cpu/transform.js';
import type { ComplexArray } from '../../engines/engine.js';
import { transformTrain } from '../../engines/qtt/fourier.js';
import { bondTolerance, Qtt } from '../../engines/qtt/qtt.js';
import { checkFullSize } from '../backends.js';
import { checkEqualLength, checkFiniteResult, operand, partner } from './operands.js';
import { ENGINE_KEYS, settle, wantsGpu, type EngineOptions, type Settings } from '../options.js';
import { checkOut, refuseOutForTrains, writeOut } from './out.js';
import { planDevices } from '../plan.js';
import { runRoutes } from '../run-routes.js';

/**
 * Real and imaginary parts.
 *
 * @example
 * ```ts
 * import { fft, type Complex } from 'volterra-qtt';
 * const spectrum: Complex<Float64Array> = await fft({ re: [1, 0], im: [0, 1] });
 * ```
 */
export interface Complex<Vector> {
  re: Vector;
  im: Vector;
}

/**
 * The options of {@link fft}.
 *
 * @example
 * ```ts
 * import { fft, type FftOptions } from 'volterra-qtt';
 * const options: FftOptions = { inverse: true };
 * await fft([4, 0, 0, 0], options);
 * ```
 */
export interface FftOptions extends EngineOptions {
  inverse?: boolean;
  /** Arrays only: where to write the result, which may be the input. A call that fails leaves it as it was. */
  out?: Complex<Float64Array>;
}

function checkComplexOut(out: Complex<Float64Array>, length: number): Complex<Float64Array> {
  checkKeys('out', out, ['re', 'im']);
  const [re, im] = [checkOut('out.re', out.re, length), checkOut('out.im', out.im, length)];
  if (re.buffer === im.buffer && Math.abs(re.byteOffset - im.byteOffset) < re.byteLength)
    throw new VolterraError('INVALID_ARGUMENT', 'out.re and out.im must not overlap');
  return { re, im };
}

async function ofArrays(
  x: ComplexArray,
  inverse: boolean,
  settings: Settings,
): Promise<ComplexArray> {
  const { length } = x.re;
  checkFullSize(length);
  if (wantsGpu(settings) && !isPowerOfTwo(length))
    throw invalid('the length of x', "a power of two on the GPU (device 'cpu' takes any)", length);
  // One transform cannot repay moving its data to a GPU and back, so 'auto' stays on the CPU.
  const [{ re, im }] = await runRoutes(
    planDevices(settings, false),
    settings,
    ({ session }) => session?.transform(x, inverse) ?? transformArray(x, inverse, settings.task),
  );
  giveBack(x.re, x.im);
  return { re: checkFiniteResult(re), im: checkFiniteResult(im) };
}

/**
 * The discrete Fourier transform, with NumPy's sign and scaling. Arrays have any length on the CPU,
 * and a power of two on the GPU. Trains are transformed on the CPU without expanding.
 *
 * @example
 * ```ts
 * import { fft } from 'volterra-qtt';
 * const { re, im } = await fft([0, 1, 0, -1]);
 * console.log(re, im); // im is 0, -2, 0, 2
 * ```
 */
export function fft(
  x: Numbers | Complex<Numbers>,
  options?: FftOptions,
): Promise<Complex<Float64Array>>;
export function fft(x: Qtt | Complex<Qtt>, options?: FftOptions): Promise<Complex<Qtt>>;
export async function fft(
  x: Numbers | Qtt | Complex<Numbers | Qtt>,
  options: FftOptions = {},
): Promise<Complex<Float64Array | Qtt>> {
  const settings = settle(options, [...ENGINE_KEYS, 'inverse', 'out']);
  const inverse = checkChoice('inverse', options.inverse, [false, true]);
  const isReal = x instanceof Qtt || isArrayOfAnyKind(x);
  if (!isReal) checkKeys('x', x, ['re', 'im']);
  const { re, im } = isReal ? { re: x, im: undefined } : (x as Complex<Numbers | Qtt>);
  const real = operand(isReal ? 'x' : 'x.re', re);
  const imaginary = isReal ? undefined : partner('x.im', im, re, 'x.re');
  if (imaginary) checkEqualLength('x.re and x.im', real, imaginary);

  const { out } = options;
  if (real.values) {
    const parts = out === undefined ? undefined : checkComplexOut(out, real.count);
    const input = { re: real.values, im: imaginary?.values ?? borrowDoubles(real.count).fill(0) };
    const result = await ofArrays(input, inverse, settings);
    settings.task.progress(1);
    if (!out || !parts) return result;
    // Both parts are written, or neither.
    checkComplexOut(parts, real.count);
    writeOut(result.re, parts.re);
    writeOut(result.im, parts.im);
    return out;
  }
  refuseOutForTrains(out);
  if (wantsGpu(settings))
    throw new VolterraError('INVALID_ARGUMENT', 'the transform of a Qtt runs on the CPU', {
      option: 'device',
      cures: [omit('device')],
    });
  const { task, tolerance, maxRank } = settings;
  const input = { re: (re as Qtt).train, im: (im as Qtt | undefined)?.train };
  const output = await finishWith(
    task,
    transformTrain(input, inverse, bondTolerance(tolerance / 10), maxRank),
  );
  task.progress(1);
  return { re: new Qtt(output.re), im: new Qtt(output.im) };
}
