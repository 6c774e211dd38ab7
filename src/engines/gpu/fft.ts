import { maxAbs } from '../../base/arrays.js';
import { bitsFor } from '../../base/bits.js';
import { resultArray } from '../../base/snapshots.js';
import type { ComplexArray } from '../engine.js';
import type { DeviceContext } from './context.js';
import { planTransform, roundTripOf, type Pass } from './fft-plan.js';
import { exponentOf, joinInto, packWeights, splitInto, weightOf, WORDS } from './numbers.js';
import type { Precision } from './numbers.js';
import { USAGE, type Pooled } from './pool.js';
import type { Program, ShaderName } from './program.js';
import type { Recorder } from './recorder.js';
import { CHUNK } from './transfer.js';
import {
  newVector,
  SCALE_CONSTANTS,
  viewParams,
  type GpuKernel,
  type GpuVector,
} from './vector.js';

const TABLE_BITS = 15;

/** exp(-2πi k / period) for k below `count`, as the words of complex numbers. */
function rootWords(count: number, period: number, precision: Precision): Float32Array {
  const parts = new Float64Array(2 * count);
  for (let k = 0; k < count; k++) {
    const angle = (-2 * Math.PI * k) / period;
    parts[2 * k] = Math.cos(angle);
    parts[2 * k + 1] = Math.sin(angle);
  }
  const words = new Float32Array(parts.length * WORDS[precision]);
  splitInto(words, parts, 0, { precision });
  return words;
}

export function rootTable(context: DeviceContext, precision: Precision): Promise<Pooled> {
  return context.permanentBuffer(`roots ${precision}`, USAGE.storage, () => {
    const count = 2 ** TABLE_BITS;
    const [coarse, fine] = [count, count ** 2].map((period) => rootWords(count, period, precision));
    const table = new Float32Array(2 * coarse.length);
    table.set(coarse);
    table.set(fine, coarse.length);
    return table;
  });
}

const radixRoots = new Map<string, string>();

/** The roots inside a butterfly, as a WGSL array. */
function radixRootsOf(radix: number, precision: Precision): string {
  const key = `${radix} ${precision}`;
  let source = radixRoots.get(key);
  if (!source) {
    const size = 2 * WORDS[precision];
    const words = rootWords(radix, radix, precision);
    const roots = Array.from({ length: radix }, (_, k) => words.subarray(k * size, (k + 1) * size));
    source = `array(${roots.map((root) => `Complex(${root.join()})`).join()})`;
    radixRoots.set(key, source);
  }
  return source;
}

/** Which entries of a product to keep: those below the kernel's length, those from there on, or all. */
export type Half = 'lower' | 'upper' | 'both';

interface Run {
  readonly passes: readonly Pass[];
  readonly rows: number;
  readonly length: number;
  /** Real rows, or else complex points. */
  readonly source: GpuVector | Pooled;
  readonly target: GpuVector | Pooled;
  readonly cyclic?: boolean;
  /** What a round trip multiplies by. Without it, the round trip takes reciprocals. */
  readonly kernel?: GpuKernel;
  readonly half?: Half;
  readonly factor?: number;
}

/** Transforms, convolutions and circulant inverses of power-of-two length. */
export class GpuFft {
  constructor(
    private readonly recorder: Recorder,
    readonly roots: Pooled,
    private readonly plan = (bits: number, alone?: boolean): Pass[] =>
      planTransform(bits, recorder.target, alone),
  ) {}

  spectrum(source: GpuVector, rows: number): GpuKernel {
    const { length } = source;
    const shared = source.stride === 0;
    if (shared) rows = 1;
    const data = this.allocatePoints(rows * length);
    const passes = this.plan(bitsFor(length));
    this.record({ passes, rows, length, source, target: data });
    const scales = this.recorder.lease.hold(source.scales);
    return { data, scales, length, stride: shared ? 0 : length };
  }

  /** Part of factor · (kernel ∗ source) modulo x^2n + 1, where n is the kernel's length. */
  convolve(kernel: GpuKernel, source: GpuVector, rows: number, half: Half, factor = 1): GpuVector {
    const { length } = kernel;
    const target = newVector(this.recorder, rows, half === 'both' ? 2 * length : length);
    const passes = roundTripOf(this.plan(bitsFor(length)));
    this.record({ passes, rows, length, source, target, kernel, half, factor });
    return target;
  }

  invertCirculant(source: GpuVector, rows: number): GpuVector {
    const { length } = source;
    const target = newVector(this.recorder, rows, length);
    const passes = roundTripOf(this.plan(bitsFor(length)));
    this.record({ passes, rows, length, source, target, cyclic: true });
    return target;
  }

  /** In natural order, with NumPy's sign and scaling. */
  async transform({ re, im }: ComplexArray, inverse: boolean): Promise<ComplexArray> {
    const { recorder } = this;
    const { lease, precision, words } = recorder;
    const { length } = re;
    const bits = bitsFor(length);
    const step = 2 * words;
    // The inverse is the forward transform with the two parts swapped, before and after.
    const reLayout = { precision, step, start: inverse ? words : 0 };
    const imLayout = { precision, step, start: inverse ? 0 : words };
    const source = lease.allocateForUpload(4 * step * length);
    const peak = Math.max(maxAbs(re), maxAbs(im));
    const exponent = peak > 0 ? exponentOf(peak) : 0;
    const chunk = new Float32Array(step * Math.min(length, CHUNK));
    for (let start = 0; start < length; start += CHUNK) {
      splitInto(chunk, re.subarray(start, start + CHUNK), -exponent, reLayout);
      splitInto(chunk, im.subarray(start, start + CHUNK), -exponent, imLayout);
      recorder.write(source, step * start, chunk);
      await recorder.task.breathe();
    }
    const target = this.allocatePoints(length);
    const passes = this.plan(bits, true);
    this.record({ passes, rows: 1, length, source, target, cyclic: true });
    const scale = inverse ? exponent - bits : exponent;
    const span = { from: target, start: 0, count: step * length };
    const result = recorder.download([span], ([part]) => ({
      re: joinInto(resultArray(length), part, scale, reLayout),
      im: joinInto(resultArray(length), part, scale, imLayout),
    }));
    lease.release(source, target);
    return result;
  }

  private allocatePoints(count: number): Pooled {
    return this.recorder.lease.allocate(8 * this.recorder.words * count);
  }

  private record(run: Run): void {
    const { recorder, roots } = this;
    const { passes, rows, length, source, target, kernel, half = 'lower', factor = 1 } = run;
    const realSource = 'scales' in source ? source : undefined;
    const realTarget = 'scales' in target ? target : undefined;
    const [first, last] = [source, target].map((end) => ('scales' in end ? end.data : end));
    // Every pass has all bindings. The table stands in for inputs that it does not read.
    const peaks = realTarget ? recorder.lease.hold(realTarget.scales) : recorder.lease.allocate(8);
    const others = [realSource?.scales, roots, kernel?.data, kernel?.scales];
    const commonParams = [
      run.cyclic ? 0 : 1,
      ...(realSource ? viewParams(realSource) : [0, 0, 0]),
      kernel?.stride ?? 0,
      half === 'upper' ? 0 : 1,
      half === 'lower' ? 0 : 1,
      ...packWeights([weightOf(factor)]),
    ];
    let input = first;
    passes.forEach((pass, i) => {
      const isLast = i === passes.length - 1;
      const output = isLast ? last : this.allocatePoints(rows * length);
      const writesReal = isLast && realTarget;
      const bothWays = pass.forward && pass.backward;
      const files: ShaderName[] = [
        i === 0 && realSource ? 'fft-read-real' : 'fft-read-complex',
        (bothWays || writesReal) && !kernel ? 'fft-reciprocal' : 'fft-multiply',
        writesReal ? 'fft-write-real' : 'fft-write-complex',
      ];
      recorder.dispatch({
        program: this.program(pass, files),
        params: [rows, bitsFor(length), pass.doneBits, pass.passBits, ...commonParams],
        outputs: [peaks, output],
        inputs: [input, ...others.map((buffer) => buffer ?? roots)],
        groups: Math.ceil((rows * length) / (pass.threads * 2 ** pass.radixBits)),
        work: rows * length * (pass.passBits + 1) * (bothWays ? 4 : 2),
      });
      if (i > 0) recorder.lease.release(input);
      input = output;
    });
    recorder.lease.release(peaks);
  }

  private program(pass: Pass, files: readonly ShaderName[]): Program {
    const radix = 2 ** pass.radixBits;
    return {
      files: ['scales', 'fft-pass', ...files, pass.kernel],
      constants: {
        ...SCALE_CONSTANTS,
        FORWARD: pass.forward,
        BACKWARD: pass.backward,
        THREADS: pass.threads,
        RADIX_BITS: pass.radixBits,
        RADIX: radix,
        PAIRS: Math.floor(radix / 2),
        RADIX_ROOTS: radixRootsOf(radix, this.recorder.precision),
        TILE_BITS: bitsFor(pass.threads * radix),
        TABLE_BITS,
      },
    };
  }
}
