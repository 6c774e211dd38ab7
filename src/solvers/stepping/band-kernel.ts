// The sum over the past, as a convolution whose input arrives one value at a time.
//
// After m values, with B the largest power of two that divides m, the last B values are added to the
// next B sums by one product of transforms. That covers each pair once, in O(n log² n) in all
// (the scheme of Hairer, Lubich and Schlichte). Pairs within one block are added directly.
import { ceilPowerOfTwo } from '../../base/bits.js';
import type { Work } from '../../base/work.js';
import {
  multiplyBySpectrum,
  NONE,
  prepareSpectrum,
  RIGHT_ANGLE,
  type Spectrum,
} from '../../engines/cpu/fft.js';
import { clear, copyIn, inPieces } from '../../engines/cpu/pieces.js';
import type { Workspace } from '../../engines/cpu/workspace.js';

export const BLOCK = 64;

/** A band with no more nodes than this needs no transforms. */
const DIRECT_NODES = 128;

/** The weights of one band, by age. Components of one order share it. */
export class BandKernel {
  private readonly lastAge: number;
  private readonly direct: boolean;
  private readonly spectra = new Map<number, Spectrum>();

  /** Only values at multiples of `spacing` count. `weights` starts at `firstAge`, which is at least 1. */
  constructor(
    private readonly space: Workspace,
    private readonly weights: Float64Array,
    private readonly firstAge: number,
    private readonly spacing: number,
  ) {
    this.lastAge = firstAge + weights.length - 1;
    this.direct = weights.length <= DIRECT_NODES * spacing;
  }

  /** Call for each step from 1 on. */
  addValue(step: number, value: number, sums: Float64Array): void {
    if (step % this.spacing !== 0) return;
    const { weights } = this;
    const start = step + this.firstAge;
    const reach = this.direct ? Infinity : Math.ceil(step / BLOCK) * BLOCK;
    const count = Math.min(reach, step + this.lastAge, sums.length - 1) - start + 1;
    for (let k = 0; k < count; k++) sums[start + k] += value * weights[k];
  }

  /** Call after `addValue` for each step that is a multiple of `BLOCK`, but the last step. */
  *addBlock(step: number, values: Float64Array, sums: Float64Array): Work {
    const size = Math.min(step & -step, ceilPowerOfTwo(this.lastAge));
    if (this.direct || 2 * size <= this.firstAge) return;
    const { space, spacing } = this;
    const spectrum = this.spectra.get(size) ?? (yield* this.prepare(size));
    const block = space.allocate(size);
    const { address } = block;
    const oldest = step - size + 1;
    if (spacing === 1) {
      yield* copyIn(space, address, values.subarray(oldest, step + 1));
    } else {
      yield* inPieces(size, (from, count) => {
        const input = space.view(address + 8 * from, count).fill(0);
        const start = oldest + from;
        for (let j = Math.ceil(start / spacing) * spacing; j < start + count; j += spacing) {
          input[j - start] = values[j];
        }
      });
    }
    yield* multiplyBySpectrum(
      space,
      spectrum,
      { re: address, im: NONE },
      { re: NONE, im: address },
    );
    yield* inPieces(Math.min(size, sums.length - 1 - step), (from, count) => {
      const output = space.view(address + 8 * from, count);
      for (let k = 0, j = step + 1 + from; k < count; k++, j++) sums[j] += output[k];
    });
    space.release(block);
  }

  /** The spectrum of ages 0 to 2 · size - 1. */
  private *prepare(size: number): Work<Spectrum> {
    const { space, firstAge } = this;
    const block = space.allocate(2 * size);
    const { address } = block;
    yield* clear(space, address, 2 * size);
    yield* copyIn(space, address + 8 * firstAge, this.weights.subarray(0, 2 * size - firstAge));
    const halves = { re: address, im: address + 8 * size };
    const spectrum = yield* prepareSpectrum(space, halves, size, RIGHT_ANGLE);
    space.release(block);
    this.spectra.set(size, spectrum);
    return spectrum;
  }
}
