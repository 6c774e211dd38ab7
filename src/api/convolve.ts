import { bitsFor } from '../base/bits.js';
import type { Sequence } from '../base/sequence.js';
import { checkChoice, invalid, type Numbers } from '../base/validate.js';
import type { Engine } from '../engine/engine.js';
import { Qtt } from '../qtt/qtt.js';
import { MAX_BITS } from '../qtt/train.js';
import { lengthFor } from '../toeplitz/vectors.js';
import { checkFullSize, fullBackend, qttBackend, using } from './backends.js';
import { checkEqualLength, checkFiniteResult, deliver, operand, partner } from './operands.js';
import { ENGINE_KEYS, settle, type EngineOptions } from './options.js';
import { planDevices, repaysGpu } from './plan.js';
import { runRoutes } from './run-routes.js';

/**
 * The options of {@link convolve}.
 *
 * @example
 * ```ts
 * import { convolve, type ConvolveOptions } from 'volterra-qtt';
 * const options: ConvolveOptions = { mode: 'circular' };
 * console.log(await convolve([1, 2, 3], [0, 1, 0], options)); // 3, 1, 2
 * ```
 */
export interface ConvolveOptions extends EngineOptions {
  /**
   * `'full'`, the default, gives all a.length + b.length - 1 entries; a train adds a last zero.
   * `'causal'` keeps as many as the longer operand has. `'circular'` wraps the others around.
   */
  mode?: 'full' | 'causal' | 'circular';
  /** QTT only: by binary addition, or through QTT-FFT. */
  convolution?: 'direct' | 'fft';
}

async function product<V, K, R>(
  engine: Engine<V, K, R>,
  a: Sequence,
  b: Sequence,
  count: number,
  length: number,
): Promise<R> {
  const first = await engine.load([a], length);
  const kernel = await engine.prepare(first);
  engine.release(first);
  const second = await engine.load([b], length);
  const result = await (count <= length
    ? engine.multiply(kernel, second)
    : engine.wholeProduct(kernel, second));
  return (await engine.read(result, count))[0];
}

/**
 * The convolution of two arrays, or of two trains of equal length.
 *
 * @example
 * ```ts
 * import { convolve } from 'volterra-qtt';
 * console.log(await convolve([1, 2, 3], [1, 1])); // 1, 3, 5, 3
 * ```
 */
export function convolve(a: Numbers, b: Numbers, options?: ConvolveOptions): Promise<Float64Array>;
export function convolve(a: Qtt, b: Qtt, options?: ConvolveOptions): Promise<Qtt>;
export async function convolve(
  a: Numbers | Qtt,
  b: Numbers | Qtt,
  options: ConvolveOptions = {},
): Promise<Float64Array | Qtt> {
  const settings = settle(options, [...ENGINE_KEYS, 'mode', 'convolution']);
  const mode = checkChoice('mode', options.mode, ['full', 'causal', 'circular']);
  const [x, y] = [operand('a', a), partner('b', b, a, 'a')];
  if (a instanceof Qtt || mode === 'circular') checkEqualLength('a and b', x, y);
  const n = Math.max(x.count, y.count);
  const count = mode === 'causal' ? n : x.count + y.count - 1;
  let result: Float64Array | Qtt;
  if (a instanceof Qtt) {
    if (mode === 'full' && bitsFor(count) > MAX_BITS)
      throw invalid('the length of a and b', `at most 2^${MAX_BITS - 1}`, n);
    const [train] = await runRoutes(planDevices(settings, false), settings, async ({ session }) => {
      const { engine, inverter } = qttBackend(settings, session, true);
      const whole = await product(inverter, x, y, count, n);
      return mode === 'circular'
        ? engine.combine([
            [1, engine.leading(whole, n)],
            [1, engine.upperHalf(whole)],
          ])
        : whole;
    });
    result = await deliver(train, mode === 'full' ? 2 * n : n, 0, true, settings);
  } else {
    checkFullSize(n);
    const [whole] = await runRoutes(planDevices(settings, repaysGpu(n)), settings, ({ session }) =>
      using(fullBackend(settings, session), ({ engine }) =>
        product(engine, x, y, count, lengthFor(n)),
      ),
    );
    for (let j = n; mode === 'circular' && j < count; j++) whole[j - n] += whole[j];
    result = checkFiniteResult(mode === 'circular' ? whole.slice(0, n) : whole);
  }
  settings.task.progress(1);
  return result;
}
