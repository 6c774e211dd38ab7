// The accepted intervals of a solution, in binary trees of blocks. Lags are sums of widths, never
// differences of times, so they stay exact beside a singular kernel however short the intervals are.
import { maxAbs } from '../base/arrays.js';
import { legendreValues } from '../math/legendre.js';
import { dot } from '../math/matrices.js';
import type { Block, BlockRule } from './blocks.js';
import type { KernelTree } from './kernel-tree.js';

export class Past {
  /** After `integral`: the sum of its terms' sizes, which sets its round-off. */
  magnitude = 0;
  /** Oldest first. Their numbers of intervals are the binary digits of the total. */
  private readonly trees: Block[] = [];
  private readonly polynomials = new Map<Block, Float64Array>();
  private readonly scratch: Float64Array;

  constructor(
    private readonly kernel: KernelTree,
    private readonly rule: BlockRule,
    terms: number,
  ) {
    this.scratch = new Float64Array(terms);
  }

  private valueOf(coefficients: Float64Array, u: number): number {
    return dot(legendreValues(u, this.scratch), 0, coefficients, 0, coefficients.length);
  }

  /** Adds an interval with these Legendre coefficients. */
  push(width: number, coefficients: Float64Array): void {
    let block: Block = {
      width,
      weights: this.rule.sample(width, (u) => this.valueOf(coefficients, 1 - u)),
    };
    this.polynomials.set(block, coefficients);
    for (let count = this.polynomials.size; count % 2 === 0; count /= 2) {
      block = this.rule.merge(block, this.trees.pop() as Block);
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
      const coefficients = this.polynomials.get(block) as Float64Array;
      const moments = this.kernel.moments(lag, block.width, 1, this.scratch);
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
