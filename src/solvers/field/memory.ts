// The past of a field, for its fractional integrals. The latest interval is kept as it is. All earlier
// ones are kept as integrals against decaying exponentials, of which only those that outlive the
// latest interval are needed: about log2(tEnd / width) a cell, times the rates an octave.
import { exponentialMoments } from '../../math/legendre.js';
import type { Basis } from '../../math/radau-basis.js';
import { kernelWeights, powerKernel, rateOf } from '../../memory/exponentials.js';
import type { FieldBackend, Stack } from './backend.js';

/** Exponentials are allocated and freed in stacks of this many. */
const BLOCK = 8;

export interface TimeScheme {
  readonly basis: Basis;
  /** Of the kernels, relative to their values. */
  readonly accuracy: number;
  /** At least tEnd. Rates are powers of two over it, so passes that differ in it differ in their errors. */
  readonly span: number;
}

export class Memory {
  /** The values at the nodes of the latest interval. */
  readonly latest: Stack;
  latestWidth = 0;
  private readonly blocks: Stack[] = [];
  private readonly perOctave: number;
  private readonly slowest: number;
  private readonly blockSize: number;

  /** An ordinary integral, of order 1, needs only the rate 0. */
  constructor(
    private readonly backend: FieldBackend,
    private readonly scheme: TimeScheme,
    private readonly isFractional: boolean,
  ) {
    const { accuracy, basis } = scheme;
    this.latest = backend.allocate(basis.size);
    this.perOctave = accuracy >= 1e-6 ? 1 : accuracy >= 1e-12 ? 2 : 3;
    // The slow tail is interpolated at five rates, with an error of about (slowest · span)^5 / 10.
    this.slowest = -this.perOctave * Math.ceil(Math.log2(0.1 / accuracy) / 5);
    this.blockSize = isFractional ? BLOCK : 1;
  }

  /** Adds `factor` times the past's share of the integral, at the nodes of the next interval. */
  addIntegral(out: Stack, factor: number, order: number, width: number): void {
    if (this.latestWidth === 0) return;
    const { backend, blockSize } = this;
    const { nodes, size } = this.scheme.basis;
    const near = powerKernel(order, nodes[0] * width, this.latestWidth + width);
    const matrix = new Float64Array(size * size);
    near.rates.forEach((rate, m) => {
      const gains = this.gains(rate);
      for (let i = 0; i < size; i++) {
        const share = factor * near.weights[m] * Math.exp(-rate * width * nodes[i]);
        for (let j = 0; j < size; j++) matrix[i * size + j] += share * gains[j];
      }
    });
    backend.combine(out, matrix, this.latest, out);
    const weights = this.weightsOf(order);
    this.blocks.slice(0, order === 1 ? 1 : undefined).forEach((block, b) => {
      const shares = new Float64Array(size * blockSize).map((_, entry) => {
        const m = b * blockSize + (entry % blockSize);
        return (
          factor *
          weights[m] *
          Math.exp(-this.rate(m) * width * nodes[Math.floor(entry / blockSize)])
        );
      });
      backend.combine(out, shares, block, out);
    });
  }

  /** Takes in an interval, whose values at the nodes are matrix · from. */
  advance(width: number, matrix: Float64Array, from: Stack): void {
    const { backend, blocks, blockSize } = this;
    const faded = Math.log(10 / this.scheme.accuracy);
    let count = this.latestWidth > 0 ? 1 : 0;
    while (count > 0 && this.isFractional && this.rate(count * blockSize) * width < faded) count++;
    for (const block of blocks.splice(count)) backend.free(block);
    for (let b = 0; b < count; b++) {
      blocks[b] ??= backend.allocate(blockSize);
      const rates = Array.from({ length: blockSize }, (_, k) => this.rate(b * blockSize + k));
      const decays = Float64Array.from(rates, (rate) => Math.exp(-rate * width));
      const gains = rates.flatMap((rate, k) =>
        Array.from(this.gains(rate), (gain) => decays[k] * gain),
      );
      backend.combine(blocks[b], Float64Array.from(gains), this.latest, blocks[b], decays);
    }
    backend.combine(this.latest, matrix, from);
    this.latestWidth = width;
  }

  private rate(m: number): number {
    return m === 0 ? 0 : rateOf(this.slowest + m - 1, this.perOctave) / this.scheme.span;
  }

  private weightsOf(order: number): Float64Array {
    const count = (this.blocks.length + 2) * BLOCK;
    if (order === 1) return new Float64Array(count).fill(1, 0, 1);
    const scale = this.scheme.span ** (order - 1);
    return kernelWeights(order, this.slowest, count, this.perOctave).map(
      (weight) => scale * weight,
    );
  }

  /** What the value at each node of the latest interval adds to an exponential by its end. */
  private gains(rate: number): Float64Array {
    const { size, toCoefficients } = this.scheme.basis;
    const [moments, gains] = [new Float64Array(size), new Float64Array(size)];
    exponentialMoments(rate * this.latestWidth, size, moments);
    for (let n = 0; n < size; n++)
      for (let j = 0; j < size; j++)
        gains[j] += this.latestWidth * moments[n] * toCoefficients[n * size + j];
    return gains;
  }
}
