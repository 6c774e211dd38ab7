import { maxAbs } from '../../base/arrays.js';
import { basisOf } from '../../math/radau-basis.js';
import { PIECE_TERMS } from '../../math/smooth-pieces.js';
import type { BeforeStart } from '../../memory/before-start.js';
import { FractionalIntegral } from '../../memory/fractional-integral.js';
import { History } from '../../memory/history.js';
import { KernelIntegral } from '../../memory/kernel-integral.js';
import type { EchoingMemory, Interval, Skipped } from '../../memory/memory.js';
import type { PreparedConvolution } from './prepare-memory.js';
import type { Scheme } from './stepper.js';

/** The convolution of a kernel with a function of s and y(s), its signal. */
export class ConvolutionTerm implements EchoingMemory {
  /** After `apply`: the sum of the sizes of the result's terms. */
  magnitude = 0;
  /** The longest lag, and the integral of the kernel's size up to there. */
  readonly longest: number;
  readonly mass: number;
  /** The signal's largest value on the accepted intervals. */
  peak = 0;
  /** At the nodes, after `apply`. */
  readonly signal: Float64Array;
  private readonly integral: KernelIntegral | FractionalIntegral;
  private readonly factor: number = 1;
  private readonly y: Float64Array;
  private times: Float64Array = new Float64Array(0);

  constructor(
    private readonly stated: PreparedConvolution,
    before: BeforeStart,
    scheme: Scheme,
    tEnd: number,
    count: number,
  ) {
    const { kernel, window } = stated;
    this.longest = window?.[1] ?? tEnd;
    this.signal = new Float64Array(scheme.basis.size);
    this.y = new Float64Array(count);
    if ('order' in kernel) {
      const history = kernel.order < 1 ? new History(scheme, tEnd, 1) : undefined;
      this.integral = new FractionalIntegral(
        kernel.order,
        scheme.basis,
        new Float64Array(1),
        history,
      );
      this.factor = kernel.factor;
      this.mass = tEnd ** kernel.order;
    } else {
      this.integral = new KernelIntegral(kernel, scheme.basis);
      this.mass = kernel.mass;
      this.pushPast(this.integral, before);
    }
  }

  private pushPast(integral: KernelIntegral, before: BeforeStart): void {
    const { edges } = this.stated.before;
    const basis = basisOf(PIECE_TERMS);
    for (let k = 1; k < edges.length; k++) {
      const width = edges[k] - edges[k - 1];
      // The value at an edge may belong to the next piece.
      const latest = edges[k] - Math.max(Number.MIN_VALUE, -2 * Number.EPSILON * edges[k]);
      const signal = basis.nodes.map((node) => {
        const s = Math.min(latest, edges[k] - (1 - node) * width);
        return this.stated.of(s, before.read(s, this.y));
      });
      integral.push(width, basis.coefficientsOf(signal));
      this.peak = Math.max(this.peak, maxAbs(signal));
    }
  }

  begin(interval: Interval): void {
    this.times = interval.times;
    this.integral.begin(interval);
  }

  apply(values: Float64Array, out: Float64Array): void {
    const { signal, y, times, integral } = this;
    for (let j = 0; j < times.length; j++) {
      for (let i = 0; i < y.length; i++) y[i] = values[i * times.length + j];
      signal[j] = this.factor * this.stated.of(times[j], y);
    }
    integral.apply(signal, out);
    this.magnitude = integral instanceof KernelIntegral ? integral.magnitudes[times.length - 1] : 0;
  }

  accept(): void {
    this.integral.accept(this.signal);
    this.peak = Math.max(this.peak, maxAbs(this.signal));
  }

  skipped(): Skipped[] {
    return this.integral instanceof KernelIntegral ? this.integral.skipped() : [];
  }

  applyAt(place: number, _: Float64Array, out: Float64Array): void {
    (this.integral as KernelIntegral).applyAt(place, this.signal, out);
  }
}
