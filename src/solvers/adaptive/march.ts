import { maxAbs } from '../../base/arrays.js';
import { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Work } from '../../base/work.js';
import type { Piecewise } from './curve.js';
import { nextDown, nextUp, rungBelow } from '../../math/doubles.js';
import { EARLIEST } from './growth.js';
import { findEarlyJump, findJump } from '../../math/jumps.js';
import { localError, type LocalError } from './local-error.js';
import { NoiseWatch } from './noise-watch.js';
import { Path } from './path.js';
import { PulseWatch } from './pulses.js';
import { RightSide } from './right-side.js';
import type { Scan } from '../../math/scan.js';
import { Scales, type Foresight } from './scales.js';
import { StepControl } from './step-control.js';
import type { Obstacle, Scheme, Stepper } from './stepper.js';
import { stuck, tooManyIntervals, tooManyJumps } from './stops.js';

export interface Course {
  readonly tEnd: number;
  /** Where to stop: tEnd, or earlier. */
  readonly until: number;
  readonly breakpoints: readonly number[];
  readonly scans: readonly Scan[];
  readonly maxStep: number;
  /** The most for the interval at t = 0. */
  readonly firstWidth: number;
  readonly maxIntervals: number;
  /** The loosest local tolerance to which noise may drive the march. */
  readonly noiseTolerance: number;
}

/** One solve under local error control. */
export interface Pass extends Pick<Scales, 'deepest' | 'overrated'> {
  readonly curves: readonly Piecewise[];
  /** Each unknown's largest value; Infinity for one that is zero but for round-off. */
  readonly peaks: Float64Array;
  /** Why it ended early. */
  readonly failure?: VolterraError;
}

/** Narrower intervals would need rates beyond the range of doubles. */
const NARROWEST = 1e-295;
/** So many intervals in a row, each below this share of its offset, will never arrive. */
const [MAX_CRAWL, CRAWL] = [2 ** 11, 2 ** -20];
/** The narrowest intervals pass with errors up to this multiple of what is allowed, so many in a row. */
const [MAX_FORCED, MAX_FORCED_RUN] = [1e4, 16];
/** So many jumps within that share of tEnd are the steps of round-off. */
const MAX_BURST = 200;
/** After a callback has thrown, the march closes in on that time with this many more calls that throw. */
const MAX_THROWS = 8;
/** How many times its summed round-off an unknown may be and still count as zero. */
const ZERO_MARGIN = 16;
/** Times this close, relative to their size, are one time with different round-off. */
const SAME_TIME = 1e-12;
const PROGRESS_REPORTS = 100;

/** Chooses intervals from 0 to the end, and has a stepper solve on each. */
export class March {
  private readonly path: Path;
  private readonly scales: Scales;
  private readonly control: StepControl;
  private readonly noiseWatch: NoiseWatch;
  private readonly rightSide: RightSide;
  private readonly pulses: PulseWatch;
  private readonly interval: { origin: number; offset: number; width: number; times: Float64Array };
  /** The breakpoints ahead, the nearest last. */
  private readonly stops: number[];
  /** The jumps that nobody listed. */
  private readonly found: number[] = [];
  private readonly roundoff: Float64Array;
  private proposed: number;
  /** The width of the first interval after the latest breakpoint. */
  private opening = Infinity;
  private intervals = 0;
  private crawled = 0;
  private forced = 0;
  private thrown?: { error: VolterraError; before: number; count: number };

  constructor(
    private readonly stepper: Stepper,
    private readonly scheme: Scheme,
    private readonly course: Course,
    foresight: Foresight,
  ) {
    const { basis } = scheme;
    const { until, breakpoints } = course;
    this.path = new Path(stepper, basis);
    this.scales = new Scales(stepper.initial, stepper.memoryless ?? [], foresight);
    this.control = new StepControl(basis.size - 1);
    this.noiseWatch = new NoiseWatch(this.scales, course.noiseTolerance / scheme.tolerance);
    this.rightSide = new RightSide(stepper);
    this.pulses = new PulseWatch(scheme);
    this.interval = { origin: 0, offset: 0, width: 0, times: new Float64Array(basis.size) };
    const inside = breakpoints.filter((t) => t > 0 && t < until);
    this.stops = until > 0 ? [...new Set([until, ...inside])].sort((a, b) => b - a) : [];
    this.roundoff = new Float64Array(stepper.initial.length);
    this.proposed = until;
    this.addEchoes();
  }

  *run(task: Task): Work<Pass> {
    let failure: VolterraError | undefined;
    while (this.stops.length > 0 && !failure) {
      failure = this.guardedTurn();
      const done = Math.max(
        this.path.time / this.course.until,
        this.intervals / this.course.maxIntervals,
      );
      task.progress(Math.floor(PROGRESS_REPORTS * done) / PROGRESS_REPORTS);
      yield;
    }
    const peaks = this.scales.peaks.map((peak, i) =>
      peak > 0 && peak < ZERO_MARGIN * this.roundoff[i] ? Infinity : peak,
    );
    const { deepest, overrated } = this.scales;
    return {
      curves: this.path.curves(),
      peaks,
      deepest,
      overrated,
      failure: this.thrown?.error ?? failure,
    };
  }

  /** A callback that throws ends the solve; but its time may lie far beyond what has been accepted. */
  private guardedTurn(): VolterraError | undefined {
    const { interval } = this;
    try {
      const failure = this.turn();
      return this.thrown && this.path.time >= this.thrown.before ? this.thrown.error : failure;
    } catch (error) {
      if (!(error instanceof VolterraError)) throw error;
      const count = (this.thrown?.count ?? 0) + 1;
      this.thrown = { error, count, before: interval.times[interval.times.length - 1] };
      this.proposed = interval.width / 4;
      return count > MAX_THROWS || error.code === 'SIZE_LIMIT' ? error : undefined;
    }
  }

  /** Tries one interval. Gives the reason if the march cannot go on. */
  private turn(): VolterraError | undefined {
    const { interval, stepper, scales, course } = this;
    if (this.intervals >= course.maxIntervals) return tooManyIntervals(course, this.path.time);
    const closes = this.place();
    const obstacle = course.scans.some((scan) => this.pulses.missedIn(scan, interval))
      ? 'unresolved'
      : stepper.attempt(interval, scales);
    const { error, unknown } = obstacle ? { error: Infinity, unknown: 0 } : this.judge();
    const sized = !obstacle || obstacle === 'stiff start';
    const atZero = interval.origin === 0 && interval.offset === 0;
    const longest = Math.min(course.maxStep, atZero ? course.firstWidth : Infinity);
    const fits = error <= 1 && interval.width <= longest;
    if ((fits ? atZero : error > 1) && this.stopAtJump(fits)) {
      if (sized) scales.keep(false);
      if (!fits) this.noiseWatch.noteJump(unknown, error);
      return this.checkJumps();
    }
    // Time has no more digits to close in on a kink with. The check will judge the result.
    const finest = 2 * this.narrowest;
    const forced = error > 1 && error < MAX_FORCED && interval.width <= finest;
    if (sized) scales.keep(fits || forced);
    if (fits || forced) this.accept(Math.min(1, error), closes);
    else this.proposed = error > 1 ? this.control.afterRejecting(interval, error) : longest;
    if (forced) this.forced++;
    else if (interval.width > 2 * finest) this.forced = 0;
    if (
      this.stops.length > 0 &&
      (forced || interval.width > finest) &&
      this.forced < MAX_FORCED_RUN
    ) {
      this.proposed = Math.max(this.proposed, 2 * this.narrowest);
    }
    return this.checkWidth(obstacle);
  }

  private get narrowest(): number {
    return Math.max(NARROWEST, 4 * Number.EPSILON * this.interval.offset);
  }

  /** Sets the interval's width and times. Says whether it ends at the next breakpoint. */
  private place(): boolean {
    const { interval, course } = this;
    const { origin, offset, times } = interval;
    const stop = this.stops[this.stops.length - 1];
    const remaining = stop - origin - offset;
    // The first attempts are too long to be accepted, but show how large the solution will be.
    const wanted = origin + offset > 0 ? Math.min(this.proposed, course.maxStep) : this.proposed;
    const closes = wanted >= remaining;
    interval.width = closes ? remaining : rungBelow(wanted);
    const [earliest, latest] = [nextUp(origin), nextDown(stop)];
    const { nodes } = this.scheme.basis;
    for (let j = 0; j < times.length; j++) {
      const t = origin + (offset + nodes[j] * interval.width);
      times[j] = Math.max(earliest, Math.min(latest, t));
    }
    return closes;
  }

  private judge(): LocalError {
    const { stepper, path, interval, scales, scheme, course } = this;
    path.interpolate(interval);
    const local = localError(stepper, path, interval, scales.sizes, scheme.tolerance, course.tEnd);
    const flat = interval.offset > 0 && path.isFlat(local.unknown);
    this.noiseWatch.note(local.unknown, local.error, flat);
    return local;
  }

  private accept(error: number, closes: boolean): void {
    const { interval, stepper, roundoff } = this;
    const stop = this.stops[this.stops.length - 1];
    const arrives = closes || interval.offset + interval.width >= stop - interval.origin;
    this.path.extend(interval, arrives ? stop : undefined);
    stepper.accept(interval);
    for (let i = 0; i < roundoff.length; i++) roundoff[i] += stepper.noise[i];
    this.intervals++;
    this.crawled = interval.width < CRAWL * interval.offset ? this.crawled + 1 : 0;
    if (interval.offset === 0) this.opening = interval.width;
    this.proposed = this.control.afterAccepting(interval, error);
    interval.offset += interval.width;
    if (arrives) this.restart();
  }

  /** The solution is as singular after a breakpoint as at 0, so the intervals start small again. */
  private restart(): void {
    const origin = (this.interval.origin = this.stops.pop() as number);
    this.interval.offset = 0;
    // If nothing has moved yet, a long attempt shows how large the solution will be.
    const guess = maxAbs(this.scales.peaks) > 0 ? this.opening * 2 ** 8 : this.course.tEnd;
    this.proposed = Math.max(guess, nextUp(origin) - origin);
    this.control.restart();
    this.addEchoes();
  }

  private addEchoes(): void {
    const { stops } = this;
    const { origin } = this.interval;
    for (const t of this.stepper.echoes?.(origin) ?? []) {
      const later = stops.findLastIndex((stop) => stop > t);
      const gap = Math.min(stops[later] - t, t - (stops[later + 1] ?? origin));
      if (gap > SAME_TIME * t) stops.splice(later + 1, 0, t);
    }
  }

  /** Makes a breakpoint of a jump in the interval, or with `early` of one before its first node. */
  private stopAtJump(early: boolean): boolean {
    const { origin, offset, width, times } = this.interval;
    const from = offset > 0 ? Math.max(nextUp(origin), nextDown(origin + offset)) : times[0];
    const right = this.rightSide.weigh(this.scales);
    const probe = (t: number): number => right.at(t, this.path.reached);
    const jump = early
      ? findEarlyJump(probe, EARLIEST * this.course.tEnd, from)
      : findJump(probe, from, times[times.length - 1]);
    if (jump === undefined) return false;
    this.stops.push(jump);
    this.found.push(jump);
    this.proposed = width;
    if (jump - origin > offset) return true;
    this.path.endAt(jump);
    this.restart();
    return true;
  }

  private checkJumps(): VolterraError | undefined {
    const { found } = this;
    const span = Math.abs(found[found.length - 1] - found[found.length - MAX_BURST]);
    return span < CRAWL * this.course.tEnd ? tooManyJumps(this.path.time) : undefined;
  }

  private checkWidth(obstacle?: Obstacle): VolterraError | undefined {
    const moving = this.proposed > this.narrowest && this.crawled < MAX_CRAWL;
    if (moving || this.stops.length === 0) return undefined;
    return stuck(this.path.time, obstacle, this.path.curves());
  }
}
