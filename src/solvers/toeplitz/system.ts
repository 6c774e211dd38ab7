import type { Sequence } from '../../base/sequence.js';

/** known + unknown · y + the sum of kernel ∗ operand. */
export interface Expression {
  readonly known?: Sequence;
  readonly unknown?: number;
  readonly products?: readonly { readonly kernel: Sequence; readonly operand: Expression }[];
}

/** A y = b for a lower triangular Toeplitz A. The systems of one batch have expressions of one shape. */
export interface LinearSystem {
  readonly column: Sequence;
  /** b - A y, grouped so that large terms cancel before they are convolved. At y = 0 it is b. */
  readonly residual: Expression;
  /** b, where it has a closed form. */
  readonly rhs?: Sequence;
  /** A start whose residual is much smaller than b. */
  readonly guess?: Sequence;
  /** A bound on the condition number, where theory gives one. It also rules out exponential growth. */
  readonly condition?: number;
  /** A size that errors are measured against, beside the largest entry of y: an initial value. */
  readonly baseline?: number;
  /**
   * Asks for accuracy relative to the size so far even without exponential growth, down to this
   * share of the largest entry.
   */
  readonly pointwiseDownTo?: number;
}

export function plainSystem(column: Sequence, rhs: Sequence): LinearSystem {
  const products = [{ kernel: column, operand: { unknown: -1 } }];
  return { column, rhs, residual: { known: rhs, products } };
}
