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
    let sum = 0;
    this.magnitude = 0;
    for (let k = this.trees.length - 1; k >= 0; lag += this.trees[k--].width) {
      sum += this.against(this.trees[k], lag);
    }
    return sum;
  }

  private against(block: Block, lag: number): number {
    let sum = this.kernel.against(block, lag);
    if (sum === undefined && block.parts) {
      const [near, far] = block.parts;
      return this.against(near, lag) + this.against(far, lag + near.width);
    }
    if (sum === undefined) {
      const coefficients = block.coefficients as Float64Array;
      const moments = (this.scratch[coefficients.length] ??= coefficients.slice());
      this.kernel.moments(lag, block.width, 1, moments);
      sum = dot(moments, 0, coefficients, 0, moments.length);
      this.magnitude += (this.kernel.leverage * maxAbs(coefficients)) / 4;
    }
    this.magnitude += Math.abs(sum);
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
