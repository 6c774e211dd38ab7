// One pass through time, on one grid, with intervals of its own choice.
import type { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { FieldProblem } from '../../problems/field.js';
import type { Range } from './backend.js';
import type { Pulses } from './pulses.js';
import type { Stepper, Trial } from './stepper.js';
import { backwardDiffusion, blowUp, stuck, tooManyIntervals, type Obstacle } from './stops.js';

const MAX_INTERVALS = 50_000;
/** The share of the allowed error at which a new width aims, and the most that a width grows at once. */
const [AIM, MAX_GROWTH] = [0.4, 4];
/** The first width to try, as a share of the way to the next kept time. */
const OPENING = 2 ** -8;
/** The share of the allowed error that the iteration may leave. */
const ITERATION_SHARE = 0.02;
/** Errors below this many roundings of the largest value are not asked for. */
const ROUNDINGS = 16;
/** A formula that jumps at the end of an interval is read this much before it. */
const BEFORE_END = 1 - 2 ** -50;

export interface MarchSettings {
  readonly nodes: Float64Array;
  readonly tolerance: number;
  readonly epsilon: number;
  readonly pulses: Pulses;
  readonly task: Task;
}

export interface Work {
  intervals: number;
  rounds: number;
}

const sizeOf = ({ least, most }: Range): number => Math.max(Math.abs(least), Math.abs(most));

/** The sizes against which one unknown's errors are measured. */
class Scale {
  /** The largest value and the largest variation in space so far, and the former at the latest breakpoint. */
  peak = 0;
  private variation = 0;
  private atOrigin = 0;
  /** The largest value in the latest trial, while there is no other. */
  guess = 0;
  /** The root mean square of the latest error over its largest value: small where the action is local. */
  evenness = 0.25;

  take(values: Range): void {
    this.peak = Math.max(this.peak, sizeOf(values));
    this.variation = Math.max(this.variation, values.most - values.least);
  }

  restart(): void {
    this.atOrigin = this.peak;
  }

  /** A slight ripple on a uniform state may grow into a pattern, so errors are held against the ripple. */
  size(epsilon: number, trial?: Range): number {
    const peak = Math.max(this.peak, trial ? sizeOf(trial) : this.peak || this.guess);
    const variation = Math.max(this.variation, trial ? trial.most - trial.least : 0);
    return variation < 1e3 * epsilon * peak
      ? peak
      : Math.max(1e-4 * peak, Math.min(peak, 30 * variation));
  }

  /**
   * The share of an error that is left at the next kept time, from the share of the way that is done.
   * Memory fades like t^(order - 1), and what rises from nothing will dwarf its early errors.
   */
  lasting(done: number, order: number, size: number): number {
    return done ** (this.atOrigin < 0.01 * size ? 1 : Math.max(0, 1 - order));
  }
}

export class March {
  time = 0;
  private origin = 0;
  private width = 0;
  private rounds = 4;
  private intervals = 0;
  private readonly scales: Scale[];
  private readonly maxRounds: number;
  /** The time at which each unknown's peak last doubled, with that peak. */
  private readonly doublings: { time: number; peak: number; before: number }[];

  constructor(
    private readonly problem: FieldProblem,
    private readonly stepper: Stepper,
    private readonly settings: MarchSettings,
    private readonly work: Work,
  ) {
    this.scales = problem.unknowns.map(() => new Scale());
    this.doublings = problem.unknowns.map(() => ({ time: 0, peak: 0, before: -Infinity }));
    // At a low order a shorter interval is hardly less stiff, so more rounds are the only cure.
    const lowest = Math.min(1, ...problem.unknowns.map(({ timeOrder }) => timeOrder));
    this.maxRounds = stepper.isDirect ? 1 : Math.round(Math.min(400, 60 / lowest));
  }

  /** Goes on to a kept time, or gives the reason why it cannot. */
  async reach(kept: number): Promise<VolterraError | undefined> {
    const { problem, stepper, settings, scales } = this;
    if (this.time === 0) {
      (await stepper.observe(0)).forEach((values, k) => scales[k].take(values));
      for (const scale of scales) scale.restart();
    }
    let obstacle: Obstacle | undefined;
    while (this.time < kept) {
      const backward = stepper.parts.find(({ frozen }) => frozen.isBackward('everywhere'));
      if (backward) return backwardDiffusion(backward.unknown.name, this.time);
      if (this.intervals >= MAX_INTERVALS) return tooManyIntervals(MAX_INTERVALS, this.time);
      const breakpoint = problem.breakpoints.find((time) => time > this.time) ?? Infinity;
      // A breakpoint that differs from a kept time by round-off would leave an interval of that width.
      const stop = breakpoint < kept * (1 - 1e-13) ? breakpoint : kept;
      const left = stop - this.time;
      this.width ||= OPENING * left;
      if (
        this.width < Math.max(1e-14 * this.time, 1e-100 * kept) ||
        scales.some(({ peak }) => peak > 1e100)
      )
        return this.diagnose(obstacle ?? 'error');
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

  /** Tries one interval, and sets the next width. Gives what stood in its way, if anything did. */
  private async attempt(end: number, kept: number): Promise<Obstacle | undefined> {
    const { problem, stepper, scales, time } = this;
    const { nodes, tolerance, epsilon, pulses } = this.settings;
    const width = end - time;
    const isOpening = time === this.origin;
    const times = nodes.map((node) => (node === 1 ? end * BEFORE_END : time + node * width));
    if (pulses.missedBy(time, times, tolerance)) {
      this.width = width / 2;
      return 'error';
    }
    const weights = scales.map((scale, k) => {
      const size = scale.size(epsilon);
      if (size === 0 || stepper.isDirect) return 0;
      const spread = stepper.parts[k].frozen.spread(width ** problem.unknowns[k].timeOrder);
      const allowed = (ITERATION_SHARE * tolerance * size * scale.evenness) / spread;
      return 1 / Math.max(allowed, ROUNDINGS * epsilon * Math.max(size, scale.peak));
    });
    stepper.begin(times, width, kept - end, weights);
    const trial = await this.iterate();
    const sizes = trial.readings.map(({ values }) => sizeOf(values));
    const isFinite = Number.isFinite(trial.residual + sizes.reduce((sum, size) => sum + size));
    if (!isFinite || trial.residual > 1) {
      this.width = width * (isOpening ? 2 ** -8 : 1 / 4);
      await stepper.observe(time + this.width);
      return isFinite ? 'iteration' : 'not finite';
    }
    const wasBlind = !stepper.isDirect && sizes.some((size, k) => size > 0 && weights[k] === 0);
    scales.forEach((scale, k) => (scale.guess = sizes[k] || scale.guess));
    if (wasBlind) return undefined;

    const done = (end - this.origin) / (kept - this.origin);
    const ratios = trial.readings.map(({ values, error }, k) => {
      const [size, peak] = [scales[k].size(epsilon, values), Math.max(scales[k].peak, sizes[k])];
      const lasting = scales[k].lasting(done, problem.unknowns[k].timeOrder, peak);
      return (lasting * sizeOf(error)) / (tolerance * size + ROUNDINGS * epsilon * peak) || 0;
    });
    const error = Math.max(...ratios);
    if (error > 1) {
      // At a start the error falls only like the width, or a low power of it.
      const factor = isOpening
        ? Math.max(2 ** -10, AIM / error)
        : Math.max(0.1, (AIM / error) ** (1 / nodes.length));
      this.width = width * factor;
      return 'error';
    }
    this.accept(trial, end);
    const growth = trial.rounds > this.maxRounds / 2 && !stepper.isDirect ? 1 : MAX_GROWTH;
    // Near a singular start, the width that suits keeps growing in step with the time.
    const trend = isOpening ? 1 : Math.sqrt((end - this.origin) / (time - this.origin));
    const suited = width * trend * (AIM / error) ** (1 / nodes.length);
    this.width = Math.min(
      suited,
      growth * Math.max(width, Math.min(this.width, 4 * width)),
      3 * (end - this.origin),
    );
    return undefined;
  }

  /** Rounds are queued in batches, since every read-back makes a GPU wait. */
  private async iterate(): Promise<Trial> {
    const { stepper, maxRounds } = this;
    for (let done = 0, batch = Math.ceil(1.25 * this.rounds) + 3; ; batch *= 3) {
      await this.settings.task.breathe();
      const trial = await stepper.iterate(Math.min(batch, maxRounds - done));
      this.work.rounds += trial.rounds - done;
      done = trial.rounds;
      if (!(trial.residual > 1 && trial.residual < 1e15) || done >= maxRounds) return trial;
    }
  }

  private accept(trial: Trial, end: number): void {
    this.stepper.accept(trial);
    trial.readings.forEach(({ values, error }, k) => {
      const scale = this.scales[k];
      scale.take(values);
      scale.evenness = Math.max(0.02, Math.sqrt(error.meanSquare) / sizeOf(error) || 0);
      const { time, peak } = this.doublings[k];
      if (scale.peak > 2 * peak) this.doublings[k] = { time: end, peak: scale.peak, before: time };
    });
    [this.time, this.rounds] = [end, trial.rounds];
    this.intervals++;
    this.work.intervals++;
  }

  private diagnose(obstacle: Obstacle): VolterraError {
    const { time, scales } = this;
    const { unknowns } = this.problem;
    const backward = this.stepper.parts.find(({ frozen }) => frozen.isBackward('somewhere'));
    if (backward) return backwardDiffusion(backward.unknown.name, time);
    const racing = this.doublings.findIndex(
      ({ before, peak }) => peak > 1e99 || (before > 0 && time - before < 1e-2 * time),
    );
    return racing < 0
      ? stuck(time, obstacle)
      : blowUp(unknowns[racing].name, time, scales[racing].peak);
  }
}
