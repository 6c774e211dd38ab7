import { legendreValues } from '../math/legendre.js';
import { dot } from '../math/matrices.js';
import type { Basis } from '../math/radau-basis.js';
import type { BeforeStart } from './before-start.js';
import type { EchoingMemory, Interval, Skipped } from './memory.js';

/** An echo of a breakpoint misses it by rounding errors, which stay below this share of the time. */
const SLACK = 2 ** -44;
/** Within this share of a breakpoint after it, the nodes' times have too few digits to subtract a delay from. */
const NEAR_ORIGIN = 2 ** -20;
/** Steps of the search for the place at which a moving delay reads a given time. */
const BISECTIONS = 40;

interface Accepted extends Omit<Interval, 'times'> {
  readonly coefficients: Float64Array;
}

/** Some signals at the time t - delay. */
export class Delay implements EchoingMemory {
  /** After `begin`: whether some node reads the interval on trial. */
  readsTrial = false;
  private readonly accepted: Accepted[] = [];
  private trial: Interval = { origin: 0, offset: 0, width: 0, times: new Float64Array(0) };
  /** For each node: the place that it reads on trial, or NaN if `known` holds its results. */
  private readonly places: Float64Array;
  /** Row j: from the signal at the nodes to its value at `places[j]`. */
  private readonly rule: Float64Array;
  private readonly known: Float64Array;
  private readonly point: Float64Array;
  private readonly polynomials: Float64Array;

  constructor(
    private readonly delay: number | ((t: number) => number),
    private readonly before: BeforeStart,
    private readonly basis: Basis,
    count: number,
  ) {
    const { size } = basis;
    this.places = new Float64Array(size);
    this.rule = new Float64Array(size * size);
    this.known = new Float64Array(count * size);
    this.point = new Float64Array(count);
    this.polynomials = new Float64Array(size);
  }

  begin(interval: Interval): void {
    const { places, known, point } = this;
    const { size, nodes } = this.basis;
    this.trial = interval;
    this.readsTrial = false;
    for (let j = 0; j < size; j++) {
      places[j] = this.read(nodes[j], interval.times[j], point);
      for (let i = 0; i < point.length; i++) known[i * size + j] = point[i];
      if (Number.isNaN(places[j])) continue;
      this.basis.weightsAt(places[j], this.rule.subarray(j * size, (j + 1) * size));
      this.readsTrial = true;
    }
  }

  apply(signals: Float64Array, out: Float64Array): void {
    const { places, rule } = this;
    const { size } = this.basis;
    out.set(this.known);
    for (let j = 0; this.readsTrial && j < size; j++) {
      if (Number.isNaN(places[j])) continue;
      for (let at = 0; at < out.length; at += size)
        out[at + j] = dot(rule, j * size, signals, at, size);
    }
  }

  accept(signals: Float64Array): void {
    const { origin, offset, width } = this.trial;
    this.accepted.push({ origin, offset, width, coefficients: this.basis.coefficientsOf(signals) });
  }

  /** With `time`, which the place stands for, a jump is placed to the last bit. */
  applyAt(place: number, signals: Float64Array, out: Float64Array, time?: number): void {
    const own = this.read(place, time ?? this.timeAt(place), out, time === undefined);
    if (!Number.isNaN(own)) this.basis.valuesAt(own, signals, out);
  }

  skipped(): Skipped[] {
    const { offset, width: whole } = this.trial;
    // After a jump, a short delay may be over by the first node.
    const gap = Math.min(this.basis.nodes[0], this.lagAt(this.timeAt(0)) / whole);
    const found =
      offset === 0 && this.readsTrial && gap > 0 ? [{ place: gap / 2, width: gap * whole }] : [];
    const places = [0, ...this.basis.nodes];
    const earlier = places.map((place) => this.earlierAt(place));
    const pieces = earlier.map((s) => this.pieceAt(s));
    for (let j = 1; j < places.length; j++) {
      const last = Math.max(pieces[j - 1], pieces[j]);
      for (let k = Math.min(pieces[j - 1], pieces[j]) + 1; k < last; k++) {
        const [start, width] = this.extentOf(k);
        found.push({ place: this.placeOf(start + width / 2, places[j - 1], places[j]), width });
      }
    }
    return found;
  }

  /** How far to step back from the time s that the last node reads, towards the one that the node before reads. */
  private towardsInside(s: number, slack: number): number {
    const time = this.trial.times[this.basis.size - 2];
    return Math.max(-slack, Math.min(slack, (s - (time - this.lagAt(time))) / 2));
  }

  private timeAt(place: number): number {
    const { origin, offset, width, times } = this.trial;
    return place === 0 ? times[0] : Math.min(origin + (offset + place * width), times.at(-1) ?? 0);
  }

  private lagAt(time: number): number {
    return typeof this.delay === 'number' ? this.delay : this.delay(time);
  }

  private earlierAt(place: number): number {
    const { origin, offset, width } = this.trial;
    return origin - this.lagAt(this.timeAt(place)) + (offset + place * width);
  }

  /** The place between two others that reads the time s. */
  private placeOf(s: number, from: number, to: number): number {
    const [low, high] = [this.earlierAt(from), this.earlierAt(to)];
    if (typeof this.delay === 'number') return from + ((to - from) * (s - low)) / (high - low);
    for (let step = 0; step < BISECTIONS; step++) {
      const middle = (from + to) / 2;
      if (this.earlierAt(middle) > s === low > s) from = middle;
      else to = middle;
    }
    return from;
  }

  /** The number of the accepted interval that holds the time s. The pieces before 0 have negative numbers. */
  private pieceAt(s: number): number {
    const { edges } = this.before;
    if (s < 0) return edges.findIndex((edge) => edge > s) - edges.length;
    const { origin, offset } = this.trial;
    if (s >= origin + offset) return this.accepted.length;
    return this.lastWhere((own) => own.origin + own.offset <= s);
  }

  private extentOf(piece: number): [start: number, width: number] {
    const { edges } = this.before;
    const [from, to] = [edges[edges.length + piece - 1], edges[edges.length + piece]];
    if (piece < 0) return [from, to - from];
    const { origin, offset, width } = this.accepted[piece];
    return [origin + offset, width];
  }

  /** The last accepted interval of those, from the first on, that pass the test; or 0. */
  private lastWhere(holds: (own: Accepted) => boolean): number {
    let low = 0;
    for (let high = this.accepted.length - 1; low < high;) {
      const middle = (low + high + 1) >>> 1;
      if (holds(this.accepted[middle])) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /**
   * Writes the results at a place and gives NaN, or gives the place that it reads on trial. The
   * earlier time is kept as a breakpoint plus an offset, which stays exact beside a singular start.
   */
  private read(place: number, time: number, out: Float64Array, closes = true): number {
    const { accepted, trial, polynomials } = this;
    const lag = this.lagAt(time);
    // Away from breakpoints, t - delay(t) is rounded as its formula rounds it, so that y(t²) never reads before 0.
    const isRounded =
      typeof this.delay !== 'number' && trial.offset + trial.width > NEAR_ORIGIN * trial.origin;
    const base = (isRounded ? time : trial.origin) - lag;
    const [offset, part] = isRounded ? [0, 0] : [trial.offset, place * trial.width];
    const slack = Math.min(SLACK * Math.max(time, lag), lag / 4);
    // The ends of an interval may read a jump, and must take the side that its inside takes.
    let s = base + (offset + part);
    if (trial.origin > 0 && trial.offset + place * trial.width < 2 * slack) s += slack;
    else if (place === 1 && closes) s -= isRounded ? this.towardsInside(s, slack) : slack;
    if (s < 0) {
      this.before.read(s, out);
      return NaN;
    }
    const own = place - lag / trial.width;
    if (s >= trial.origin && (own >= 0 || trial.offset === 0)) return Math.max(0, own);
    const { origin } = accepted[this.lastWhere((other) => other.origin <= s)];
    const shift = !isRounded && Math.abs(base - origin) <= slack ? 0 : base - origin;
    const holder =
      accepted[
        this.lastWhere(
          (other) =>
            other.origin < origin ||
            (other.origin === origin && other.offset <= Math.max(0, shift + offset + part)),
        )
      ];
    const into = shift + offset - holder.offset + part;
    legendreValues(Math.max(0, Math.min(1, into / holder.width)), polynomials);
    for (let i = 0; i < out.length; i++)
      out[i] = dot(polynomials, 0, holder.coefficients, i * polynomials.length, polynomials.length);
    return NaN;
  }
}
