// Integrals of the kernel times a polynomial over any range of lags, from a tree of its pieces.
import { gamma } from '../math/gamma.js';
import { pieceAt, type KernelPieces } from './kernel-pieces.js';
import { legendreIntegrals } from '../math/legendre.js';
import type { Block, BlockRule } from './blocks.js';

export class KernelTree {
  /** Points visited and kernel calls so far: the measure of work. */
  work = 0;
  /** After `moments`: the largest |kernel| · lag at a cut through a piece. Rounding the lag there changes the integral by ε times this. */
  cutSensitivity = 0;
  /** The rule collected last: `count` places and their weights, and room for a recurrence. */
  private count = 0;
  private places: Float64Array = new Float64Array(0);
  private masses: Float64Array = new Float64Array(0);
  private before: Float64Array = new Float64Array(0);
  private readonly root: Block;
  /** For the pieces that have been asked about: whether the kernel is smooth across their far edge. */
  private readonly smoothEdges: (boolean | undefined)[] = [];
  /** Beyond this lag the kernel is zero. */
  protected readonly longest: number;
  /** Before this lag the kernel is a pure power. */
  private readonly firstEdge: number;
  /** The weights of t^-singularity on [0, 1]. */
  private readonly powerWeights: Float64Array;

  constructor(
    private readonly kernel: KernelPieces,
    private readonly singularity: number,
    readonly rule: BlockRule,
  ) {
    this.firstEdge = kernel.pieces[0].from;
    this.longest = kernel.pieces[kernel.pieces.length - 1].to;
    this.root = this.build(0, kernel.pieces.length);
    const mirrored = legendreIntegrals(1 - singularity, 1, new Float64Array(rule.size));
    this.powerWeights = rule.fromMoments(
      mirrored.map((value, n) => (-1) ** n * value * gamma(1 - singularity)),
    );
  }

  private build(first: number, end: number): Block {
    const middle = (first + end) >> 1;
    if (middle > first) return this.rule.merge(this.build(first, middle), this.build(middle, end));
    const { from, to } = this.kernel.pieces[first];
    const width = to - from;
    return { width, weights: this.rule.sample(width, (u) => this.kernel.at(from + u * width)) };
  }

  /** Lets the tree add what it needs to a block of a signal's past. */
  describe(block: Block): Block {
    return block;
  }

  /** The integral of the kernel times a block that starts at `lag`; NaN unless the kernel is smooth over it. */
  against({ width, weights }: Block, lag: number): number {
    if (lag >= this.longest) return 0;
    const { at } = this.kernel;
    const isPower = lag < this.firstEdge;
    if (isPower ? width > Math.min(lag, this.firstEdge - lag) : !this.isSmoothOver(lag, width))
      return NaN;
    const { nodes } = this.rule;
    let sum = 0;
    for (let q = 0; q < nodes.length; q++) {
      const t = lag + nodes[q] * width;
      sum += weights[q] * (isPower ? this.power(t) : at(t));
    }
    this.work += nodes.length;
    return sum;
  }

  private isSmoothOver(lag: number, width: number): boolean {
    const { pieces, isOnePiece } = this.kernel;
    const index = pieceAt(pieces, lag);
    const { from, to } = pieces[index];
    if (width <= to - lag) return true;
    if (index === pieces.length - 1) return false;
    // Most edges are no corners. Across those, a block need not be taken apart.
    const reach = Math.min(to - from, pieces[index + 1].to - to) / 2;
    if (to - lag > reach || width > to - lag + reach) return false;
    return (this.smoothEdges[index] ??= isOnePiece(to - reach, to + reach));
  }

  /** The kernel, if up to this lag it is a polynomial with no power of the lag. */
  plainUpTo(lag: number): KernelPieces['at'] | undefined {
    const { pieces, at } = this.kernel;
    return this.singularity === 0 && lag <= pieces[0].to && this.firstEdge < Number.EPSILON * lag
      ? at
      : undefined;
  }

  /** Sets `out[n]` to the integral of the kernel times P_n(u), where u falls from `start` to 0 over [lag, lag + width]. */
  moments(lag: number, width: number, start: number, out: Float64Array): Float64Array {
    this.gather(lag, width);
    const { places, masses, count } = this;
    const before = this.before.fill(0, 0, count);
    for (let i = 0; i < count; i++) places[i] = 2 * start * (1 - places[i] / width) - 1;
    // Bonnet's recurrence for all points at once, with their weights carried along.
    for (let n = 0; n < out.length; n++) {
      const b = n / (n + 1);
      const a = 1 + b;
      let sum = 0;
      for (let i = 0; i < count; i++) {
        const value = masses[i];
        sum += value;
        masses[i] = a * places[i] * value - b * before[i];
        before[i] = value;
      }
      out[n] = sum;
    }
    return out;
  }

  /** The integral of the kernel times e^(-rate · lag) up to `reach`, to a few digits if rate · reach is some 20 at most. */
  transform(rate: number, reach: number): number {
    this.gather(0, reach);
    let sum = 0;
    for (let i = 0; i < this.count; i++) sum += this.masses[i] * Math.exp(-rate * this.places[i]);
    return sum;
  }

  /**
   * Collects a rule that integrates the kernel times any polynomial over [lag, lag + width]. Its
   * places count from `lag`, so that a short range at a long lag keeps its width exactly.
   */
  private gather(lag: number, width: number): void {
    this.count = this.cutSensitivity = 0;
    this.descend(this.root, 0, this.kernel.pieces.length, lag, width);
    const early = Math.min(width, this.firstEdge - lag);
    if (lag === 0) {
      return this.add(
        0,
        early,
        this.powerWeights,
        this.kernel.atZero * early ** (1 - this.singularity),
      );
    }
    for (let from = 0; from < early; from = 2 * from + lag) {
      this.addGauss(lag, from, Math.min(early, 2 * from + lag), (t) => this.power(t));
    }
  }

  private descend(block: Block, first: number, end: number, lag: number, width: number): void {
    const { pieces, at } = this.kernel;
    const from = pieces[first].from - lag;
    const to = pieces[end - 1].to - lag;
    if (to <= 0 || from >= width) return;
    if (from >= 0 && to <= width) return this.add(from, to - from, block.weights, 1);
    if (block.parts) {
      this.descend(block.parts[0], first, (first + end) >> 1, lag, width);
      return this.descend(block.parts[1], (first + end) >> 1, end, lag, width);
    }
    const middle = lag + (Math.max(0, from) + Math.min(width, to)) / 2;
    this.cutSensitivity = Math.max(this.cutSensitivity, Math.abs(at(middle)) * middle);
    this.addGauss(lag, Math.max(0, from), Math.min(width, to), at);
  }

  private add(from: number, span: number, weights: Float64Array, scale: number): void {
    const { nodes } = this.rule;
    if (this.count + nodes.length > this.places.length) {
      [this.places, this.masses, this.before] = [this.places, this.masses, this.before].map(
        (old) => {
          const larger = new Float64Array(2 * old.length + nodes.length);
          larger.set(old);
          return larger;
        },
      );
    }
    for (let q = 0; q < nodes.length; q++, this.count++) {
      this.places[this.count] = from + nodes[q] * span;
      this.masses[this.count] = scale * weights[q];
    }
    this.work += nodes.length;
  }

  private addGauss(lag: number, from: number, to: number, f: (t: number) => number): void {
    const first = this.count;
    this.add(from, to - from, this.rule.weights, to - from);
    for (let i = first; i < this.count; i++) this.masses[i] *= f(lag + this.places[i]);
  }

  private power(t: number): number {
    return this.kernel.atZero * t ** -this.singularity;
  }
}
