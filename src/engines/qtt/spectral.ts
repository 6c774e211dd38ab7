// Convolution and the inverse of a circulant through QTT-FFT. A transform turns the rounding errors
// of its operand into noise of full rank, but keeps their 2-norm. So every result is rounded in
// that norm, to no less than its operands' errors.
import { maxAbs } from '../../base/arrays.js';
import type { Task } from '../../base/task.js';
import { finishWith } from '../../base/work.js';
import { singularCirculant } from '../engine.js';
import {
  fromHalfSpectrum,
  THRESHOLD_SHARE,
  toHalfSpectrum,
  type HalfSpectrum,
} from './half-spectrum.js';
import type { SketchSettings } from './product.js';
import { complexTimes, moduli, reciprocal, type ElementAlgebra } from './reciprocal.js';
import { norm, roundFrobenius } from './round-frobenius.js';
import { pad, subtrain, type Train } from './train.js';

interface Transformed {
  readonly spectrum: HalfSpectrum;
  /** The 2-norms of the vector and of its error. */
  readonly size: number;
  readonly error: number;
}

export interface SpectralKernel {
  readonly train: Train;
  transformed?: Transformed;
}

/** An inverse inherits errors from two products and their operands: in all, this many times that of one operation. */
const ERRORS_IN_AN_INVERSE = 4;

/** The error of each product, kept because it follows the operands: where they cancel, the product's size does not show it. */
const productErrors = new WeakMap<Train, number>();

export class Spectral {
  /** The error of one operation, relative to the 2-norm. */
  private readonly tolerance: number;

  constructor(
    private readonly algebra: ElementAlgebra,
    private readonly settings: SketchSettings,
    private readonly task: Task,
  ) {
    this.tolerance = settings.tolerance / THRESHOLD_SHARE;
  }

  private async transform(x: Train, bits: number): Promise<Transformed> {
    const size = await finishWith(this.task, norm(x));
    const error = Math.max(productErrors.get(x) ?? 0, this.tolerance * size);
    return {
      spectrum: await finishWith(this.task, toHalfSpectrum(pad(x, bits), error, this.settings)),
      size,
      error,
    };
  }

  /** The part that `select` takes of the circular product on twice the kernel's length. */
  async convolve(
    kernel: SpectralKernel,
    x: Train,
    select: (whole: Train) => Train,
  ): Promise<Train> {
    const bits = kernel.train.length + 1;
    const a = (kernel.transformed ??= await this.transform(kernel.train, bits));
    const b = await this.transform(x, bits);
    const error = Math.max(a.size * b.error, b.size * a.error);
    const allowed = new Float64Array(bits).fill(THRESHOLD_SHARE * error);
    const parts = await complexTimes(this.algebra, a.spectrum, b.spectrum, allowed);
    const product = { ...parts, nyquist: a.spectrum.nyquist * b.spectrum.nyquist };
    const result = select(
      await finishWith(this.task, fromHalfSpectrum(product, error, this.settings)),
    );
    productErrors.set(result, error);
    return result;
  }

  async trimInverse(inverse: Train, column: Train): Promise<Train> {
    const b = await finishWith(this.task, norm(inverse));
    const a = await finishWith(this.task, norm(subtrain(column, inverse.length, 0)));
    return finishWith(
      this.task,
      roundFrobenius(inverse, ERRORS_IN_AN_INVERSE * this.tolerance * a * b, this.settings.maxRank),
    );
  }

  async invertCirculant(column: Train): Promise<Train> {
    const { spectrum } = await this.transform(column, column.length);
    if (spectrum.nyquist === 0) throw singularCirculant();
    const inverse = {
      ...(await reciprocal(this.algebra, spectrum, this.tolerance / 2)),
      nyquist: 1 / spectrum.nyquist,
    };
    const error = (this.tolerance / THRESHOLD_SHARE) * maxAbs(await moduli(this.algebra, inverse));
    return finishWith(this.task, fromHalfSpectrum(inverse, error, this.settings));
  }
}
