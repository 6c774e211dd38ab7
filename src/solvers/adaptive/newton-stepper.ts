import { allFinite, maxAbs } from '../../base/arrays.js';
import { dot } from '../../math/matrices.js';
import { CoupledMatrix } from './coupled-matrix.js';
import { GrowthWatch } from './growth-watch.js';
import { LeapWatch } from './leaps.js';
import { Linearization } from './linearization.js';
import { amplified, MAX_AMPLIFIED, UncoupledMatrix, type NewtonMatrix } from './newton-matrices.js';
import { TINY, type Scales } from './scales.js';
import type { Interval, Obstacle, Scheme, Stepper } from './stepper.js';
import { correctStart } from './start-of.js';
import type { SystemMemory } from './system-memory.js';
import type { System } from '../../problems/system.js';
import { Unknowns } from './unknowns.js';

/** The share of the tolerance that Newton's method may leave. Unlike the rule's error, this one adds up. */
const LEFT_OVER = 1e-3;
/** Changes are measured in units of that share. The last one may be this large, if the rate promises that the next would be below 1. */
const LAST_CHANGE = 1e3;
/** Changes that stop falling although the matrix is fresh are round-off, if they are below this. */
const STALLED_CHANGE = 200;
const MAX_ITERATIONS = 24;
const MAX_RENEWALS = 4;
/** A Jacobian, or a change in one, that slows the iteration to no more than this rate is left out. */
const NEGLIGIBLE_RATE = 2e-3;
/** A slower iteration gets a new matrix. */
const SLOW_RATE = 0.1;
/** With the best matrix and this rate, a shorter interval is cheaper. */
const HOPELESS_RATE = 0.7;

/** Collocation for a nonlinear system, by Newton's method (Hairer and Wanner, section IV.8). */
export class NewtonStepper implements Stepper {
  readonly initial: number[];
  readonly orders: readonly number[];
  readonly memoryless: readonly boolean[];
  readonly values: Float64Array;
  readonly hidden: Float64Array;
  readonly noise: Float64Array;
  readonly resistance: Float64Array;
  private readonly unknowns: Unknowns;
  private readonly linearization: Linearization;
  private readonly leapWatch: LeapWatch;
  private readonly growthWatch: GrowthWatch;
  private readonly coupled?: CoupledMatrix;
  /** At all nodes: rhs, the change in the highest derivatives, and y before that change. */
  private readonly rates: Float64Array;
  private readonly change: Float64Array;
  private readonly before: Float64Array;
  /** At one time: y and rhs. */
  private readonly point: Float64Array;
  private readonly pointRates: Float64Array;
  /** y at the end of the accepted intervals. */
  private readonly reached: Float64Array;
  /** For each unknown: the size of its left side on this interval, for y of size 1. */
  private readonly inertia: Float64Array;
  private readonly typical: Float64Array;
  /** The rates at which the iteration would converge without a Jacobian, and with the one last factored. */
  private stiffness = 0;
  private drift = 0;

  constructor(
    private readonly system: System,
    private readonly scheme: Scheme,
    private readonly memory?: SystemMemory,
  ) {
    const perUnknown = (): Float64Array => new Float64Array(system.equations.length);
    this.unknowns = new Unknowns(system, scheme);
    this.linearization = new Linearization(system, scheme.basis.size, this.unknowns.alike);
    this.initial = system.equations.map(({ initial }) => initial[0]);
    this.orders = this.unknowns.sides.map(({ order }) => order);
    this.memoryless = this.unknowns.sides.map((side) => side.memoryless && !memory);
    this.leapWatch = new LeapWatch(
      { ...system, rhs: (t, y, out) => this.rightSide(t, y, out) },
      scheme.basis,
      this.orders,
    );
    this.growthWatch = new GrowthWatch(system, scheme.basis, this.unknowns, this.linearization);
    this.values = this.unknowns.y;
    this.rates = this.values.slice();
    this.change = this.values.slice();
    this.before = this.values.slice();
    this.hidden = perUnknown();
    this.noise = perUnknown();
    this.resistance = perUnknown();
    this.point = perUnknown();
    this.pointRates = perUnknown();
    this.inertia = perUnknown();
    this.typical = perUnknown();
    this.reached = Float64Array.from(this.initial);
    const evaluate = (times: Float64Array, out: Float64Array): boolean =>
      this.evaluate(times, out, true);
    this.coupled = memory && new CoupledMatrix(this.values, scheme.basis, evaluate);
  }

  rightSide(t: number, y: Float64Array, out: Float64Array): void {
    this.memory?.selectTime(t);
    this.system.rhs(t, y, out);
  }

  echoes(origin: number): readonly number[] {
    return this.memory?.echoes(origin) ?? [];
  }

  nudge(shifts: Float64Array): void {
    const { sides, places } = this.unknowns;
    for (let i = 0; i < shifts.length; i++) sides[i].shift(places[i], shifts[i]);
  }

  attempt(interval: Interval, scales: Scales): Obstacle | undefined {
    const { unknowns, linearization, hidden } = this;
    unknowns.spread(this.inertia, (side) => side.symbol(1 / interval.width, true));
    this.resistance.set(this.inertia);
    unknowns.begin(interval);
    this.memory?.begin(interval, this.values);
    this.coupled?.forget();
    const obstacle =
      this.iterate(interval, scales) ?? this.growthWatch.check(interval, scales, this.coupled);
    if (obstacle) return obstacle;
    const { values, inertia, reached: from } = this;
    // The left sides are the rates without the round-off that stiffness magnifies.
    const move = {
      times: interval.times,
      from,
      values,
      rates: unknowns.sum,
      sizes: scales.sizes,
      inertia,
    };
    if (this.leapWatch.leaps(move)) return 'unresolved';
    for (let i = 0; i < hidden.length; i++) {
      const slope = linearization.slope(i);
      hidden[i] = unknowns.sides[i].hiddenError(
        unknowns.places[i],
        interval,
        slope,
        scales.sizes[i],
      );
    }
    this.memory?.finish(
      scales.sizes,
      hidden,
      (i, duration) => unknowns.sides[i].symbol(1 / duration, true) + linearization.slope(i),
    );
    return undefined;
  }

  accept(interval: Interval): void {
    const { width } = interval;
    for (let i = 0; i < this.orders.length; i++)
      if (this.orders[i] === 0) correctStart(this, i, interval, this.scheme);
    this.unknowns.accept(width);
    this.memory?.accept();
    this.read(this.values, this.scheme.basis.size - 1, this.reached);
  }

  private iterate(interval: Interval, scales: Scales): Obstacle | undefined {
    let matrix: NewtonMatrix | undefined;
    let previous = Infinity;
    let rate = 0;
    let renewals = 0;
    if (!scales.measure(this.values)) return 'not finite';
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      if (!this.evaluate(interval.times, this.rates)) return 'not finite';
      if (!matrix || rate > SLOW_RATE) {
        if (!this.linearize(interval, scales)) return 'not converged';
        // Round-off in rhs stalls the iteration; but so does a stale matrix, far from the solution.
        const stalled = previous <= (renewals > 0 ? STALLED_CHANGE : 1);
        if (stalled && (this.drift < SLOW_RATE || matrix instanceof UncoupledMatrix))
          return undefined;
        if (matrix && renewals < (this.linearization.byNode ? MAX_RENEWALS : 1)) {
          if (rate > 1 && renewals > 1) return 'not converged';
          renewals++;
          matrix = undefined;
        } else if (rate > HOPELESS_RATE) return 'not converged';
        matrix ??= this.matrixFor(interval, scales, renewals > 0);
        if (!matrix) return 'not converged';
        if (this.memory || this.orders.includes(0))
          this.amplifyNoise(matrix, interval.width, scales);
      }
      const change = this.correct(matrix, interval.width, scales);
      if (!(change < Infinity)) return 'not finite';
      if (change === 0) return undefined;
      rate = change / previous;
      if (
        iteration > 0 &&
        change <= LAST_CHANGE &&
        rate < HOPELESS_RATE &&
        rate * change <= 1 - rate
      ) {
        return undefined;
      }
      previous = change;
    }
    return 'not converged';
  }

  private read(all: Float64Array, node: number, out: Float64Array): Float64Array {
    const { size } = this.scheme.basis;
    for (let i = 0; i < out.length; i++) out[i] = all[i * size + node];
    return out;
  }

  private evaluate(times: Float64Array, rates: Float64Array, roughly = false): boolean {
    const { pointRates, memory } = this;
    memory?.update(roughly);
    for (let j = 0; j < times.length; j++) {
      memory?.selectNode(j);
      this.system.rhs(times[j], this.read(this.values, j, this.point), pointRates);
      for (let i = 0; i < pointRates.length; i++) rates[i * times.length + j] = pointRates[i];
    }
    return allFinite(rates);
  }

  private takeJacobian(
    { times }: Interval,
    { sizes }: Scales,
    node: number,
    slot?: number,
  ): boolean {
    const y = this.read(this.values, node, this.point);
    const rates = this.read(this.rates, node, this.pointRates);
    const { typical, inertia } = this;
    this.memory?.selectNode(node);
    // While all is zero, only the rates tell how far to shift y for the change to show.
    for (let i = 0; i < y.length; i++) {
      typical[i] = sizes[i] > TINY ? sizes[i] : Math.max(TINY, Math.abs(rates[i]) / inertia[i]);
    }
    return this.linearization.take(times[node], y, rates, typical, slot);
  }

  /** Takes the Jacobian at the middle node, and sets `stiffness`, `drift` and `noise` by it. */
  private linearize(interval: Interval, scales: Scales): boolean {
    const { linearization, inertia, noise } = this;
    const { sizes, latest } = scales;
    if (!this.takeJacobian(interval, scales, interval.times.length >> 1)) return false;
    const inherited = this.memory?.roundoff(interval.times.length >> 1);
    this.stiffness = this.drift = 0;
    for (let i = 0; i < sizes.length; i++) {
      const resistance = (this.resistance[i] = inertia[i] + linearization.slope(i));
      const pull = linearization.rowSum(i, sizes) / sizes[i];
      const change = linearization.rowSum(i, sizes, true) / sizes[i];
      this.stiffness = Math.max(this.stiffness, pull / inertia[i]);
      this.drift = Math.max(this.drift, change / resistance);
      noise[i] =
        (2 * Number.EPSILON * linearization.rowSum(i, latest) + (inherited?.[i] ?? 0)) / resistance;
    }
    return true;
  }

  /** Where rhs nearly cancels the left side, as in y = 0.999 y + ..., the matrix magnifies round-off far beyond 1 / resistance. */
  private amplifyNoise(matrix: NewtonMatrix, width: number, { sizes }: Scales): void {
    const { change, noise, resistance } = this;
    const { size } = this.scheme.basis;
    for (let i = 0; i < noise.length; i++)
      change.fill(noise[i] * resistance[i], i * size, (i + 1) * size);
    amplified(matrix, change);
    this.unknowns.responses(width).forEach(({ y }, i) => {
      for (let j = 0; j < size; j++)
        noise[i] = Math.max(
          noise[i],
          Math.min(MAX_AMPLIFIED * sizes[i], Math.abs(dot(y, j * size, change, i * size, size))),
        );
    });
  }

  /** The cheapest matrix that promises a fast iteration; with `renew`, the best there is. */
  private matrixFor(interval: Interval, scales: Scales, renew: boolean): NewtonMatrix | undefined {
    const { linearization } = this;
    const { times, width } = interval;
    if (this.memory?.readsTrial && this.coupled?.isWorthwhile(renew)) {
      linearization.noteFactored();
      return this.coupled.factorAt(times, this.unknowns.responses(width), this.typical);
    }
    const constant = !renew && this.drift < NEGLIGIBLE_RATE;
    const kept = constant ? linearization.kept(width) : undefined;
    if (kept) return kept;
    const responses = this.unknowns.responses(width);
    if (!renew && this.stiffness < NEGLIGIBLE_RATE) return linearization.withoutJacobian(responses);
    const byNode = linearization.byNode && !constant;
    for (let j = 0; byNode && j < times.length; j++) {
      if (!this.takeJacobian(interval, scales, j, j)) return undefined;
    }
    return linearization.factor(width, responses, byNode);
  }

  /** Takes one step of Newton's method, and gives its size in units of what may be left over. */
  private correct(matrix: NewtonMatrix, width: number, scales: Scales): number {
    const { change, rates, before, values, unknowns } = this;
    const { highest, sum } = unknowns;
    const { size } = this.scheme.basis;
    for (let k = 0; k < change.length; k++) change[k] = rates[k] - sum[k];
    matrix.solve(change);
    before.set(values);
    for (let k = 0; k < change.length; k++) highest[k] += change[k];
    unknowns.integrate();
    if (!scales.measure(values)) return Infinity;
    const share = Math.max(LEFT_OVER * this.scheme.tolerance, Number.EPSILON);
    let largest = 0;
    for (let i = 0, at = 0; at < values.length; i++, at += size) {
      const scale = scales.sizes[i];
      let moved = 0;
      for (let k = at; k < at + size; k++) moved = Math.max(moved, Math.abs(values[k] - before[k]));
      const side = unknowns.sides[i];
      if (side.order > 1) {
        const buildUp = side.buildUpTime(unknowns.places[i], this.linearization.slope(i), scale);
        const later = buildUp > width ? width * buildUp ** (side.order - 1) : 0;
        const roundoff = 4 * Number.EPSILON * maxAbs(highest, at, at + size);
        moved = Math.max(moved, (later * (maxAbs(change, at, at + size) - roundoff)) / size);
      }
      largest = Math.max(largest, moved / (share * scale + this.noise[i]));
    }
    return largest;
  }
}
