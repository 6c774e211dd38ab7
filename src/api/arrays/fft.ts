import { isPowerOfTwo } from '../../base/bits.js';
import { omit } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import type { Sequence } from '../../base/sequence.js';
import { borrowDoubles, giveBack } from '../../base/snapshots.js';
import {
  checkChoice,
  checkKeys,
  invalid,
  isArrayOfAnyKind,
  type Numbers,
} from '../../base/validate.js';
import { finishWith } from '../../base/work.js';
import { ArrayTransform } from '../../engines/cpu/transform.js';
import type { ComplexArray } from '../../engines/engine.js';
import type { GpuSession } from '../../engines/gpu/session.js';
import { transformTrain } from '../../engines/qtt/fourier.js';
import { bondTolerance, Qtt } from '../../engines/qtt/qtt.js';
import { checkFullSize } from '../backends.js';
import {
  checkEqualLength,
  checkFiniteResult,
  operand,
  partner,
  resultOverflow,
} from './operands.js';
import { ENGINE_KEYS, settle, wantsGpu, type EngineOptions, type Settings } from '../options.js';
import { checkOut, refuseOutForTrains } from './out.js';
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

type Input = Numbers | Qtt | Complex<Numbers | Qtt>;

/** The checked parts. Arrays are copied to where `allocate` says. */
function partsOf(x: Input, allocate = borrowDoubles): [Sequence, Sequence?] {
  if (x instanceof Qtt || isArrayOfAnyKind(x)) return [operand('x', x, allocate)];
  const real = operand('x.re', x.re, allocate);
  const imaginary = partner('x.im', x.im, x.re, 'x.re', allocate);
  checkEqualLength('x.re and x.im', real, imaginary);
  return [real, imaginary];
}

/** Both parts are written, or neither: the caller may have transferred one while the call ran. */
function writeParts(result: ComplexArray, parts: ComplexArray): void {
  checkComplexOut(parts, result.re.length);
  parts.re.set(result.re);
  parts.im.set(result.im);
}

async function onCpu(
  x: Input,
  inverse: boolean,
  out: FftOptions['out'],
  { task }: Settings,
): Promise<ComplexArray> {
  const transform = new ArrayTransform();
  try {
    const [{ count }] = partsOf(x, (length) => {
      checkFullSize(length);
      return transform.addPart(length);
    });
    const parts = out === undefined ? undefined : checkComplexOut(out, count);
    if (!(await finishWith(task, transform.run(inverse)))) throw resultOverflow();
    const result = out ?? (await finishWith(task, transform.copy()));
    task.progress(1);
    if (parts) writeParts(transform.view(), parts);
    return result;
  } finally {
    transform.dispose();
  }
}

async function onGpu(
  x: Input,
  inverse: boolean,
  out: FftOptions['out'],
  settings: Settings,
): Promise<ComplexArray> {
  const [{ count, values }, imaginary] = partsOf(x);
  const parts = out === undefined ? undefined : checkComplexOut(out, count);
  checkFullSize(count);
  if (!isPowerOfTwo(count))
    throw invalid('the length of x', "a power of two on the GPU (device 'cpu' takes any)", count);
  const input = {
    re: values as Float64Array,
    im: imaginary?.values ?? borrowDoubles(count).fill(0),
  };
  const [{ re, im }] = await runRoutes(planDevices(settings, false), settings, ({ session }) =>
    (session as GpuSession).transform(input, inverse),
  );
  giveBack(input.re, input.im);
  const result = { re: checkFiniteResult(re), im: checkFiniteResult(im) };
  settings.task.progress(1);
  if (!out || !parts) return result;
  writeParts(result, parts);
  giveBack(re, im);
  return out;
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
  x: Input,
  options: FftOptions = {},
): Promise<Complex<Float64Array | Qtt>> {
  const settings = settle(options, [...ENGINE_KEYS, 'inverse', 'out']);
  const inverse = checkChoice('inverse', options.inverse, [false, true]);
  const isReal = x instanceof Qtt || isArrayOfAnyKind(x);
  if (!isReal) checkKeys('x', x, ['re', 'im']);
  const { re, im } = isReal ? { re: x, im: undefined } : (x as Complex<Numbers | Qtt>);
  const { out } = options;
  // One transform cannot repay moving its data to a GPU and back, so 'auto' stays on the CPU.
  if (!(re instanceof Qtt)) return (wantsGpu(settings) ? onGpu : onCpu)(x, inverse, out, settings);
  partsOf(x);
  refuseOutForTrains(out);
  if (wantsGpu(settings))
    throw new VolterraError('INVALID_ARGUMENT', 'the transform of a Qtt runs on the CPU', {
      option: 'device',
      cures: [omit('device')],
    });
  const { task, tolerance, maxRank } = settings;
  const input = { re: re.train, im: (im as Qtt | undefined)?.train };
  const output = await finishWith(
    task,
    transformTrain(input, inverse, bondTolerance(tolerance / 10), maxRank),
  );
  task.progress(1);
  return { re: new Qtt(output.re), im: new Qtt(output.im) };
}
