// The derivatives in time of one unknown, by collocation. With F the highest of them at an interval's
// nodes, the unknown there is past + W · F, and the lower derivatives add up to drag + (M - I) · F.
// So its increment over the past is W · M^-1 · (rate - drag). An order above 1 goes by way of u_t.
import { legendreValues } from '../../math/legendre.js';
import { identity, inverse, product } from '../../math/matrices.js';
import type { FieldUnknown } from '../../problems/field.js';
import type { FieldBackend, Stack } from './backend.js';
import { Memory, type TimeScheme } from './memory.js';

const scaled = (matrix: Float64Array, factor: number): Float64Array =>
  matrix.map((x) => factor * x);

export class LeftSide {
  readonly past: Stack;
  readonly increment: Stack;
  readonly drag?: Stack;
  /** W · M^-1 of the prepared interval. */
  rule: Float64Array = new Float64Array(0);
  private width = 0;
  private weights: Float64Array = new Float64Array(0);
  private readonly highest: Memory;
  private readonly velocity?: { readonly memory: Memory; readonly past: Stack };
  private readonly integrals = new Map<number, Float64Array>();
  private readonly size: number;

  /** `starts` are the modes of u and u_t at t = 0. */
  constructor(
    private readonly backend: FieldBackend,
    private readonly scheme: TimeScheme,
    private readonly unknown: FieldUnknown,
    private readonly starts: readonly Stack[],
  ) {
    const { timeOrder, lowerOrders } = unknown;
    const size = (this.size = scheme.basis.size);
    [this.past, this.increment] = [backend.allocate(size), backend.allocate(size)];
    if (lowerOrders.length > 0) this.drag = backend.allocate(size);
    const isFractional =
      timeOrder % 1 > 0 || lowerOrders.some(({ order }) => this.isOfHighest(order));
    this.highest = new Memory(backend, scheme, isFractional);
    if (timeOrder <= 1) return;
    const memory = new Memory(
      backend,
      scheme,
      lowerOrders.some(({ order }) => order < 1),
    );
    this.velocity = { memory, past: backend.allocate(size) };
  }

  /** Sets the past, the drag and the rule for an interval, and guesses its increment. */
  prepare(width: number): void {
    const { backend, velocity, past, size, starts } = this;
    const { timeOrder } = this.unknown;
    const ones = new Float64Array(size).fill(1);
    this.width = width;
    backend.combine(past, ones, starts[0]);
    if (velocity) {
      backend.combine(velocity.past, ones, starts[1]);
      this.highest.addIntegral(velocity.past, 1, timeOrder - 1, width);
    }
    this.weights = this.addDerivative(past, 1, 0);
    const mass = identity(size);
    if (this.drag) backend.combine(this.drag, scaled(ones, 0), starts[0]);
    for (const { order, coefficient } of this.unknown.lowerOrders)
      this.addDerivative(this.drag as Stack, coefficient, order).forEach((x, k) => (mass[k] += x));
    this.rule = product(this.weights, inverse(mass, size), size);
    backend.combine(
      this.increment,
      product(this.weights, this.extrapolation(), size),
      this.highest.latest,
    );
  }

  accept(): void {
    const { backend, velocity, increment, size, width } = this;
    this.highest.advance(width, inverse(this.weights, size), increment);
    if (!velocity) return;
    backend.combine(velocity.past, inverse(this.integral(1), size), increment, velocity.past);
    velocity.memory.advance(width, identity(size), velocity.past);
  }

  /** Whether a derivative is an integral of the highest one, and not of u_t. */
  private isOfHighest(order: number): boolean {
    return this.unknown.timeOrder <= 1 || order > 1;
  }

  /** Adds the past's share of factor · D^order (u - u(0)) to `out`, and gives the matrix of F's share. */
  private addDerivative(out: Stack, factor: number, order: number): Float64Array {
    const { backend, velocity, width, size } = this;
    const { timeOrder } = this.unknown;
    if (!velocity || this.isOfHighest(order)) {
      this.highest.addIntegral(out, factor, timeOrder - order, width);
      return scaled(this.integral(timeOrder - order), factor);
    }
    if (order < 1) velocity.memory.addIntegral(out, factor, 1 - order, width);
    const ofVelocity = scaled(order < 1 ? this.integral(1 - order) : identity(size), factor);
    backend.combine(out, ofVelocity, velocity.past, out);
    return product(ofVelocity, this.integral(timeOrder - 1), size);
  }

  private integral(order: number): Float64Array {
    const matrix = this.integrals.get(order) ?? this.scheme.basis.integral(order);
    this.integrals.set(order, matrix);
    return scaled(matrix, this.width ** order);
  }

  /** From F on the latest interval to a guess on the next. Far extrapolation is wild, so it drops degrees. */
  private extrapolation(): Float64Array {
    const { size, nodes, toCoefficients } = this.scheme.basis;
    const ratio = this.width / this.highest.latestWidth;
    const values = new Float64Array(size * size);
    if (ratio === Infinity) return values;
    const terms = ratio > 4 ? 1 : ratio > 1.6 ? 2 : Math.min(size - 1, 4);
    nodes.forEach((node, i) => {
      values.set(
        legendreValues(1 + ratio * node, new Float64Array(size)).subarray(0, terms),
        i * size,
      );
    });
    return product(values, toCoefficients, size);
  }
}
