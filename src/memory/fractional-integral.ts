import { addProducts, dot } from '../math/matrices.js';
import type { Basis } from '../math/radau-basis.js';
import type { History } from './history.js';
import type { Interval, Memory } from './memory.js';

/** A constant plus the integral of an order up to 1, for each of several signals. */
export class FractionalIntegral implements Memory {
  /** From the signal to the result at the nodes, on an interval of width 1 with no past. */
  readonly rule: Float64Array;
  /** The results if the signals were zero on trial. */
  private readonly past: Float64Array;
  private width = 0;
  private factor = 0;

  /**
   * An order below 1 needs the signals' `history`, which other orders may share. Order 1 needs
   * only its latest result, which then replaces `constants`.
   */
  constructor(
    private readonly order: number,
    private readonly basis: Basis,
    readonly constants: Float64Array,
    private readonly history?: History,
    private readonly advancesHistory = true,
  ) {
    this.rule = basis.integral(order);
    this.past = new Float64Array(constants.length * basis.size);
  }

  begin({ width }: Interval): void {
    const { past, constants } = this;
    const { size } = this.basis;
    this.width = width;
    this.factor = width ** this.order;
    past.fill(0);
    this.history?.addIntegral(this.order, width, past);
    for (let i = 0, k = 0; i < constants.length; i++) {
      for (let j = 0; j < size; j++) past[k++] += constants[i];
    }
  }

  apply(signals: Float64Array, out: Float64Array): void {
    out.set(this.past);
    addProducts(out, this.factor, this.rule, signals, this.basis.size);
  }

  accept(signals: Float64Array): void {
    const { constants, history, rule } = this;
    const { size } = this.basis;
    if (history && this.advancesHistory) history.advance(this.width, signals);
    for (let i = 0; !history && i < constants.length; i++)
      constants[i] += this.factor * dot(rule, (size - 1) * size, signals, i * size, size);
  }
}
