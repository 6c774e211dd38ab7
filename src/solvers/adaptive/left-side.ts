import { maxAbs } from '../../base/arrays.js';
import { newDoubles } from '../../math/dense-kernels.js';
import { scaled } from '../../math/dense.js';
import type { Lu } from '../../math/lu.js';
import type { Basis } from '../../math/radau-basis.js';
import { FractionalIntegral } from '../../memory/fractional-integral.js';
import { History } from '../../memory/history.js';
import { factored, identity, product } from '../../math/matrices.js';
import type { Interval, Scheme } from './stepper.js';
import type { Equation } from '../../problems/system.js';

/** D^order y at the nodes, for every unknown: an integral, of an order up to 1, of a higher derivative. */
interface Derivative {
  readonly order: number;
  readonly coefficient: number;
  readonly values: Float64Array;
  /** From the highest derivative to this one, on an interval of width 1. */
  readonly response: Float64Array;
  readonly source?: Derivative;
  /** From the source to this one. */
  readonly integral?: FractionalIntegral;
  /** Its own past, once a fractional integral of it needs that. */
  history?: History;
}

/** How the nodes respond to the highest derivative, on an interval of some width. */
export interface Response {
  /** With one term on the left this is the same array at every width. */
  readonly left: Float64Array;
  /** A fixed matrix times `yScale`. */
  readonly y: Float64Array;
  readonly yScale: number;
  /** `left`, factored when it is first needed. */
  lu(): Lu;
}

/** Enough for the widths between which a march wavers. */
const KEPT_RESPONSES = 16;

/**
 * The sum of coefficient · D^order y, for the unknowns that share these terms. The polynomial that
 * is sought on an interval is the highest derivative; all others follow from it by integration. No
 * integral has an order above 1, so none grows beyond the derivatives themselves and then cancels.
 */
export class LeftSide {
  /** The highest order. */
  readonly order: number;
  /** Whether all orders are whole numbers. */
  readonly memoryless: boolean;
  /** The highest derivative at the nodes. Set it, then call `integrate`. */
  readonly highest: Float64Array;
  readonly y: Float64Array;
  /** The left side itself at the nodes. */
  readonly sum: Float64Array;
  private readonly basis: Basis;
  /** Each after its source. */
  private readonly derivatives: Derivative[] = [];
  private readonly responses = new Map<number, Response>();
  private readonly onlyTerm?: Pick<Response, 'left' | 'lu'>;
  /** The highest derivative at the end of the accepted intervals. */
  private readonly reached: Float64Array;
  private width = 0;

  constructor(
    private readonly equations: readonly Equation[],
    private readonly scheme: Scheme,
    private readonly tEnd: number,
  ) {
    const orders = equations[0].terms.map(({ order }) => order);
    this.basis = scheme.basis;
    this.order = Math.max(...orders);
    this.memoryless = orders.every(Number.isInteger);
    this.highest = this.derivative(this.order).values;
    this.y = this.derivative(0).values;
    for (const order of orders) this.derivative(order);
    this.sum = new Float64Array(this.y.length);
    this.reached = new Float64Array(equations.length);
    if (orders.length === 1) this.onlyTerm = this.leftResponse(1);
  }

  private derivative(order: number): Derivative {
    const known = this.derivatives.find((other) => other.order === order);
    if (known) return known;
    const { equations, basis } = this;
    const { size } = basis;
    const above = Math.min(this.order, Math.floor(order) + 1);
    const source = order === this.order ? undefined : this.derivative(above);
    const initial = Float64Array.from(equations, (equation) => equation.initial[order] ?? 0);
    const integral = source && this.integralOf(source, above - order, initial);
    const derivative = {
      order,
      coefficient: equations[0].terms.find((term) => term.order === order)?.coefficient ?? 0,
      values: new Float64Array(equations.length * size),
      response: integral ? product(integral.rule, source.response, size) : identity(size),
      source,
      integral,
    };
    this.derivatives.push(derivative);
    return derivative;
  }

  private integralOf(source: Derivative, order: number, initial: Float64Array): FractionalIntegral {
    if (order === 1) return new FractionalIntegral(1, this.basis, initial);
    const first = !source.history;
    source.history ??= new History(this.scheme, this.tEnd, initial.length);
    return new FractionalIntegral(order, this.basis, initial, source.history, first);
  }

  /**
   * The left side's factor on e^(rate · t), with the sign that makes it positive for large rates;
   * or, with `absolute`, the sum of the sizes of its terms.
   */
  symbol(rate: number, absolute = false): number {
    let sum = 0;
    for (const { order, coefficient } of this.derivatives) {
      const factor = absolute ? Math.abs(coefficient) : this.sign * coefficient;
      if (factor !== 0) sum += factor * rate ** order;
    }
    return sum;
  }

  /** The coefficient of the highest derivative. */
  get leading(): number {
    return this.derivatives[0].coefficient;
  }

  get sign(): number {
    return Math.sign(this.leading);
  }

  response(width: number): Response {
    let response = this.responses.get(width);
    if (response) return response;
    const { left, lu } = this.onlyTerm ?? this.leftResponse(width);
    const yScale = width ** this.order;
    const y = scaled(this.derivative(0).response, yScale);
    if (this.responses.size === KEPT_RESPONSES) this.responses.clear();
    this.responses.set(width, (response = { left, y, yScale, lu }));
    return response;
  }

  private leftResponse(width: number): Pick<Response, 'left' | 'lu'> {
    const { size } = this.basis;
    const left = newDoubles(size * size);
    for (const { order, coefficient, response } of this.derivatives) {
      if (coefficient === 0) continue;
      const factor = coefficient * width ** (this.order - order);
      for (let k = 0; k < left.length; k++) left[k] += factor * response[k];
    }
    let factors: Lu | undefined;
    return { left, lu: () => (factors ??= factored(left, size)) };
  }

  /** Sums up the past. */
  begin(interval: Interval): void {
    this.width = interval.width;
    for (const { integral } of this.derivatives) integral?.begin(interval);
  }

  /** Computes `y` and `sum` from `highest`. */
  integrate(): void {
    const { sum } = this;
    sum.fill(0);
    for (const { coefficient, values, source, integral } of this.derivatives) {
      if (source) integral?.apply(source.values, values);
      for (let k = 0; coefficient !== 0 && k < sum.length; k++) sum[k] += coefficient * values[k];
    }
  }

  accept(): void {
    const { highest, reached } = this;
    for (const { source, integral } of this.derivatives)
      if (source) integral?.accept(source.values);
    for (let i = 0; i < reached.length; i++) reached[i] = highest[(i + 1) * this.basis.size - 1];
  }

  /** Adds to unknown i from the next interval on. */
  shift(i: number, amount: number): void {
    const { integral } = this.derivative(0);
    if (integral) integral.constants[i] += amount;
  }

  /**
   * The error in unknown i that y on this interval does not show. The right side may have jumped
   * before the first node; and above order 1, an error in y' tells on y only later. `slope` is the
   * size of the right side's derivative by y, and `scale` that of y.
   */
  hiddenError(i: number, { offset }: Interval, slope: number, scale: number): number {
    const { basis, highest, order, width } = this;
    if (order === 0) return 0;
    const at = i * basis.size;
    const roundoff = 4 * Number.EPSILON * basis.size * maxAbs(highest, at, at + basis.size);
    const jump = offset > 0 ? Math.abs(basis.leftEnd(highest, at) - this.reached[i]) - roundoff : 0;
    const gap = basis.nodes[0] * width;
    if (order <= 1) return jump * gap ** order;
    // At a singular start y' may be huge, and yet y hardly changes.
    const buildUp = this.buildUpTime(i, slope, offset > 0 ? scale : Infinity);
    const tail = buildUp > width ? (basis.tail(highest, at) - roundoff) / (2 * basis.size) : 0;
    return Math.max(jump * gap, tail * width) * Math.max(gap, buildUp) ** (order - 1);
  }

  /** For how long an error in the highest derivative builds up in y, before y changes or other terms take over. */
  buildUpTime(i: number, slope: number, scale: number): number {
    const { size } = this.basis;
    const leading = Math.abs(this.leading);
    let time = Math.min(this.tEnd, (leading / slope) ** (1 / this.order));
    for (const { order, coefficient, values, source } of this.derivatives) {
      if (!source) continue;
      // Under a term above order 1, the error goes on building up.
      const takeover = (leading / Math.abs(coefficient)) ** (1 / (this.order - order));
      if (order <= 1) time = Math.min(time, takeover);
      if (order !== 1 && order !== 2) continue;
      time = Math.min(time, (scale / maxAbs(values, i * size, (i + 1) * size)) ** (1 / order));
    }
    return time;
  }
}
