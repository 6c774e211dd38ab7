// The integral of any function of t, s and y(s), by adaptive quadrature over each interval of the past.
import { advise } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { nextDown } from '../math/doubles.js';
import { dot } from '../math/matrices.js';
import type { Basis } from '../math/radau-basis.js';
import type { BeforeStart } from './before-start.js';
import type { Interval, Memory } from './memory.js';
import { PanelRule, type Estimate, type Panel } from './panels.js';

export interface Integrand {
  readonly integrand: (t: number, s: number, y: Float64Array) => number;
  readonly singularity: number;
  readonly from?: (t: number) => number;
  readonly to?: (t: number) => number;
}

/** The most bisections over one interval: enough for several jumps, or a singularity at s = 0. */
export const MAX_SPLITS = 400;
/** A relative error below this that falls in neither half of a panel is noise. */
const NOISE = 1e-5;
/** Halving a panel at s = t raises the mean of lag^-p by 2^p, and that of a logarithm by a few hundredths. */
const POWER_GROWTH = 1.1;

/** An interval of s. Before 0 it has no `signals`. */
interface Stretch {
  readonly start: number;
  readonly width: number;
  readonly signals?: Float64Array;
  /** The signals at the points of the whole stretch, point after point. */
  atPoints?: Float64Array;
}

export class GeneralIntegral implements Memory {
  /** After `apply`, the largest over the nodes: the integral of the integrand's size, and the error that bisection has left. */
  magnitude = 0;
  doubt = 0;
  /** The most bisections in `apply`. A few will do for a Jacobian. */
  maxSplits = MAX_SPLITS;
  private readonly rule: PanelRule;
  private readonly stretches: Stretch[];
  private trial: Interval = { origin: 0, offset: 0, width: 0, times: new Float64Array(0) };
  /** For each node: the sums over `stretches`, and its limits. */
  private pasts: (Estimate & { from: number; to: number })[] = [];
  /** The magnitude on the latest accepted interval. */
  private scale = 0;
  private readonly y: Float64Array;
  private readonly values: Float64Array;
  /** The integral in hand: its time, the stretch, the lag at the place `reach` of that, and its sums so far. */
  private t = 0;
  private stretch: Stretch = { start: 0, width: 0 };
  private lag = 0;
  private reach = 0;
  private splits = 0;
  private sum = { value: 0, magnitude: 0, error: 0 };

  constructor(
    private readonly stated: Integrand,
    private readonly before: BeforeStart,
    private readonly basis: Basis,
    private readonly tolerance: number,
    count: number,
  ) {
    const { edges } = before;
    // A limit may reach further back between the samples that found the earliest edge.
    const all = edges[0] < 0 ? [2 * edges[0], ...edges] : edges;
    this.stretches = all.slice(1).map((end, k) => ({ start: all[k], width: end - all[k] }));
    this.rule = new PanelRule(basis, stated.singularity);
    this.y = new Float64Array(count);
    this.values = new Float64Array(this.rule.points.length);
  }

  begin(interval: Interval): void {
    const { stretches, stated } = this;
    this.trial = interval;
    this.pasts = Array.from(interval.times, (t, j) => {
      const [from, to] = [stated.from?.(t) ?? 0, stated.to?.(t) ?? t];
      const [low, high] = [Math.min(from, to), Math.max(from, to)];
      this.t = t;
      this.reach = 1;
      this.lag = this.basis.nodes[j] * interval.width;
      this.sum = { value: 0, magnitude: 0, error: 0 };
      for (let k = stretches.length - 1; k >= 0; this.lag += stretches[k--].width) {
        if (stretches[k].start + stretches[k].width < low) break;
        this.addStretch(stretches[k], this.rule.whole, low, high, MAX_SPLITS);
      }
      return { ...this.sum, from, to };
    });
  }

  apply(signals: Float64Array, out: Float64Array): void {
    const { origin, offset, width, times } = this.trial;
    const stretch = { start: origin + offset, width, signals };
    this.magnitude = this.doubt = this.lag = 0;
    this.pasts.forEach(({ from, to, value, magnitude, error }, j) => {
      this.t = times[j];
      this.reach = this.basis.nodes[j];
      const sum = (this.sum = { value, magnitude, error });
      this.addStretch(
        stretch,
        this.rule.upToNodes[j],
        Math.min(from, to),
        Math.max(from, to),
        this.maxSplits,
      );
      out[j] = from > to ? -sum.value : sum.value;
      this.magnitude = Math.max(this.magnitude, sum.magnitude);
      this.doubt = Math.max(this.doubt, sum.error);
    });
  }

  accept(signals: Float64Array): void {
    const { origin, offset, width } = this.trial;
    this.stretches.push({ start: origin + offset, width, signals: signals.slice() });
    this.scale = this.magnitude;
  }

  /** Adds the part of `panel` that lies between the times `low` and `high`. */
  private addStretch(
    stretch: Stretch,
    panel: Panel,
    low: number,
    high: number,
    splits: number,
  ): void {
    const { start, width } = stretch;
    const from = Math.max(0, (low - start) / width);
    const to = high >= this.t ? panel.to : Math.min(panel.to, (high - start) / width);
    if (!(from < to)) return;
    this.stretch = stretch;
    this.splits = splits;
    const part = from === 0 && to === panel.to ? panel : this.rule.panel(from, to);
    this.add(part, this.estimate(part));
  }

  private add(panel: Panel, own: Estimate, depth = 0): void {
    const { sum, stretch } = this;
    // On a smooth panel the estimate is far above the true error, but beside a jump it is not.
    const tolerance = depth > 2 ? Math.max(this.tolerance / 64, Number.EPSILON) : this.tolerance;
    const allowed = tolerance * Math.max(this.scale, sum.magnitude + own.magnitude);
    if (!(own.error > allowed)) return this.keep(own, 0);
    if (this.splits-- <= 0) return this.keep(own, own.error);
    const width = panel.to - panel.from;
    const end = Math.abs(stretch.start + panel.to * stretch.width);
    const grain = Number.EPSILON * Math.max(panel.to, end / stretch.width);
    if (width < 8 * grain) return this.keepPoint(panel);
    const [far, near] = this.rule.halvesOf(panel);
    const halves = [this.estimate(far), this.estimate(near)];
    const share = own.error / own.magnitude;
    if (share < NOISE && halves.every(({ error, magnitude }) => error > (share * magnitude) / 4))
      return halves.forEach((half) => this.keep(half, 0));
    const grows =
      halves[1].magnitude / (near.to - near.from) > (POWER_GROWTH * own.magnitude) / width;
    const atLimit = width < 2 ** 10 * grain && width < 2 ** -16;
    if (atLimit && grows && this.lagAt(panel.to) === 0 && this.stated.singularity === 0)
      throw undeclaredSingularity(this.t);
    this.add(near, halves[1], depth + 1);
    this.add(far, halves[0], depth + 1);
  }

  private keep({ value, magnitude }: Estimate, error: number): void {
    this.sum.value += value;
    this.sum.magnitude += magnitude;
    this.sum.error += error;
  }

  /** Over a panel of a few doubles only the power of the lag varies. */
  private keepPoint(panel: Panel): void {
    const power = 1 - this.stated.singularity;
    const weight = (this.lagAt(panel.from) ** power - this.lagAt(panel.to) ** power) / power;
    const value = weight * this.sample(panel)[this.basis.size >> 1];
    this.keep({ value, magnitude: Math.abs(value), error: 0 }, 0);
  }

  private lagAt(place: number): number {
    return this.lag + (this.reach - place) * this.stretch.width;
  }

  /** The integrand at the panel's points. */
  private sample(panel: Panel): Float64Array {
    const { stretch, values, y, t } = this;
    const { points, whole } = this.rule;
    const { start, width, signals } = stretch;
    const { size } = this.basis;
    const latest = nextDown(t);
    const kept = panel === whole ? stretch.atPoints : undefined;
    const fresh = panel === whole && !kept ? new Float64Array(points.length * y.length) : undefined;
    for (let q = 0; q < points.length; q++) {
      const s = Math.min(
        latest,
        start + (panel.from + points[q] * (panel.to - panel.from)) * width,
      );
      if (kept) for (let i = 0; i < y.length; i++) y[i] = kept[q * y.length + i];
      else if (!signals) this.before.read(s, y);
      else
        for (let i = 0; i < y.length; i++)
          y[i] = dot(panel.rows, q * size, signals, i * size, size);
      fresh?.set(y, q * y.length);
      values[q] = this.stated.integrand(t, s, y);
    }
    stretch.atPoints ??= fresh;
    return values;
  }

  private estimate(panel: Panel): Estimate {
    const { singularity } = this.stated;
    const { points } = this.rule;
    const values = this.sample(panel);
    const [nearest, width] = [this.lagAt(panel.to), (panel.to - panel.from) * this.stretch.width];
    for (let q = 0; singularity > 0 && nearest > 0 && q < points.length; q++)
      values[q] *= (nearest + (1 - points[q]) * width) ** -singularity;
    return this.rule.estimate(values, width, singularity > 0 && nearest === 0);
  }
}

function undeclaredSingularity(t: number): VolterraError {
  return new VolterraError(
    'INVALID_ARGUMENT',
    `an integrand is unbounded at s = t = ${t}, like a power of t - s`,
    { cures: [advise('state that power as its singularity, and pass the factor beside it')] },
  );
}
