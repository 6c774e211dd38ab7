// One pass through time, on one grid, with intervals of its own choice.
import type { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { FieldProblem } from '../../problems/field.js';
import type { Pulses } from './pulses.js';
import { NEGLIGIBLE, Scale, sizeOf } from './scale.js';
import type { Stepper, Trial } from './stepper.js';
import { backwardDiffusion, blowUp, stuck, tooManyIntervals, type Obstacle } from './stops.js';

const MAX_INTERVALS = 50_000;
/** The share of the allowed error at which a new width aims, and the most that a width grows at once. */
const [AIM, MAX_GROWTH] = [0.4, 4];
/** No interval is longer than this many times its distance from the start, or the latest breakpoint. */
const MAX_REACH = 3;
/** A field that rests for this many growth times is taken to be stable. */
const WATCHED = 1000;
/** An iteration that takes more rounds than this is worth a better correction. */
const SLOW_ROUNDS = 16;
/** The squares in the iteration's norms must stay within the range of doubles. */
const HUGE = 1e100;
/** What is left of a first interval on which the iteration fails. */
const OPENING_CUT = 2 ** -8;
/** The share of the allowed error that the iteration may leave. */
const ITERATION_SHARE = 0.02;
/** Errors below this many roundings of the largest value are not asked for. */
const ROUNDINGS = 16;
/** A formula that jumps at the end of an interval is read this much before it. */
const BEFORE_END = 1 - 2 ** -50;

export interface MarchSettings {
  readonly nodes: Float64Array;
  readonly tolerance: number;
  /** The first width to try, as a share of the way to the next kept time. */
  readonly opening: number;
  readonly epsilon: number;
  readonly pulses: Pulses;
  readonly task: Task;
}

export interface Work {
  intervals: number;
  rounds: number;
}

export class March {
  time = 0;
  /** For each axis, the largest tail between the kept times, relative to its unknown, where disturbances grow. */
  readonly passingTails: number[];
  private origin = 0;
  private width = 0;
  private rounds = 4;
  private intervals = 0;
  private readonly scales: Scale[];
  private readonly maxRounds: number;

  constructor(
    private readonly problem: FieldProblem,
    private readonly stepper: Stepper,
    private readonly settings: MarchSettings,
    private readonly work: Work,
  ) {
    this.scales = problem.unknowns.map(() => new Scale());
    this.passingTails = problem.coordinates.map(() => 0);

    // At a low order a shorter interval is hardly less stiff, so more rounds are the only cure.
    const lowest = Math.min(1, ...problem.unknowns.map(({ timeOrder }) => timeOrder));
    this.maxRounds = stepper.isDirect ? 1 : Math.round(Math.min(400, 60 / lowest));
  }

  /** Goes on to a kept time, or gives the reason why it cannot. */
  async reach(kept: number): Promise<VolterraError | undefined> {
    const { problem, stepper, settings, scales } = this;
    if (this.time === 0) {
      (await stepper.observe(0)).forEach((values, k) => scales[k].take(values, 0));
      for (const scale of scales) scale.restart();
    }
    let obstacle: Obstacle | undefined;
    while (this.time < kept) {
      const backward = stepper.parts.find(({ frozen }) => frozen.isBackward('everywhere'));
      if (backward) return backwardDiffusion(backward.unknown.name, this.time, 'everywhere');
      if (this.intervals >= MAX_INTERVALS) return tooManyIntervals(MAX_INTERVALS, this.time);
      const breakpoint = problem.breakpoints.find((time) => time > this.time) ?? Infinity;
      // A breakpoint that differs from a kept time by round-off would leave an interval of that width.
      const stop = breakpoint < kept * (1 - 1e-13) ? breakpoint : kept;
      const left = stop - this.time;
      this.width ||= settings.opening * Math.min(left, this.growthTime());
      if (
        this.width < Math.max(1e-14 * this.time, 1e-100 * kept) ||
        scales.some(({ peak }) => peak > HUGE)
      )
        return this.diagnose(obstacle ?? 'error');
      this.width = Math.min(this.width, this.longestAtRest());
      const pieces = Math.ceil(left / (1.1 * this.width));
      const end = pieces === 1 ? stop : this.time + (pieces <= 4 ? left / pieces : this.width);
      obstacle = (await this.attempt(end, kept)) ?? obstacle;
      if (this.time === stop && breakpoint <= stop * (1 + 1e-13) && stop < problem.tEnd) {
        [this.origin, this.width] = [this.time, 0];
        for (const scale of scales) scale.restart();
      }
      settings.task.progress(this.time / problem.tEnd);
    }
    return undefined;
  }

  /**
   * How soon a disturbance may grow. Errors cannot be left to fade for longer than that, and a first
   * interval that spans it may end on another branch, such as the unstable u = 0 of u - u^3.
   */
  private growthTime(): number {
    const times = this.stepper.parts.map(
      ({ frozen, unknown }) => frozen.growth() ** (-1 / unknown.timeOrder),
    );
    return Math.max(1e-80 * this.problem.tEnd, Math.min(...times));
  }

  /**
   * A start within 1e-9 of an unstable balance shows no error, and a long interval would damp its
   * growth. At any rate λ, a disturbance above round-off has grown by t = 30 / λ, and intervals of
   * t / 10 follow it that far.
   */
  private longestAtRest(): number {
    const growthTime = this.growthTime();
    const isWatched =
      this.time < WATCHED * growthTime && this.scales.every(({ isAtRest }) => isAtRest);
    return isWatched ? Math.max(2 * growthTime, this.time / 10) : Infinity;
  }

  /** Tries one interval, and sets the next width. Gives what stood in its way, if anything did. */
  private async attempt(end: number, kept: number): Promise<Obstacle | undefined> {
    const { stepper, scales, time, origin } = this;
    const { nodes, tolerance, pulses } = this.settings;
    const width = end - time;
    const times = nodes.map((node) => (node === 1 ? end * BEFORE_END : time + node * width));
    if (pulses.missedBy(time, times, tolerance)) {
      this.width = width / 2;
      return 'error';
    }
    const [weights, growthTime] = [this.weights(width), this.growthTime()];
    const withTails = !stepper.isDirect && end - origin > growthTime;
    stepper.begin({ times, width, wait: Math.min(kept - end, growthTime), weights, withTails });
    const trial = await this.iterate();
    if (!trial) return undefined;
    const sizes = trial.readings.map(({ values }) => sizeOf(values));
    const isFinite = Number.isFinite(trial.residual + sizes.reduce((sum, size) => sum + size));
    if (!isFinite || trial.residual > 1) {
      this.width = width * (time === origin ? OPENING_CUT : 1 / 4);
      await stepper.observe(time + this.width);
      return isFinite ? 'iteration' : 'not finite';
    }
    scales.forEach((scale, k) => (scale.guess = sizes[k] || scale.guess));
    // An unknown that was 0 so far had no say in the iteration. Now that it has a size, try again.
    if (!stepper.isDirect && sizes.some((size, k) => size > 0 && weights[k] === 0))
      return undefined;

    const error = this.errorOf(trial, (end - origin) / Math.min(kept - origin, growthTime));
    const factor = (AIM / error) ** (1 / nodes.length);
    if (!(error <= 1)) {
      // At a start the error falls only like the width, or a low power of it.
      this.width =
        width *
        (time === origin ? Math.max(2 ** -10, AIM / error || 0) : Math.max(0.1, factor || 0));
      return 'error';
    }
    this.accept(trial, end);
    // Near a singular start, the width that suits keeps growing in step with the time.
    const trend = time === origin ? 1 : Math.sqrt((end - origin) / (time - origin));
    const growth = trial.rounds > this.maxRounds / 2 && !stepper.isDirect ? 1 : MAX_GROWTH;
    this.width = Math.min(
      width * trend * factor,
      growth * Math.max(width, Math.min(this.width, 4 * width)),
      MAX_REACH * (end - origin),
    );
    return undefined;
  }

  private get negligible(): number {
    return NEGLIGIBLE * Math.max(...this.scales.map(({ peak }) => peak));
  }

  private weights(width: number): number[] {
    const { stepper, negligible } = this;
    const { tolerance, epsilon } = this.settings;
    return this.scales.map((scale, k) => {
      const size = scale.size(epsilon);
      if (size === 0 || stepper.isDirect) return 0;
      const allowed =
        (ITERATION_SHARE * tolerance * size * scale.evenness) / stepper.spread(k, width);
      const noise = ROUNDINGS * epsilon * Math.max(size, scale.peak);
      return 1 / Math.max(allowed, noise, size < negligible ? tolerance * negligible : 0);
    });
  }

  /** As a multiple of what is allowed. */
  private errorOf({ readings }: Trial, done: number): number {
    const { tolerance, epsilon } = this.settings;
    const ratios = readings.map(({ values, error }, k) => {
      const scale = this.scales[k];
      const [size, peak] = [scale.size(epsilon, values), Math.max(scale.peak, sizeOf(values))];
      const lasting = scale.lasting(done, this.problem.unknowns[k].timeOrder, peak);
      const allowed =
        (tolerance * Math.max(size, this.negligible)) / lasting + ROUNDINGS * epsilon * peak;
      return sizeOf(error) === 0 ? 0 : sizeOf(error) / allowed;
    });
    return Math.max(...ratios);
  }

  /**
   * Rounds are queued in batches, since every read-back makes a GPU wait. Undefined if the stepper
   * has changed its correction, so that the interval must begin again.
   */
  private async iterate(): Promise<Trial | undefined> {
    const { stepper, maxRounds } = this;
    for (let done = 0, batch = Math.ceil(1.25 * this.rounds) + 3; ; batch *= 3) {
      await this.settings.task.breathe();
      const trial = await stepper.iterate(Math.min(batch, maxRounds - done));
      this.work.rounds += trial.rounds - done;
      done = trial.rounds;
      if (trial.residual <= 1) return trial;
      const hasDiverged = !(trial.residual < 1e15);
      if ((hasDiverged || done > SLOW_ROUNDS) && stepper.strengthen()) {
        this.rounds = 0;
        return undefined;
      }
      if (hasDiverged || done >= maxRounds) return trial;
    }
  }

  private accept(trial: Trial, end: number): void {
    this.stepper.accept(trial);
    trial.readings.forEach(({ values, error, tails }, k) => {
      this.scales[k].take(values, end);
      const size = Math.max(this.scales[k].peak, this.negligible);
      tails.forEach(
        (tail, axis) =>
          (this.passingTails[axis] = Math.max(this.passingTails[axis], tail / size || 0)),
      );
      this.scales[k].evenness = Math.max(0.02, Math.sqrt(error.meanSquare) / sizeOf(error) || 0);
    });
    [this.time, this.rounds] = [end, trial.rounds];
    if (trial.rounds > SLOW_ROUNDS) this.stepper.strengthen();
    this.intervals++;
    this.work.intervals++;
  }

  private diagnose(obstacle: Obstacle): VolterraError {
    const { time, scales } = this;
    const backward = this.stepper.parts.find(({ frozen }) => frozen.isBackward('somewhere'));
    if (backward) return backwardDiffusion(backward.unknown.name, time, 'somewhere');
    const racing = scales.findIndex(
      ({ doublings, peak }) => peak > HUGE || time - doublings[0] < 0.01 * time,
    );
    if (racing < 0) return stuck(time, obstacle);
    return blowUp(
      this.problem.unknowns[racing].name,
      time,
      scales[racing].peak,
      scales[racing].peak > HUGE,
    );
  }
}
