// Gauss's rule on a part of an interval, with an estimate of its error.
import { gamma } from '../math/gamma.js';
import { legendreIntegrals, legendreValues } from '../math/legendre.js';
import { dot } from '../math/matrices.js';
import type { Basis } from '../math/radau-basis.js';
import { BlockRule } from './blocks.js';

/** An integrand has finer detail than y, so it gets this many more points than y has nodes. */
const EXTRA_POINTS = 6;
/** Two more points lie this near the ends, where a jump or a peak would escape Gauss's points. */
const INSET = 1e-5;
/** Not a half, so that no round number becomes an edge and hides a jump there. */
const SPLIT = 0.4937;
/** The halves of a panel are kept, with their rows, down to this width. */
const KEPT_WIDTH = 2 ** -12;

/** The places from `from` to `to` of an interval. */
export interface Panel {
  readonly from: number;
  readonly to: number;
  /** Row q: from values at the interval's nodes to that at the panel's point q. */
  readonly rows: Float64Array;
  halves?: readonly [Panel, Panel];
}

export interface Estimate {
  readonly value: number;
  /** The integral of the integrand's size. */
  readonly magnitude: number;
  readonly error: number;
}

export class PanelRule {
  /** On [0, 1]: Gauss's points, then the two near the ends. */
  readonly points: Float64Array;
  readonly whole: Panel;
  /** For each node, the panel from the start of the interval to it. */
  readonly upToNodes: readonly Panel[];
  private readonly weights: Float64Array;
  /** The weights of (1 - u)^-singularity. */
  private readonly singularWeights: Float64Array;
  /** From the values at Gauss's points to their last two Legendre coefficients, and to the values near the ends. */
  private readonly tests: Float64Array[];

  constructor(
    private readonly basis: Basis,
    private readonly singularity: number,
  ) {
    const size = basis.size + EXTRA_POINTS;
    const rule = new BlockRule(size);
    const moments = (): Float64Array => new Float64Array(size);
    this.points = Float64Array.of(...rule.nodes, INSET, 1 - INSET);
    this.weights = rule.weights;
    this.singularWeights = rule.fromMoments(
      legendreIntegrals(1 - singularity, 1, moments()).map((m) => m * gamma(1 - singularity)),
    );
    this.tests = [
      ...[size - 1, size - 2].map((n) => moments().fill(1, n, n + 1)),
      ...[INSET, 1 - INSET].map((u) => legendreValues(u, moments())),
    ].map((own) => rule.fromMoments(own));
    this.whole = this.panel(0, 1);
    this.upToNodes = Array.from(basis.nodes, (node) => this.panel(0, node));
  }

  panel(from: number, to: number): Panel {
    const { size } = this.basis;
    const rows = new Float64Array(this.points.length * size);
    this.points.forEach((point, q) =>
      this.basis.weightsAt(from + point * (to - from), rows.subarray(q * size, (q + 1) * size)),
    );
    return { from, to, rows };
  }

  halvesOf(panel: Panel): readonly [Panel, Panel] {
    if (panel.halves) return panel.halves;
    const { from, to } = panel;
    const middle = from + SPLIT * (to - from);
    const halves = [this.panel(from, middle), this.panel(middle, to)] as const;
    if (to - from > KEPT_WIDTH || from === 0 || this.basis.nodes.includes(to))
      panel.halves = halves;
    return halves;
  }

  /** From the values at `points` of a panel of this width; if `singular`, of the factor beside lag^-singularity. */
  estimate(values: Float64Array, width: number, singular: boolean): Estimate {
    const { tests, points } = this;
    const weights = singular ? this.singularWeights : this.weights;
    const size = weights.length;
    const factor = singular ? width ** (1 - this.singularity) : width;
    let [value, magnitude] = [0, 0];
    for (let q = 0; q < size; q++) {
      value += weights[q] * values[q];
      magnitude += Math.abs(weights[q] * values[q]);
    }
    const tested = (k: number): number => dot(tests[k], 0, values, 0, size);
    const atEnds = Math.abs(tested(2) - values[size]) + Math.abs(tested(3) - values[size + 1]);
    const gap = singular ? points[0] ** (1 - this.singularity) : points[0];
    const error = Math.abs(tested(0)) + Math.abs(tested(1)) + gap * atEnds;
    return { value: factor * value, magnitude: factor * magnitude, error: factor * error };
  }
}
