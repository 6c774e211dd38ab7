import { maxAbs } from '../../../base/arrays.js';
import { lower, raise, set } from '../../../base/cures.js';
import { VolterraError } from '../../../base/errors.js';
import { nextUp } from '../../../math/doubles.js';
import type { Lu } from '../../../math/lu.js';
import { factored } from '../../../math/matrices.js';
import { KernelIntegral } from '../../../memory/kernel-integral.js';
import type { PreparedKernel } from '../../../memory/prepared-kernel.js';
import { resolvedRate } from '../growth.js';
import { amplified, MAX_AMPLIFIED } from '../newton-matrices.js';
import type { Scales } from '../scales.js';
import { correctStart } from '../start-of.js';
import type { Interval, Obstacle, Scheme, Stepper } from '../stepper.js';

/** The equation own · y = forcing + kernel ∗ y, as all passes of one solve share it. */
export interface Prepared {
  /** 1 in an equation of the second kind, and 0 in one of the first. */
  readonly own: 0 | 1;
  readonly kernel: PreparedKernel;
  readonly forcing: (t: number) => number;
  /** y(0). In an equation of the first kind it is right only if the forcing keeps its digits towards t = 0. */
  readonly first: number;
  /** The most quadrature points of one pass. */
  readonly maxWork: number;
}

/** The equation on an interval of one width, without its past. */
interface Local {
  readonly lu: Lu;
  /** For each row of the matrix, the sum of its terms' sizes. */
  readonly rowSizes: Float64Array;
  /** The matrix's factor on a constant, at the last node. */
  readonly gain: number;
  /** Whether the rule would damp a growing mode, or make a decaying one grow. */
  readonly isTooWide: boolean;
}

/** In the first kind, the mean of the kernel over an interval may be this many times its value at 0. */
const MAX_KERNEL_RISE = 16;

/** Collocation for a linear convolution equation: y is a polynomial through the nodes of each interval. */
export class VolterraStepper implements Stepper {
  readonly initial: number[];
  readonly orders = [0];
  readonly values: Float64Array;
  readonly hidden = new Float64Array(1);
  readonly noise = new Float64Array(1);
  readonly resistance = Float64Array.of(1);
  private readonly integral: KernelIntegral;
  private readonly locals = new WeakMap<Float64Array, Local>();
  private readonly forcing: Float64Array;
  private readonly roundoff: Float64Array;
  private readonly maxWork: number;
  /** The first kind starts on a long interval, before whose first node the march would take steps of round-off for jumps. */
  private searchedFrom = 0;

  constructor(
    private readonly equation: Prepared,
    private readonly scheme: Scheme,
  ) {
    this.integral = new KernelIntegral(equation.kernel, scheme.basis, equation.own === 1);
    this.maxWork = this.integral.tree.work + equation.maxWork;
    this.initial = [equation.first];
    [this.values, this.forcing, this.roundoff] = [0, 1, 2].map(
      () => new Float64Array(scheme.basis.size),
    );
  }

  rightSide(t: number, _: Float64Array, out: Float64Array): void {
    out[0] = this.equation.forcing(Math.max(t, this.searchedFrom));
  }

  attempt(interval: Interval, scales: Scales): Obstacle | undefined {
    const { values, forcing, integral, equation } = this;
    const { basis, tolerance } = this.scheme;
    const { width, times } = interval;
    if (integral.tree.work > this.maxWork) {
      const message = `the kernel's integrals take too long by t = ${times[0]}`;
      throw new VolterraError('SIZE_LIMIT', message, {
        cures: [raise('tolerance'), lower('tEnd'), set('steps')],
      });
    }
    if (equation.own === 0) this.searchedFrom = times[0];
    integral.begin(interval);
    const local = this.locals.get(integral.rule) ?? this.newLocal(width);
    for (let j = 0; j < values.length; j++) {
      forcing[j] = equation.forcing(times[j]);
      values[j] = forcing[j] + integral.past[j];
    }
    if (local.isTooWide && maxAbs(values) > 0) return 'unresolved';
    local.lu.solve(values);
    if (!scales.measure(values)) return 'not finite';
    if (equation.own === 0) this.resistance[0] = Math.abs(local.gain) / basis.size;
    this.noise[0] = Math.min(MAX_AMPLIFIED * maxAbs(values), this.roundoffOf(local, interval));
    const smooth = basis.tail(values, 0) <= 4 * (tolerance * scales.sizes[0] + this.noise[0]);
    this.hidden[0] = smooth ? this.skippedDefect(local, interval) : 0;
    return undefined;
  }

  accept(interval: Interval): void {
    this.integral.accept(this.values);
    if (this.equation.own === 0) correctStart(this, 0, interval, this.scheme);
  }

  private newLocal(width: number): Local {
    const { basis } = this.scheme;
    const { size } = basis;
    const { own } = this.equation;
    const { rule } = this.integral;
    const matrix = rule.map((value, k) => (k % (size + 1) === 0 ? own : 0) - value);
    const rowSizes = new Float64Array(size).fill(own);
    for (let k = 0; k < rule.length; k++) rowSizes[Math.floor(k / size)] += Math.abs(rule[k]);
    const gain = matrix.subarray(-size).reduce((sum, value) => sum + value);
    const local = {
      lu: factored(matrix, size),
      rowSizes,
      gain,
      isTooWide: own === 1 ? this.passesOverGrowth(width) : this.isUnstable(width, gain),
    };
    this.locals.set(rule, local);
    return local;
  }

  /** A real mode grows faster than a rate where the kernel's Laplace transform there is above 1. */
  private passesOverGrowth(width: number): boolean {
    return this.integral.tree.transform(resolvedRate(this.scheme.basis, width), 2 * width) > 1;
  }

  /** The first kind is unstable if the kernel's mean over the interval is so large that its value at 0 acts as 0. */
  private isUnstable(width: number, gain: number): boolean {
    const { pieces, stated } = this.equation.kernel;
    const power = 1 - stated.singularity;
    return Math.abs(gain) > MAX_KERNEL_RISE * Math.abs(pieces.atZero) * (width ** power / power);
  }

  /** The matrix magnifies rounding errors in a first-kind equation, and where the kernel's integral is near 1. */
  private roundoffOf({ lu, rowSizes }: Local, { width, times }: Interval): number {
    const { forcing, roundoff, values } = this;
    // The forcing is called at rounded times.
    const slope = (Math.max(...forcing) - Math.min(...forcing)) / width;
    const jitter = slope * Math.min(times[0], width / Number.EPSILON);
    const size = maxAbs(values);
    for (let j = 0; j < values.length; j++)
      roundoff[j] =
        Math.abs(forcing[j]) + jitter + this.integral.magnitudes[j] + (rowSizes[j] * size) / 4;
    return 2 * Number.EPSILON * maxAbs(amplified(lu, roundoff));
  }

  /** How far the interval misses the equation at places that no node sees. */
  private skippedDefect({ gain }: Local, { origin, offset, width }: Interval): number {
    const { integral, values, forcing } = this;
    const { basis } = this.scheme;
    const { own } = this.equation;
    const at = new Float64Array(1);
    let largest = 0;
    for (const { place } of integral.skipped()) {
      integral.applyAt(place, values, at);
      const [convolution, t] = [at[0], Math.max(nextUp(origin), origin + (offset + place * width))];
      // In the second kind, y takes over whatever is rough in the forcing, so their polynomials err alike.
      const rest =
        own === 1
          ? basis.valuesAt(place, forcing, at)[0] - basis.valuesAt(place, values, at)[0]
          : this.equation.forcing(t);
      const defect = convolution + rest;
      largest = Math.max(largest, Math.abs(defect) / Math.max(own, Math.abs(gain)));
    }
    return largest;
  }
}
