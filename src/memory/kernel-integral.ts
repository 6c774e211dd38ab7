import { addProducts, dot, product } from '../math/matrices.js';
import type { Basis } from '../math/radau-basis.js';
import { withSum } from './blocks.js';
import type { KernelTree } from './kernel-tree.js';
import type { EchoingMemory, Interval, Skipped } from './memory.js';
import { Past } from './past.js';
import { plainRule } from './plain-rule.js';
import type { PreparedKernel } from './prepared-kernel.js';

/** Widths come from a ladder, except before a breakpoint. */
const MAX_KEPT_WIDTHS = 256;
/** An interval of the past this much narrower may fit between the nodes. */
const NARROW = 1 / 4;

/** The shares of the gap before the first node at which the first interval after a breakpoint is tested. */
const EARLY_PLACES = [2 ** -30, 2 ** -6, 2 ** -2];

/** From the signal to the result at the nodes, on the first interval after a breakpoint and on later ones. */
interface Rule {
  readonly opening: Float64Array;
  readonly later?: Float64Array;
  /** On later ones, the factors on the signal's value at the end of the interval before. */
  readonly onJump?: Float64Array;
}

/** The convolution of one signal with any kernel. */
export class KernelIntegral implements EchoingMemory {
  readonly tree: KernelTree;
  /** At each node: the result if the signal were zero on trial, and the sum of its terms' sizes, which sets its round-off. */
  readonly past: Float64Array;
  readonly magnitudes: Float64Array;
  /** From the signal to the result at the nodes of the interval on trial. */
  rule: Float64Array = new Float64Array(0);
  private readonly accepted: Past;
  private readonly rules = new Map<number, Rule>();
  private width = 0;
  private opens = true;
  /** The signal at the end of the accepted intervals. */
  private reached = 0;

  constructor(
    private readonly kernel: PreparedKernel,
    private readonly basis: Basis,
    private readonly tiesIntervals = true,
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

  begin({ offset, width }: Interval): void {
    const { nodes } = this.basis;
    this.width = width;
    this.opens = offset === 0;
    const { opening, later, onJump } = this.rules.get(width) ?? this.newRule(width);
    this.rule = later && !this.opens ? later : opening;
    for (let j = 0; j < nodes.length; j++) {
      this.past[j] = this.accepted.integral(nodes[j] * width);
      if (onJump && !this.opens) this.past[j] += onJump[j] * this.reached;
      this.magnitudes[j] = this.accepted.magnitude;
    }
  }

  apply(signal: Float64Array, out: Float64Array): void {
    out.set(this.past);
    addProducts(out, 1, this.rule, signal, this.basis.size);
  }

  accept(signal: Float64Array): void {
    this.push(this.width, this.basis.coefficientsOf(signal));
    this.reached = signal[signal.length - 1];
  }

  skipped(): Skipped[] {
    const { width } = this;
    const gap = this.basis.nodes[0];
    // After a jump, a short kernel's whole response may be over by the first node.
    const { stated, pieces } = this.kernel;
    const mayBeShort = stated.singularity === 0 && pieces.pieces[0].to < 8 * gap * width;
    const early = this.opens && mayBeShort ? EARLY_PLACES : [];
    const found = early.map((share) => ({ place: share * gap, width: gap * width }));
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

  private newRule(width: number): Rule {
    const plain = this.tree.plainUpTo(width);
    const rule = plain
      ? { opening: plainRule(plain, width, this.basis) }
      : this.ruleOfMoments(width);
    if (this.rules.size === MAX_KEPT_WIDTHS) this.rules.clear();
    this.rules.set(width, rule);
    return rule;
  }

  private ruleOfMoments(width: number): Rule {
    const { size, nodes, toCoefficients } = this.basis;
    const moments = new Float64Array(size * size);
    for (let j = 0; j < size; j++)
      this.tree.moments(0, nodes[j] * width, nodes[j], moments.subarray(j * size, (j + 1) * size));
    const opening = product(moments, toCoefficients, size);
    for (let j = 0; j < size; j++)
      withSum(opening.subarray(j * size, (j + 1) * size), moments[j * size], j);
    const isShort = Math.abs(moments[0]) > Math.abs(moments[size * (size - 1)]) / 2;
    if (!isShort || !this.tiesIntervals) return { opening };
    // The integral of kernel · lag up to the first node, in units of the width.
    const meanLag = nodes[0] * moments[0] - (moments[1] + moments[0]) / 2;
    return { opening, ...this.tied(opening, meanLag) };
  }

  /**
   * A kernel that has died out by the first node hides the past from all nodes. If its integral is
   * near 1, as in a renewal equation, nothing then fixes the level of y. So the signal's jump at the
   * start, which the true signal does not have, acts as it would in a discontinuous Galerkin method.
   */
  private tied(rule: Float64Array, meanLag: number): Required<Omit<Rule, 'opening'>> {
    const { size, toCoefficients } = this.basis;
    const toStart = this.basis.weightsAt(0, new Float64Array(size));
    const onJump = toStart.map((weight, j) => (meanLag * weight) / toCoefficients[j]);
    const later = rule.map((value, k) => value - onJump[Math.floor(k / size)] * toStart[k % size]);
    return { later, onJump };
  }
}
