import { maxAbs } from '../../base/arrays.js';
import { mustResolveAll, resolvedRate } from './growth.js';
import { LeftSide } from './left-side.js';
import type { Scales } from './scales.js';
import { startOf } from './start-of.js';
import type { Interval, Obstacle, Scheme, Stepper } from './stepper.js';
import type { LinearEquation } from '../../problems/system.js';

/** A linear equation takes one small linear system an interval. */
export class LinearStepper implements Stepper {
  readonly initial: readonly number[];
  readonly orders: readonly number[];
  readonly values: Float64Array;
  readonly hidden = new Float64Array(1);
  readonly noise = new Float64Array(1);
  readonly resistance = new Float64Array(1);
  private readonly left: LeftSide;
  private readonly forcing: Float64Array;

  constructor(
    private readonly equation: LinearEquation,
    private readonly scheme: Scheme,
  ) {
    this.left = new LeftSide([equation], scheme, equation.tEnd);
    this.initial = [
      equation.initial[0] ?? startOf((t) => this.forcingAt(t), equation.tEnd) / this.left.leading,
    ];
    this.orders = [this.left.order];
    this.values = this.left.y;
    this.forcing = new Float64Array(scheme.basis.size);
  }

  rightSide(t: number, _: Float64Array, out: Float64Array): void {
    out[0] = this.forcingAt(t);
  }

  private forcingAt(t: number): number {
    const { forcing } = this.equation;
    return typeof forcing === 'number' ? forcing : forcing(t);
  }

  attempt(interval: Interval, scales: Scales): Obstacle | undefined {
    const { left, forcing } = this;
    const { highest, sum } = left;
    const { width, times } = interval;
    for (let j = 0; j < times.length; j++) forcing[j] = this.forcingAt(times[j]);
    this.resistance[0] = left.symbol(1 / width, true);
    left.begin(interval);
    highest.fill(0);
    left.integrate();
    for (let j = 0; j < times.length; j++) highest[j] = forcing[j] - sum[j];
    const moves = maxAbs(highest) > 0;
    const rate = resolvedRate(this.scheme.basis, width);
    if (moves && left.symbol(rate) <= 0) return 'unresolved';
    left.response(width).lu().solve(highest);
    left.integrate();
    if (!scales.measure(this.values)) return 'not finite';
    const stiff = left.symbol(rate, true) > 2 * Math.abs(left.leading) * rate ** left.order;
    if (moves && stiff && mustResolveAll(interval, this.equation.tEnd)) return 'stiff start';
    this.hidden[0] = left.hiddenError(0, interval, 0, scales.sizes[0]);
    return undefined;
  }

  accept(): void {
    this.left.accept();
  }
}
