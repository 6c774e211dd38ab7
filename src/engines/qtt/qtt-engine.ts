import { maxAbs } from '../../base/arrays.js';
import { bitsFor } from '../../base/bits.js';
import { sequenceOf, type Sequence } from '../../base/sequence.js';
import type { Task } from '../../base/task.js';
import { finishWith, type Work } from '../../base/work.js';
import { substitute } from '../../math/plain-series.js';
import type { Contractor } from '../contractor.js';
import { forRow, type Engine, type PerRow } from '../engine.js';
import { oneNorm } from '../levels.js';
import { compress } from './compress.js';
import { FOURIER_ROUNDOFF } from './fourier.js';
import { Spectral, type SpectralKernel } from './spectral.js';
import { THRESHOLD_SHARE } from './half-spectrum.js';
import { pinnedProbes } from './pinned-probes.js';
import {
  multiplyTrains,
  productError,
  roundOnAverage,
  WIDE_OVERSAMPLING,
  type ProductKind,
  type SketchSettings,
} from './product.js';
import type { ElementAlgebra } from './reciprocal.js';
import { levelPeaks, roundLevels } from './round-levels.js';
import type { ScanSettings } from './scan.js';
import { mask } from './shifts.js';
import * as trains from './train.js';
import type { Train } from './train.js';
import { multiplyOnDevice } from './two-sided.js';

export interface QttSettings {
  /** The error allowed in each operation, relative to each level. */
  readonly roundoff: number;
  /** The error that the caller accepts in the end; loading may come this close when data is noisy. */
  readonly limit: number;
  readonly maxRank: number;
  readonly oversampling: number;
  /** For results that are checked afterwards: see `Truncation`. */
  readonly slack?: number;
  /** Set where nothing checks a product afterwards. It then keeps the kernel's spikes, and the CPU checks a device. */
  readonly unchecked?: boolean;
  readonly convolution?: 'direct' | 'fft';
  /** Where products are contracted; the CPU by default. */
  readonly contractor?: Contractor;
  /** Functions are sampled sparsely. This checks them at evenly spaced indices too. */
  readonly check?: ScanSettings;
}

export type QttKernel = SpectralKernel;

/** Where terms cancel, a level is resolved no more finely than this share of `roundoff` times the terms' size. */
const FLOOR_SHARE = 1 / 256;
/** The round-off in an inverse, in units of the floor of its products. */
const INVERSE_NOISE = 100;
/** Transforms are accurate in the 2-norm only, which is weak on a long tail, so they get more digits. */
const FOURIER_SHARE = 1 / 5;

/** `roundoff` is ordinarily a hundredth of the limit. Below this share, the caller has asked for extra digits. */
const FINE_SHARE = 1 / 500;

/** The error of a product on a device, in units of the round-off of its arithmetic. */
const DEVICE_ROUNDINGS = 8;

function floorOf(roundoff: number): number {
  return Math.max(2 * Number.EPSILON, FLOOR_SHARE * roundoff);
}

export class QttEngine implements Engine<Train, QttKernel, Train> {
  readonly rows = 1;
  readonly directLength = 2 ** 8;
  readonly roundoff: number;
  private readonly truncation: SketchSettings;
  /** For `trimInverse`, which needs only rough sizes. Every doubling has the same column, and the last inverse as its lower half. */
  private readonly roughPeaks = new WeakMap<Train, Float64Array>();

  constructor(
    private readonly settings: QttSettings,
    private readonly task: Task,
    looser: Partial<SketchSettings> = {},
  ) {
    const { roundoff, maxRank, oversampling, slack, contractor } = settings;
    const tolerance = Math.max(roundoff, DEVICE_ROUNDINGS * (contractor?.roundoff ?? 0));
    const floor = Math.max(floorOf(tolerance), contractor?.roundoff ?? 0);
    this.truncation = { tolerance, floor, maxRank, oversampling, slack, ...looser };
    this.roundoff = this.truncation.tolerance;
  }

  withTolerance(roundoff: number, negligible?: Float64Array): QttEngine {
    const tolerance = Math.max(roundoff, this.roundoff);
    // An absolute allowance takes the place of a higher floor, which would follow the operands.
    const floor = Math.max(this.truncation.floor, negligible ? 0 : floorOf(tolerance));
    const absolute = negligible && ((t: number): number => negligible[t + 1]);
    return new QttEngine(this.settings, this.task, { tolerance, floor, absolute });
  }

  tightened(wanted: number): QttEngine {
    const { contractor, ...settings } = this.settings;
    const roundoff = Math.max(wanted, 4 * Number.EPSILON);
    const isFineEnough = contractor && DEVICE_ROUNDINGS * contractor.roundoff <= roundoff;
    return new QttEngine(
      {
        ...settings,
        roundoff,
        oversampling: WIDE_OVERSAMPLING,
        slack: 1,
        unchecked: true,
        contractor: isFineEnough ? contractor : undefined,
      },
      this.task,
    );
  }

  private finish<T>(work: Work<T>): Promise<T> {
    return finishWith(this.task, work);
  }

  private product(
    kind: ProductKind,
    a: Train,
    b: Train,
    settings = this.truncation,
  ): Promise<Train> {
    const { contractor } = this.settings;
    return contractor
      ? multiplyOnDevice(contractor, kind, a, b, settings, this.task)
      : this.finish(multiplyTrains(kind, a, b, settings));
  }

  private async finalProduct(a: Train, b: Train): Promise<Train> {
    const watching = async (train: Train): Promise<SketchSettings> => ({
      ...this.truncation,
      pinned: await this.finish(pinnedProbes(train)),
    });
    if (!this.settings.contractor) return this.product('causal', a, b, await watching(a));
    // A device judges blocks by their root mean square alone, so it may lose spikes or add its own.
    const rough = await this.product('causal', a, b);
    const [peaks] = await this.levelPeaks(rough);
    const absolute = (t: number): number => this.roundoff * peaks[t + 1];
    const settings = { ...(await watching(trains.add(a, rough))), absolute };
    return trains.add(rough, await this.finish(productError(a, b, rough, settings)));
  }

  private spectral(): Spectral {
    const tolerance = Math.max(FOURIER_ROUNDOFF, THRESHOLD_SHARE * FOURIER_SHARE * this.roundoff);
    const settings = {
      ...this.truncation,
      tolerance,
      floor: floorOf(tolerance),
      slack: 1,
      absolute: undefined,
    };
    const within = (allowed: Float64Array): SketchSettings => ({
      ...settings,
      absolute: (t) => allowed[t + 1],
    });
    const algebra: ElementAlgebra = {
      times: (a, b, allowed) => this.product('element-wise', a, b, within(allowed)),
      round: (x, allowed) => this.finish(roundLevels(x, within(allowed))),
      peaks: (x) => this.finish(levelPeaks(x)),
    };
    return new Spectral(algebra, settings, this.task);
  }

  load([sequence]: readonly Sequence[], length: number): Promise<Train> {
    const { limit, maxRank, check } = this.settings;
    const settings = {
      tolerance: this.roundoff,
      limit: Math.max(limit, 4 * this.roundoff),
      maxRank,
      check,
      // A caller who goes this far below the limit needs every digit that the function has.
      mayBeExact: this.settings.unchecked && this.roundoff < limit * FINE_SHARE,
    };
    return this.finish(compress(sequence, bitsFor(length), settings));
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
    const [joined, known] = [trains.concat(lower, upper), this.roughPeaks.get(lower)];
    if (known)
      this.roughPeaks.set(
        joined,
        Float64Array.of(...known, maxAbs(await this.roughPeaksOf(upper))),
      );
    return joined;
  }

  /**
   * Rounds away the noise in an inverse B, which would otherwise raise its rank at every step. The
   * products A·B cancel, and so leave round-off of the size of A's entries on every level of B.
   * An error that is spread over a long block is magnified most by A, so longer blocks get a tighter
   * threshold. Blocks are judged by their root mean square, which lets short spikes of noise go.
   */
  async trimInverse(inverse: Train, column: Train): Promise<Train> {
    if (this.settings.convolution === 'fft') return this.spectral().trimInverse(inverse, column);
    const [a, b] = [await this.roughPeaksOf(column), await this.roughPeaksOf(inverse)];
    const size = oneNorm(b);
    const gains = a.map((_, slot) => Math.min(1, (size * oneNorm(a, slot + 1)) ** -0.5));
    const noise = INVERSE_NOISE * this.truncation.floor * size;
    const absolute = (t: number, bond: number): number =>
      Math.max(noise * (size * a[t + 1]) * gains[bond], this.truncation.absolute?.(t, bond) ?? 0);
    const trimmed = await this.finish(roundOnAverage(inverse, { ...this.truncation, absolute }));
    this.roughPeaks.set(trimmed, b);
    return trimmed;
  }

  private async roughPeaksOf(x: Train): Promise<Float64Array> {
    const peaks = this.roughPeaks.get(x) ?? (await this.finish(levelPeaks(x)));
    this.roughPeaks.set(x, peaks);
    return peaks;
  }

  combine(terms: readonly (readonly [PerRow, Train])[]): Promise<Train> {
    const sum = trains.add(...terms.map(([weight, x]) => trains.scale(x, forRow(weight, 0))));
    return this.finish(roundLevels(sum, this.truncation));
  }

  async scaleByPowers(x: Train, rate: PerRow): Promise<Train> {
    return trains.scaleByPowers(x, forRow(rate, 0));
  }

  async prepare(train: Train): Promise<QttKernel> {
    return { train };
  }

  async multiply(kernel: QttKernel, x: Train, factor = 1): Promise<Train> {
    if (this.settings.unchecked)
      return trains.scale(await this.finalProduct(kernel.train, x), factor);
    if (this.settings.convolution !== 'fft')
      return trains.scale(await this.product('causal', kernel.train, x), factor);
    return this.spectral().convolve(kernel, x, (whole) =>
      trains.scale(trains.subtrain(whole, x.length, 0), factor),
    );
  }

  wholeProduct(kernel: QttKernel, x: Train): Promise<Train> {
    if (this.settings.convolution === 'fft')
      return this.spectral().convolve(kernel, x, (whole) => whole);
    return this.product(
      'causal',
      trains.pad(kernel.train, x.length + 1),
      trains.pad(x, x.length + 1),
    );
  }

  middleProduct(kernel: QttKernel, x: Train): Promise<Train> {
    if (this.settings.convolution === 'fft')
      return this.spectral().convolve(kernel, x, (whole) => this.upperHalf(whole));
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

  invertCirculant(column: Train): Promise<Train> {
    return this.spectral().invertCirculant(column);
  }

  async levelPeaks(x: Train): Promise<Float64Array[]> {
    return [await this.finish(levelPeaks(x))];
  }

  async read(x: Train): Promise<Train[]> {
    return [x];
  }

  // Trains are plain objects, which the garbage collector frees.
  release(): void {}
  dispose(): void {}
}
