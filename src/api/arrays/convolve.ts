import { bitsFor } from '../../base/bits.js';
import { sequenceOf } from '../../base/sequence.js';
import { borrowDoubles, giveBack } from '../../base/snapshots.js';
import { checkChoice, invalid, type Numbers } from '../../base/validate.js';
import { convolveDirectly } from '../../engines/cpu/direct-product.js';
import { trainSequence } from '../../engines/qtt/compress.js';
import { Qtt } from '../../engines/qtt/qtt.js';
import { MAX_BITS } from '../../engines/qtt/train.js';
import { causalBlocks, type Block } from '../../solvers/toeplitz/causal-blocks.js';
import { productOf } from '../../solvers/toeplitz/product.js';
import { lengthFor } from '../../solvers/toeplitz/vectors.js';
import { checkFullSize, fullBackend, qttBackend, using } from '../backends.js';
import { causalProduct } from '../../solvers/toeplitz/causal-trains.js';
import { checkEqualLength, checkFiniteResult, deliver, operand, partner } from './operands.js';
import { ENGINE_KEYS, settle, type EngineOptions, type Settings } from '../options.js';
import { outFor, writeOut } from './out.js';
import { planDevices } from '../plan.js';
import { runRoutes } from '../run-routes.js';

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
  /** Arrays only: where to write the result, which may be an operand. A call that fails leaves it as it was. */
  out?: Float64Array;
}

type Mode = NonNullable<ConvolveOptions['mode']>;

/** With an operand this short, plain sums are faster than transforms, and accurate in every entry. */
const DIRECT_TAPS = 64;
/** Up to this many products, plain sums are used as well: they take a fraction of a millisecond. */
const DIRECT_TERMS = 2 ** 20;

async function ofArrays(
  x: Float64Array,
  y: Float64Array,
  mode: Mode,
  settings: Settings,
): Promise<Float64Array> {
  const n = Math.max(x.length, y.length);
  checkFullSize(n);
  const total = mode === 'causal' ? n : x.length + y.length - 1;
  const asOne = { a: x, b: y, start: 0, count: total };
  const isShort = ({ a, b }: Block, onCpu: boolean): boolean =>
    Math.min(a.length, b.length) <= DIRECT_TAPS || (onCpu && a.length * b.length <= DIRECT_TERMS);
  const [whole] = await runRoutes(planDevices(settings, false), settings, ({ session }) =>
    using(fullBackend(settings, session), async ({ engine }) => {
      const product = (block: Block): Promise<Float64Array> => {
        const { a, b, count } = block;
        if (isShort(block, !session)) return convolveDirectly(a, b, count, settings.task);
        const length = lengthFor(Math.max(a.length, b.length, (count + 1) / 2));
        return productOf(engine, sequenceOf(a), sequenceOf(b), count, length);
      };
      const blocks =
        mode === 'causal' && !isShort(asOne, !session) ? causalBlocks(x, y, total) : [asOne];
      if (blocks.length === 1 && blocks[0].count === total) return product(blocks[0]);
      const sums = borrowDoubles(total).fill(0);
      for (const block of blocks) {
        const part = await product(block);
        for (let j = 0; j < part.length; j++) sums[block.start + j] += part[j];
      }
      return sums;
    }),
  );
  if (mode !== 'circular') return checkFiniteResult(whole);
  const wrapped = borrowDoubles(n);
  for (let j = 0; j < n; j++) wrapped[j] = j + n < total ? whole[j] + whole[j + n] : whole[j];
  giveBack(whole);
  return checkFiniteResult(wrapped);
}

async function ofTrains(a: Qtt, b: Qtt, mode: Mode, settings: Settings): Promise<Qtt> {
  const n = a.length;
  if (mode === 'full' && bitsFor(n) >= MAX_BITS)
    throw invalid('the length of a and b', `at most 2^${MAX_BITS - 1}`, n);
  const [train] = await runRoutes(planDevices(settings, false), settings, async ({ session }) => {
    const backend = qttBackend(settings, session, true);
    if (mode === 'causal') return causalProduct(backend, a.train, b.train, settings.task);
    const { engine, inverter } = backend;
    const [x, y] = [trainSequence(a.train), trainSequence(b.train)];
    const whole = await productOf(inverter, x, y, 2 * n - 1, n);
    return mode === 'circular'
      ? engine.combine([
          [1, engine.leading(whole, n)],
          [1, engine.upperHalf(whole)],
        ])
      : whole;
  });
  return (await deliver(train, mode === 'full' ? 2 * n : n, 0, true, settings)) as Qtt;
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
  const settings = settle(options, [...ENGINE_KEYS, 'mode', 'convolution', 'out']);
  const mode = checkChoice('mode', options.mode, ['full', 'causal', 'circular']);
  const [x, y] = [operand('a', a), partner('b', b, a, 'a')];
  if (a instanceof Qtt || mode === 'circular') checkEqualLength('a and b', x, y);
  const length = mode === 'full' ? x.count + y.count - 1 : Math.max(x.count, y.count);
  const out = outFor(options.out, length, a instanceof Qtt);
  if (x.values && y.values) {
    const result = await ofArrays(x.values, y.values, mode, settings);
    giveBack(x.values, y.values);
    settings.task.progress(1);
    return writeOut(result, out);
  }
  const result = await ofTrains(a as Qtt, b as Qtt, mode, settings);
  settings.task.progress(1);
  return result;
}
