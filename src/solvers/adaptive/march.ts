import { maxAbs } from '../../base/arrays.js';
import { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Work } from '../../base/work.js';
import { nextDown, nextUp, rungBelow } from '../../math/doubles.js';
import { findEarlyJump, findJump } from '../../math/jumps.js';
import { Breakpoints } from './breakpoints.js';
import type { Piecewise } from './curve.js';
import { Events, type SwitchEvent } from './events.js';
import { EARLIEST } from './growth.js';
import { localError } from './local-error.js';
import { NoiseFloor } from './noise-floor.js';
import { Nudge } from './nudge.js';
import { Path } from './path.js';
import { PulseWatch } from './pulses.js';
import { RightSide } from './right-side.js';
import { Scales, type Sizing } from './scales.js';
import { StallWatch } from './stall-watch.js';
import { StepControl } from './step-control.js';
import type { Interval, Obstacle, Scheme, Stepper, Terrain } from './stepper.js';
import { sticks, stuck, tooManyIntervals } from './stops.js';

/** What one pass is to do. */
export interface Course extends Terrain {
  /** Where to stop: tEnd, or earlier. */
  readonly until: number;
  readonly maxStep: number;
  readonly firstWidth: number;
  readonly maxIntervals: number;
  /** The loosest local tolerance to which noise may drive the march. */
  readonly noiseTolerance: number;
  readonly sizing: Sizing;
  /** See `Nudge`. */
  readonly nudged: boolean;
}

/** One solve under local error control. */
export interface Pass extends Pick<Scales, 'deepestTrough' | 'highestRebound' | 'borrowedTooMuch'> {
  readonly curves: readonly Piecewise[];
  /** Each unknown's largest value; Infinity for one that is zero but for round-off. */
  readonly peaks: Float64Array;
  /** See `Sizing`. */
  readonly firstGuess?: Float64Array;
  /** When noise in the right side was first measured. */
  readonly firstNoise: number;
  /** Why it ended early. */
  readonly failure?: VolterraError;
}

/** Narrower intervals would need rates beyond the range of doubles. */
const NARROWEST = 1e-295;
/** At a kink, time may run out of digits. Then up to `count` intervals pass with up to `error` times what is allowed. */
const FORCED = { error: 1e4, count: 16 };
/** Errors above this share of what is allowed may be what limits the widths, directly or through Newton's method. */
const NOTICEABLE = 1e-3;
/** After a callback has thrown, the march closes in on that time with this many more calls that throw. */
const MAX_THROWS = 8;
/** After a breakpoint, the first attempt is this many times as wide as the first interval after the one before. */
const REOPENING = 2 ** 8;
const PROGRESS_REPORTS = 100;

/** Chooses intervals from 0 to the end, and has a stepper solve on each. */
export class March {
  private readonly path: Path;
  private readonly scales: Scales;
  private readonly control: StepControl;
  private readonly noise: NoiseFloor;
  private readonly rightSide: RightSide;
  private readonly pulses: PulseWatch;
  private readonly stalls: StallWatch;
  private readonly breakpoints: Breakpoints;
  private readonly events?: Events;
  private readonly nudge?: Nudge;
  private readonly interval: { -readonly [K in keyof Interval]: Interval[K] };
  private proposed: number;
  /** The width of the first interval after the latest breakpoint. */
  private opening = Infinity;
  private firstGuess?: Float64Array;
  private intervals = 0;
  private forced = 0;
  /** The unknown with the largest error in the latest attempt. */
  private worst = 0;
  private thrown?: { error: VolterraError; before: number; count: number };

  constructor(
    private readonly stepper: Stepper,
    private readonly scheme: Scheme,
    private readonly course: Course,
  ) {
    const { basis, tolerance } = scheme;
    const { tEnd, until, switches } = course;
    const path = (this.path = new Path(stepper, basis));
    const scales = new Scales(stepper.initial, stepper.memoryless ?? [], course.sizing);
    this.scales = scales;
    this.control = new StepControl(basis.size - 1);
    this.noise = new NoiseFloor(stepper, path, scales, { ...course, tolerance });
    this.rightSide = new RightSide(stepper);
    this.pulses = new PulseWatch(scheme, path, tEnd);
    this.stalls = new StallWatch(path, scales, tEnd, () => this.jumpsWithY());
    this.breakpoints = new Breakpoints(course.breakpoints ?? [], until);
    this.breakpoints.addEchoes(0, stepper.echoes?.(0) ?? []);
    this.events = switches && new Events(switches, stepper, path);
    this.nudge = course.nudged ? new Nudge(stepper) : undefined;
    this.interval = { origin: 0, offset: 0, width: 0, times: new Float64Array(basis.size) };
    this.proposed = course.sizing.firstGuess ? course.firstWidth : until;
  }

  *run(task: Task): Work<Pass> {
    const { course, path, scales } = this;
    let failure: VolterraError | undefined;
    while (!this.breakpoints.done && !failure) {
      failure = this.guardedTurn();
      const done = Math.max(path.time / course.until, this.intervals / course.maxIntervals);
      task.progress(Math.floor(PROGRESS_REPORTS * done) / PROGRESS_REPORTS);
      yield;
    }
    return {
      curves: path.curves(),
      peaks: this.noise.peaks(),
      firstGuess: this.firstGuess,
      firstNoise: this.noise.firstNoise,
      deepestTrough: scales.deepestTrough,
      highestRebound: scales.highestRebound,
      borrowedTooMuch: scales.borrowedTooMuch,
      failure: this.thrown?.error ?? failure,
    };
  }

  /** A callback that throws ends the solve; but its time may lie far beyond what has been accepted. */
  private guardedTurn(): VolterraError | undefined {
    const { interval, events } = this;
    try {
      const failure = events ? events.holding(() => this.turn()) : this.turn();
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
    const { interval, scales, course } = this;
    if (this.intervals >= course.maxIntervals) return tooManyIntervals(course, this.path.time);
    const closes = this.place();
    const obstacle = this.attempt();
    const error = obstacle ? Infinity : this.judge();
    const atZero = interval.origin === 0 && interval.offset === 0;
    const longest = Math.min(course.maxStep, atZero ? course.firstWidth : Infinity);
    const forced = error > 1 && error < FORCED.error && interval.width <= 2 * this.narrowest;
    const fits = error <= 1 && interval.width <= longest;
    const jump = error > 1 ? this.jumpInInterval() : fits && atZero ? this.earlyJump() : undefined;
    const passes = jump === undefined && (fits || forced);
    const unseen = passes ? this.lookBetweenNodes(closes) : undefined;
    if (!obstacle || obstacle === 'stiff start') scales.keep(passes && !unseen);
    if (jump !== undefined) return this.stopAtJump(jump);
    if (typeof unseen === 'object') return this.stopAtEvent(unseen);

    const rough = obstacle
      ? obstacle === 'not converged'
      : error > NOTICEABLE && this.path.isFlat(this.worst);
    const stalled = rough && this.stalls.noteRough();
    if (stalled) return stalled;
    const narrowest = this.narrowest;
    if (passes && !unseen) this.accept(Math.min(1, error), closes, rough);
    else if (error <= 1 && !unseen) this.proposed = longest;
    else this.proposed = this.control.afterRejecting(interval, unseen ? Infinity : error);
    return this.checkWidth(narrowest, forced && !unseen, obstacle);
  }

  private get narrowest(): number {
    return Math.max(NARROWEST, 4 * Number.EPSILON * this.interval.offset);
  }

  /** Sets the interval's width and times. Says whether it ends at the next breakpoint. */
  private place(): boolean {
    const { interval, course } = this;
    const { origin, offset, times } = interval;
    const stop = this.breakpoints.next;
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

  private attempt(): Obstacle | undefined {
    const { stepper, interval, scales, events, course } = this;
    for (const scan of course.scans ?? []) {
      if (this.pulses.missedIn(scan, interval)) return 'unresolved';
    }
    if (!events) return stepper.attempt(interval, scales);
    events.settle(interval);
    const obstacle = stepper.attempt(interval, scales);
    // A formula need not be defined beyond its piece, as in sqrt(max(y, 0)).
    return obstacle === 'not finite'
      ? events.freely(() => stepper.attempt(interval, scales))
      : obstacle;
  }

  /** The error of the attempt, as a multiple of what is allowed. */
  private judge(): number {
    const { stepper, path, interval, scales, noise } = this;
    path.interpolate(interval);
    for (let measured = false; ; measured = true) {
      noise.update(interval);
      const { error, unknown } = localError(stepper, path, interval, {
        sizes: scales.sizes,
        roundoff: noise.roundoff,
        tolerance: this.scheme.tolerance,
        tEnd: this.course.tEnd,
      });
      this.worst = unknown;
      // A singular start is as rough as noise, but its errors are mostly far larger.
      const singular = interval.offset === 0 && error > FORCED.error;
      const mayBeNoise = !measured && !singular && error > NOTICEABLE && path.isFlat(unknown);
      if (!mayBeNoise || !noise.measure(unknown, interval, this.rightSide.weigh(scales)))
        return error;
      scales.measure(stepper.values);
    }
  }

  /** What the nodes of an interval that is accurate at them cannot show: a flip of a switch, or a pulse. */
  private lookBetweenNodes(closes: boolean): SwitchEvent | 'unresolved' | undefined {
    const { interval, breakpoints, course } = this;
    // An interval that ends at an event is the first part of one that has been searched.
    const found = closes && breakpoints.event ? undefined : this.events?.firstIn(interval);
    if (found === 'unresolved' || (found && found.time < breakpoints.next)) return found;
    const missed =
      course.samplesRightSide && this.pulses.missedAlong(interval, this.rightSide, this.scales);
    return missed ? 'unresolved' : undefined;
  }

  private accept(error: number, closes: boolean, rough: boolean): void {
    const { interval, path } = this;
    const stop = this.breakpoints.next;
    const arrives = closes || interval.offset + interval.width >= stop - interval.origin;
    this.stalls.noteAccepted(interval);
    path.extend(interval, arrives ? stop : undefined);
    this.stepper.accept(interval);
    this.noise.accept(rough);
    this.nudge?.apply(path, interval);
    if (this.intervals++ === 0) this.firstGuess = this.scales.rejectedPeaks.slice();
    if (interval.offset === 0) this.opening = interval.width;
    this.proposed = this.control.afterAccepting(interval, error);
    interval.offset += interval.width;
    if (arrives) this.restart();
  }

  /** The solution is as singular after a breakpoint as at 0, so the intervals start small again. */
  private restart(): void {
    const { interval, breakpoints } = this;
    const origin = (interval.origin = breakpoints.next);
    interval.offset = 0;
    this.events?.restart(breakpoints.event);
    breakpoints.pass();
    breakpoints.addEchoes(origin, this.stepper.echoes?.(origin) ?? []);
    // If nothing has moved yet, a long attempt shows how large the solution will be.
    const guess = maxAbs(this.scales.peaks) > 0 ? REOPENING * this.opening : this.course.tEnd;
    this.proposed = Math.max(guess, nextUp(origin) - origin);
    this.control.restart();
  }

  /** The right side as a function of time alone. */
  private frozenRightSide(): (t: number) => number {
    const right = this.rightSide.weigh(this.scales);
    return (t) => right.at(t, this.path.reached);
  }

  /** Whether the right side jumps on a short line through the values reached. */
  private jumpsWithY(): boolean {
    const search = (): boolean =>
      this.rightSide
        .weigh(this.scales)
        .jumpsNear(this.interval.times[0], this.path.reached, this.scales);
    return this.events ? this.events.freely(search) : search();
  }

  private jumpInInterval(): number | undefined {
    const { origin, offset, times } = this.interval;
    const from = offset > 0 ? Math.max(nextUp(origin), nextDown(origin + offset)) : times[0];
    return findJump(this.frozenRightSide(), from, times[times.length - 1]);
  }

  /** Before the first node of all. */
  private earlyJump(): number | undefined {
    const earliest = EARLIEST * this.course.tEnd;
    return findEarlyJump(this.frozenRightSide(), earliest, this.interval.times[0]);
  }

  private stopAtJump(t: number): VolterraError | undefined {
    this.breakpoints.addJump(t);
    this.aimAt(t);
    return this.stalls.noteJump(t);
  }

  private stopAtEvent(event: SwitchEvent): VolterraError | undefined {
    const { origin, offset, width } = this.interval;
    const ahead = event.time - origin - offset;
    // Far beyond its piece a formula may give values so large that their errors blur the event.
    if (ahead < width / 8 && ahead > 64 * Number.EPSILON * event.time + this.narrowest) {
      this.proposed = 2 * ahead;
      return undefined;
    }
    this.breakpoints.event = event;
    this.aimAt(event.time);
    return this.stalls.noteFlip(event.time);
  }

  /** Makes the next attempt end at a breakpoint just found, unless the march is there already. */
  private aimAt(t: number): void {
    const { origin, offset, width } = this.interval;
    this.proposed = width;
    if (t - origin > offset) return;
    this.path.endAt(t);
    this.restart();
  }

  /** `narrowest` is that of the latest attempt. */
  private checkWidth(
    narrowest: number,
    forced: boolean,
    obstacle?: Obstacle,
  ): VolterraError | undefined {
    const { interval, path, stalls } = this;
    if (this.breakpoints.done) return undefined;
    if (forced) this.forced++;
    else if (interval.width > 4 * narrowest) this.forced = 0;
    if ((forced || interval.width > 2 * narrowest) && this.forced < FORCED.count)
      this.proposed = Math.max(this.proposed, 2 * this.narrowest);
    if (this.proposed > this.narrowest && !stalls.crawls) return undefined;
    return obstacle !== 'not finite' && this.jumpsWithY()
      ? sticks(path.time)
      : stuck(path.time, obstacle, path.curves());
  }
}
