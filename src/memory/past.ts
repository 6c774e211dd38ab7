// The accepted intervals of a solution, in binary trees of blocks. Lags are sums of widths, never
// differences of times, so they stay exact beside a singular kernel however short the intervals are.
import { maxAbs } from '../base/arrays.js';
import { dot } from '../math/matrices.js';
import type { Block } from './blocks.js';
import type { KernelTree } from './kernel-tree.js';

export class Past {
  /** After `integral`: the sum of its terms' sizes, which sets its round-off. */
  magnitude = 0;
  /** Oldest first. Their numbers of intervals are the binary digits of the total. */
  private readonly trees: Block[] = [];
  private count = 0;
  /** The blocks that `integral` has yet to add. */
  private readonly open: Block[] = [];
  private readonly scratch: Float64Array[] = [];

  constructor(private readonly kernel: KernelTree) {}

  /** Adds an interval with these Legendre coefficients. */
  push(width: number, coefficients: Float64Array): void {
    const { kernel } = this;
    const weights = kernel.rule.fromSeries(width, coefficients);
    let block = kernel.describe({ width, weights, parts: undefined, coefficients });
    for (let count = ++this.count; count % 2 === 0; count /= 2) {
      block = kernel.describe(kernel.rule.merge(block, this.trees.pop() as Block));
    }
    this.trees.push(block);
  }

  /** The integral of the kernel times the whole past, at `lag` after its end. */
  integral(lag: number): number {
    const { kernel, open } = this;
    let sum = 0;
    let magnitude = 0;
    let count = 0;
    for (const tree of this.trees) open[count++] = tree;
    // From the nearest block to the farthest, taking apart those over which the kernel is not smooth.
    while (count > 0) {
      const block = open[--count];
      let term = kernel.against(block, lag);
      if (Number.isNaN(term) && block.parts) {
        open[count++] = block.parts[1];
        open[count++] = block.parts[0];
        continue;
      }
      if (Number.isNaN(term)) {
        const coefficients = block.coefficients as Float64Array;
        const moments = (this.scratch[coefficients.length] ??= coefficients.slice());
        term = dot(
          kernel.moments(lag, block.width, 1, moments),
          0,
          coefficients,
          0,
          moments.length,
        );
        magnitude += (kernel.cutSensitivity * maxAbs(coefficients)) / 4;
      }
      sum += term;
      magnitude += Math.abs(term);
      lag += block.width;
    }
    this.magnitude = magnitude;
    return sum;
  }

  /** The lags, ascending and between `from` and `to`, of the middles of intervals that are narrower than `narrow`. */
  narrowIntervals(from: number, to: number, narrow: number): number[] {
    const middles: number[] = [];
    const search = ({ width, parts }: Block, lag: number): void => {
      if (lag >= to || lag + width <= from) return;
      if (parts) {
        search(parts[0], lag);
        search(parts[1], lag + parts[0].width);
      } else if (width < narrow && lag + width / 2 > from && lag + width / 2 < to)
        middles.push(lag + width / 2);
    };
    for (let k = this.trees.length - 1, lag = 0; k >= 0; lag += this.trees[k--].width)
      search(this.trees[k], lag);
    return middles;
  }
}
