import type { Sequence } from '../../base/sequence.js';
import type { Engine, PerRow } from '../engine.js';
import { Elementwise, type Term } from './elementwise.js';
import type { GpuFft } from './fft.js';
import type { Loader } from './loader.js';
import { ROUNDOFF } from './numbers.js';
import type { Recorder } from './recorder.js';
import { testFft, testKernel } from './self-tests.js';
import { downloadRows } from './transfer.js';
import type { GpuKernel, GpuVector } from './vector.js';

/** Full format on the GPU. Each operation records its work before it first waits; parts and padding are views. */
export class GpuFullEngine implements Engine<GpuVector, GpuKernel, Float64Array> {
  readonly roundoff: number;
  /**
   * Only a single entry is inverted directly. Forward substitution is serial, and its growth could
   * leave the range of f32.
   */
  readonly directLength = 1;
  private readonly elementwise: Elementwise;
  private readonly live = new Set<GpuKernel>();

  constructor(
    protected readonly recorder: Recorder,
    private readonly fft: GpuFft,
    private readonly loader: Loader,
    readonly rows: number,
  ) {
    this.roundoff = ROUNDOFF[recorder.precision];
    this.elementwise = new Elementwise(recorder, rows);
  }

  async load(sequences: readonly Sequence[], length: number): Promise<GpuVector> {
    return this.recorded(await this.loader.load(sequences, length));
  }

  length(x: GpuVector): number {
    return x.length;
  }

  leading(x: GpuVector, length: number): GpuVector {
    return this.view(x, { length, count: Math.min(x.count, length) });
  }

  upperHalf(x: GpuVector): GpuVector {
    const length = x.length / 2;
    const count = Math.max(0, x.count - length);
    return this.view(x, { length, count, offset: x.offset + length });
  }

  pad(x: GpuVector, length: number): GpuVector {
    return this.view(x, { length });
  }

  mask(x: GpuVector, count: number): GpuVector {
    return this.view(x, { count: Math.min(x.count, count) });
  }

  async concat(lower: GpuVector, upper: GpuVector): Promise<GpuVector> {
    testKernel(this.recorder, 'combine');
    const terms = [[1, this.use(lower)] as const, [1, this.use(upper)] as const] as const;
    return this.recorded(this.elementwise.combine(...terms, lower.length));
  }

  async combine(terms: readonly Term[]): Promise<GpuVector> {
    testKernel(this.recorder, 'combine');
    for (const [, x] of terms) this.use(x);
    const nothing: Term = [0, { ...terms[0][1], count: 0 }];
    let sum = this.elementwise.combine(terms[0], terms[1] ?? nothing);
    for (const term of terms.slice(2)) {
      const partial = sum;
      sum = this.elementwise.combine([1, partial], term);
      this.recorder.lease.release(partial.data, partial.scales);
    }
    return this.recorded(sum);
  }

  async scaleByPowers(x: GpuVector, rate: PerRow): Promise<GpuVector> {
    testKernel(this.recorder, 'scaleByPowers');
    return this.recorded(this.elementwise.scaleByPowers(this.use(x), rate));
  }

  async prepare(kernel: GpuVector): Promise<GpuKernel> {
    testFft(this.recorder, this.fft.roots, 'product', kernel.length);
    return this.recorded(this.loader.spectrum(this.use(kernel), this.rows));
  }

  async multiply(kernel: GpuKernel, x: GpuVector, factor = 1): Promise<GpuVector> {
    return this.recorded(
      this.fft.convolve(this.use(kernel), this.use(x), this.rows, 'lower', factor),
    );
  }

  async wholeProduct(kernel: GpuKernel, x: GpuVector): Promise<GpuVector> {
    return this.recorded(this.fft.convolve(this.use(kernel), this.use(x), this.rows, 'both'));
  }

  async middleProduct(kernel: GpuKernel, x: GpuVector): Promise<GpuVector> {
    return this.recorded(this.fft.convolve(this.use(kernel), this.use(x), this.rows, 'upper'));
  }

  /** A matrix of one entry is a circulant too. */
  invertDirectly(column: GpuVector): Promise<GpuVector> {
    return this.invertCirculant(column);
  }

  async invertCirculant(column: GpuVector): Promise<GpuVector> {
    testFft(this.recorder, this.fft.roots, 'circulant', column.length);
    return this.recorded(this.fft.invertCirculant(this.use(column), this.rows));
  }

  async levelPeaks(x: GpuVector): Promise<Float64Array[]> {
    testKernel(this.recorder, 'levelPeaks');
    return this.elementwise.levelPeaks(this.use(x));
  }

  async read(x: GpuVector, count: number): Promise<Float64Array[]> {
    return downloadRows(this.recorder, this.use(x), this.rows, count);
  }

  release(...items: readonly GpuKernel[]): void {
    for (const item of items) {
      if (this.live.delete(item)) this.recorder.lease.release(item.data, item.scales);
    }
  }

  dispose(): void {
    this.release(...this.live);
  }

  /** A released vector's buffer may hold another vector by now. */
  private use<Item extends GpuKernel>(item: Item): Item {
    if (this.live.has(item)) return item;
    this.recorder.lease.check();
    throw new Error('a GPU vector was used after its release');
  }

  private view(x: GpuVector, change: Partial<GpuVector>): GpuVector {
    const view = { ...this.use(x), ...change };
    for (const buffer of [x.data, x.scales]) this.recorder.lease.hold(buffer);
    this.live.add(view);
    return view;
  }

  private async recorded<Item extends GpuKernel>(item: Item): Promise<Item> {
    this.live.add(item);
    await this.recorder.throttle();
    return item;
  }
}
