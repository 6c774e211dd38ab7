import { bitsFor } from '../base/bits.js';
import type { Sequence } from '../base/sequence.js';
import { sequenceOf } from '../base/sequence.js';
import type { Task } from '../base/task.js';
import { finishWith, type Work } from '../base/work.js';
import { substitute } from '../cpu/plain-series.js';
import type { Contractor } from '../engine/contractor.js';
import { forRow, singularCirculant, type Engine, type PerRow } from '../engine/engine.js';
import { mass } from '../engine/levels.js';
import { compress } from './compress.js';
import { fromHalfSpectrum, toHalfSpectrum, type HalfSpectrum } from './half-spectrum.js';
import { multiplyTrains, type ProductKind, type SketchSettings } from './product.js';
import { complexTimes, reciprocal, type ElementAlgebra } from './reciprocal.js';
import { levelPeaks, roundLevels } from './round-levels.js';
import { mask } from './shifts.js';
import * as trains from './train.js';
import type { Train } from './train.js';
import { multiplyOnDevice } from './two-sided.js';

export interface QttSettings {
  /** The error allowed in each operation, relative to each level. */
  readonly roundoff: number;
  /** The error that the caller accepts in the end; loading may come this close when data is noisy. */
  readonly limit: number;
  readonly negligible?: Float64Array;
  readonly maxRank: number;
  readonly oversampling: number;
  readonly convolution?: 'direct' | 'fft';
  /** Where products are contracted; the CPU by default. */
  readonly contractor?: Contractor;
}

export interface QttKernel {
  readonly train: Train;
  spectrum?: HalfSpectrum;
}

/** Rounding floors are this share of the tolerance, of the terms summed: a cancelled level keeps no more of their errors. */
const FLOOR_SHARE = 1 / 256;
/** The round-off in an inverse, in units of the floor of its products. */
const INVERSE_NOISE = 100;

export class QttEngine implements Engine<Train, QttKernel, Train>, ElementAlgebra {
  readonly rows = 1;
  readonly directLength = 2 ** 8;
  readonly roundoff: number;

  constructor(
    private readonly settings: QttSettings,
    private readonly task: Task,
  ) {
    this.roundoff = Math.max(settings.roundoff, 8 * (settings.contractor?.roundoff ?? 0));
  }

  loosened(roundoff: number, negligible?: Float64Array): QttEngine {
    return new QttEngine(
      { ...this.settings, roundoff: Math.max(roundoff, this.roundoff), negligible },
      this.task,
    );
  }

  private finish<T>(work: Work<T>): Promise<T> {
    return finishWith(this.task, work);
  }

  private truncation(tolerance = this.roundoff): SketchSettings {
    const { maxRank, oversampling, negligible } = this.settings;
    const absolute = negligible && ((t: number): number => negligible[t + 1]);
    return {
      tolerance,
      floor: Math.max(2 * Number.EPSILON, FLOOR_SHARE * tolerance),
      absolute,
      maxRank,
      oversampling,
    };
  }

  private product(kind: ProductKind, a: Train, b: Train, tolerance?: number): Promise<Train> {
    const { contractor } = this.settings;
    return contractor
      ? multiplyOnDevice(contractor, kind, a, b, this.truncation(tolerance), this.task)
      : this.finish(multiplyTrains(kind, a, b, this.truncation(tolerance)));
  }

  /** The circular product with x, which is twice as long as the kernel. */
  private async productByFourier(kernel: QttKernel, x: Train): Promise<Train> {
    const settings = this.truncation();
    kernel.spectrum ??= await this.finish(
      toHalfSpectrum(trains.pad(kernel.train, x.length), settings),
    );
    const other = await this.finish(toHalfSpectrum(x, settings));
    const product = await complexTimes(this, kernel.spectrum, other, this.roundoff);
    return this.finish(
      fromHalfSpectrum({ ...product, nyquist: kernel.spectrum.nyquist * other.nyquist }, settings),
    );
  }

  times(a: Train, b: Train, tolerance: number): Promise<Train> {
    return this.product('element-wise', a, b, tolerance);
  }

  round(x: Train, tolerance?: number): Promise<Train> {
    return this.finish(roundLevels(x, this.truncation(tolerance)));
  }

  peaks(x: Train): Promise<Float64Array> {
    return this.finish(levelPeaks(x));
  }

  load([sequence]: readonly Sequence[], length: number): Promise<Train> {
    const { limit, maxRank } = this.settings;
    return this.finish(
      compress(sequence, bitsFor(length), {
        tolerance: this.roundoff,
        limit: Math.max(limit, 4 * this.roundoff),
        maxRank,
      }),
    );
  }

  length(x: Train): number {
    return 2 ** x.length;
  }

  leading(x: Train, length: number): Train {
    return trains.subtrain(x, bitsFor(length), 0);
  }

  upperHalf(x: Train): Train {
    return trains.subtrain(x, x.length - 1, 1);
  }

  pad(x: Train, length: number): Train {
    return trains.pad(x, bitsFor(length));
  }

  mask(x: Train, count: number): Train {
    return mask(x, count);
  }

  async concat(lower: Train, upper: Train): Promise<Train> {
    return trains.concat(lower, upper);
  }

  /**
   * The products A·B cancel, and leave round-off of the size of A's entries on every level of B.
   * Kept, it would fill the ranks. B damps its slow parts, and A would magnify an error there, so
   * long blocks are held tighter, and on average: the rest of that round-off is short spikes.
   */
  async trimInverse(inverse: Train, column: Train): Promise<Train> {
    const [a, size] = [await this.peaks(column), mass(await this.peaks(inverse))];
    const settings = this.truncation();
    const gains = Array.from(a, (_, slot) => Math.min(1, (size * mass(a, slot + 1)) ** -0.5));
    const absolute = (t: number, bond: number): number =>
      INVERSE_NOISE * settings.floor * (size * a[t + 1]) * size * gains[bond];
    return this.finish(
      multiplyTrains('element-wise', inverse, trains.constantTrain(1, inverse.length), {
        ...settings,
        absolute,
        onAverage: true,
      }),
    );
  }

  combine(terms: readonly (readonly [PerRow, Train])[]): Promise<Train> {
    return this.round(
      trains.add(...terms.map(([weight, x]) => trains.scale(x, forRow(weight, 0)))),
    );
  }

  async scaleByPowers(x: Train, rate: PerRow): Promise<Train> {
    return trains.scaleByPowers(x, forRow(rate, 0));
  }

  async prepare(train: Train): Promise<QttKernel> {
    return { train };
  }

  async multiply(kernel: QttKernel, x: Train, factor = 1): Promise<Train> {
    const product =
      this.settings.convolution === 'fft'
        ? trains.subtrain(await this.wholeProduct(kernel, x), x.length, 0)
        : await this.product('causal', kernel.train, x);
    return trains.scale(product, factor);
  }

  wholeProduct(kernel: QttKernel, x: Train): Promise<Train> {
    const padded = trains.pad(x, x.length + 1);
    if (this.settings.convolution === 'fft') return this.productByFourier(kernel, padded);
    return this.product('causal', trains.pad(kernel.train, padded.length), padded);
  }

  async middleProduct(kernel: QttKernel, x: Train): Promise<Train> {
    if (this.settings.convolution === 'fft')
      return this.upperHalf(await this.productByFourier(kernel, x));
    return this.product('middle', x, kernel.train);
  }

  async invertDirectly(column: Train): Promise<Train> {
    const { contractor } = this.settings;
    const entries = contractor
      ? await contractor.expand(column)
      : trains.leftInterface(column).data;
    const inverse = await this.finish(substitute(entries, Float64Array.of(1)));
    return this.load([sequenceOf(inverse)], inverse.length);
  }

  async invertCirculant(column: Train): Promise<Train> {
    const spectrum = await this.finish(toHalfSpectrum(column, this.truncation()));
    if (spectrum.nyquist === 0) throw singularCirculant();
    const inverse = { ...(await reciprocal(this, spectrum)), nyquist: 1 / spectrum.nyquist };
    return this.finish(fromHalfSpectrum(inverse, this.truncation()));
  }

  async levelPeaks(x: Train): Promise<Float64Array[]> {
    return [await this.peaks(x)];
  }

  async read(x: Train): Promise<Train[]> {
    return [x];
  }

  // Trains are plain objects, which the garbage collector frees.
  release(): void {}
  dispose(): void {}
}
