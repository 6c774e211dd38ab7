import { maxAbs } from '../../../base/arrays.js';
import { lower, raise, set } from '../../../base/cures.js';
import { VolterraError } from '../../../base/errors.js';
import { type KernelPieces } from '../../../memory/kernel-pieces.js';
import { PIECE_TERMS, type Piece } from '../../../math/smooth-pieces.js';
import { resolvedRate } from '../growth.js';
import { legendreValues } from '../../../math/legendre.js';
import { addProducts, dot, factored, product } from '../../../math/matrices.js';
import type { Lu } from '../../../math/lu.js';
import type { Scales } from '../scales.js';
import type { Interval, Obstacle, Scheme, Stepper } from '../stepper.js';
import { BlockRule } from '../../../memory/blocks.js';
import { KernelTree } from '../../../memory/kernel-tree.js';
import { Past } from '../../../memory/past.js';

/** What all passes of one solve share. */
export interface Prepared {
  readonly kernel: KernelPieces;
  readonly singularity: number;
  readonly spikes: readonly Piece[];
  readonly forcing: (t: number) => number;
  readonly first: number;
  /** The most quadrature points of one pass. */
  readonly maxWork: number;
}

/** The equation on an interval of one width, without its past. */
interface Local {
  readonly lu: Lu;
  /** The kernel's integral up to each node. */
  readonly sums: Float64Array;
  /** Whether the equation has a mode that grows too fast for this width. */
  readonly passesOverGrowth: boolean;
}

/** Widths come from a ladder, except before a breakpoint. */
const MAX_KEPT_WIDTHS = 256;
/** An interval of the past this much narrower may fit between the nodes. */
const NARROW = 1 / 4;

/** Collocation for y = forcing + kernel ∗ y: y is a polynomial through the nodes of each interval. */
export class VolterraStepper implements Stepper {
  readonly initial: readonly number[];
  readonly orders = [0];
  readonly values: Float64Array;
  readonly hidden = new Float64Array(1);
  readonly noise = new Float64Array(1);
  readonly resistance = Float64Array.of(1);
  private readonly kernel: KernelTree;
  private readonly past: Past;
  private readonly locals = new Map<number, Local>();

  constructor(
    private readonly equation: Prepared,
    private readonly scheme: Scheme,
  ) {
    const { size } = scheme.basis;
    const rule = new BlockRule(Math.max(PIECE_TERMS, size + 2));
    this.kernel = new KernelTree(equation.kernel, equation.singularity, rule);
    this.past = new Past(this.kernel, rule, size);
    this.initial = [equation.first];
    this.values = new Float64Array(size);
  }

  rightSide(t: number, _: Float64Array, out: Float64Array): void {
    out[0] = this.equation.forcing(t);
  }

  attempt(interval: Interval, scales: Scales): Obstacle | undefined {
    const { values, past, equation } = this;
    const { basis, tolerance } = this.scheme;
    const { width, times } = interval;
    if (this.kernel.work > equation.maxWork) {
      const message = `the kernel's integrals take too long by t = ${times[0]}`;
      throw new VolterraError('SIZE_LIMIT', message, {
        cures: [raise('tolerance'), lower('tEnd'), set('steps')],
      });
    }
    const forcing = times.map((t) => equation.forcing(t));
    const { lu, sums, passesOverGrowth } = this.local(width);
    // The forcing is called at rounded times.
    const jitter =
      (Math.max(...forcing) - Math.min(...forcing)) *
      Math.min(times[0] / width, 1 / Number.EPSILON);
    let terms = 0;
    for (let j = 0; j < values.length; j++) {
      values[j] = forcing[j] + past.integral(basis.nodes[j] * width);
      terms = Math.max(
        terms,
        (Math.abs(forcing[j]) + past.magnitude + jitter) / Math.max(1, -sums[j]),
      );
    }
    if (passesOverGrowth && maxAbs(values) > 0) return 'unresolved';
    lu.solve(values);
    if (!scales.measure(values)) return 'not finite';
    this.noise[0] = 2 * Number.EPSILON * terms;
    const smooth = basis.tail(values, 0) <= 4 * (tolerance * scales.sizes[0] + this.noise[0]);
    this.hidden[0] = smooth ? this.echoDefect(interval) : 0;
    return undefined;
  }

  accept({ width }: Interval): void {
    this.past.push(width, this.coefficients(this.values));
  }

  private coefficients(values: Float64Array): Float64Array {
    const { size, toCoefficients } = this.scheme.basis;
    const coefficients = new Float64Array(size);
    addProducts(coefficients, 1, toCoefficients, values, size);
    return coefficients;
  }

  /** The integrals of the kernel times each Legendre polynomial of an interval, up to the share `place` of it. */
  private row(place: number, width: number, out: Float64Array): Float64Array {
    return this.kernel.moments(0, place * width, place, out);
  }

  private local(width: number): Local {
    const known = this.locals.get(width);
    if (known) return known;
    const { basis } = this.scheme;
    const { size, nodes } = basis;
    const rows = new Float64Array(size * size);
    const sums = nodes.map(
      (node, j) => this.row(node, width, rows.subarray(j * size, (j + 1) * size))[0],
    );
    const matrix = product(rows, basis.toCoefficients, size).map(
      (value, k) => (k % (size + 1) === 0 ? 1 : 0) - value,
    );
    // A real mode grows faster than a rate where the kernel's Laplace transform there is above 1.
    const transform = this.kernel.transform(resolvedRate(basis, width), 2 * width);
    const local = { lu: factored(matrix, size), sums, passesOverGrowth: transform > 1 };
    if (this.locals.size === MAX_KEPT_WIDTHS) this.locals.clear();
    this.locals.set(width, local);
    return local;
  }

  /** How far the interval misses the equation where a spike of the kernel repeats a short interval of the past. */
  private echoDefect({ width, times }: Interval): number {
    const { spikes, forcing } = this.equation;
    if (spikes.length === 0) return 0;
    const y = this.coefficients(this.values);
    const f = this.coefficients(times.map((t) => forcing(t)));
    const size = y.length;
    let largest = 0;
    for (const { from, to } of spikes) {
      if (to - from > NARROW * width) continue;
      const spike = (from + to) / 2;
      let previous = -Infinity;
      for (const lag of this.past.narrowIntervals(spike - width, spike, NARROW * width)) {
        if (lag - previous < to - from) continue;
        previous = lag;
        const place = (spike - lag) / width;
        const row = this.row(place, width, new Float64Array(size));
        const polynomials = legendreValues(place, new Float64Array(size));
        const known = dot(polynomials, 0, f, 0, size) + this.past.integral(place * width);
        const defect = known + dot(row, 0, y, 0, size) - dot(polynomials, 0, y, 0, size);
        largest = Math.max(largest, Math.abs(defect) / Math.max(1, -row[0]));
      }
    }
    return largest;
  }
}
