import { addProducts, dot, product } from '../math/matrices.js';
import type { Basis } from '../math/radau-basis.js';
import type { KernelTree } from './kernel-tree.js';
import type { EchoingMemory, Interval, Skipped } from './memory.js';
import { Past } from './past.js';
import type { PreparedKernel } from './prepared-kernel.js';

/** Widths come from a ladder, except before a breakpoint. */
export const MAX_KEPT_WIDTHS = 256;
/** An interval of the past this much narrower may fit between the nodes. */
const NARROW = 1 / 4;

/** The convolution of one signal with any kernel. */
export class KernelIntegral implements EchoingMemory {
  readonly tree: KernelTree;
  /** At each node: the result if the signal were zero on trial, and the sum of its terms' sizes, which sets its round-off. */
  readonly past: Float64Array;
  readonly magnitudes: Float64Array;
  /** From the signal to the result at the nodes of the interval on trial. */
  rule: Float64Array = new Float64Array(0);
  private readonly accepted: Past;
  private readonly rules = new Map<number, Float64Array>();
  private width = 0;

  constructor(
    private readonly kernel: PreparedKernel,
    private readonly basis: Basis,
  ) {
    this.tree = kernel.treeFor(basis.size);
    this.accepted = new Past(this.tree);
    this.past = new Float64Array(basis.size);
    this.magnitudes = new Float64Array(basis.size);
  }

  /** Adds an interval with these Legendre coefficients to the past. */
  push(width: number, coefficients: Float64Array): void {
    this.accepted.push(width, coefficients);
  }

  begin({ width }: Interval): void {
    const { nodes } = this.basis;
    this.width = width;
    this.rule = this.rules.get(width) ?? this.newRule(width);
    for (let j = 0; j < nodes.length; j++) {
      this.past[j] = this.accepted.integral(nodes[j] * width);
      this.magnitudes[j] = this.accepted.magnitude;
    }
  }

  apply(signal: Float64Array, out: Float64Array): void {
    out.set(this.past);
    addProducts(out, 1, this.rule, signal, this.basis.size);
  }

  accept(signal: Float64Array): void {
    this.push(this.width, this.basis.coefficientsOf(signal));
  }

  skipped(): Skipped[] {
    const { width } = this;
    const found: Skipped[] = [];
    for (const { from, to } of this.kernel.spikes) {
      if (to - from > NARROW * width) continue;
      const spike = (from + to) / 2;
      let previous = -Infinity;
      for (const lag of this.accepted.narrowIntervals(spike - width, spike, NARROW * width)) {
        if (lag - previous < to - from) continue;
        previous = lag;
        found.push({ place: (spike - lag) / width, width: NARROW * width });
      }
    }
    return found;
  }

  applyAt(place: number, signal: Float64Array, out: Float64Array): void {
    const { size } = this.basis;
    const row = this.tree.moments(0, place * this.width, place, new Float64Array(size));
    const local = dot(row, 0, this.basis.coefficientsOf(signal), 0, size);
    out[0] = this.accepted.integral(place * this.width) + local;
  }

  private newRule(width: number): Float64Array {
    const { size, nodes, toCoefficients } = this.basis;
    const moments = new Float64Array(size * size);
    for (let j = 0; j < size; j++)
      this.tree.moments(0, nodes[j] * width, nodes[j], moments.subarray(j * size, (j + 1) * size));
    const rule = product(moments, toCoefficients, size);
    if (this.rules.size === MAX_KEPT_WIDTHS) this.rules.clear();
    this.rules.set(width, rule);
    return rule;
  }
}
