// The check in space and time. Passes follow one another until two agree. Any two in a row differ in
// their points on every axis, in their nodes and in their tolerance, so no error is common to both.
import { advise, omit, raise } from '../../base/cures.js';
import type { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Warning } from '../../base/warnings.js';
import { countOf, hasCellStart, MAX_VALUES } from '../../problems/field.js';
import { Pass, type Job, type Resolution } from './pass.js';
import {
  fastSize,
  FEWEST_POINTS,
  MOST_GAUSS_POINTS,
  mostPicked,
  REFINEMENT,
} from './space/sizes.js';
import { radicesOf } from './space/transforms.js';
import { cellStart, disagreement, slowTransform, tooManyKept, unresolved } from './stops.js';

/** The first pass's tolerance for an interval, as a multiple of the caller's. Its estimate is cautious. */
const FIRST_TOLERANCE = 4;
/** Two passes must agree to this share of the tolerance. */
const AGREEMENT = 0.5;
/** A tail above this share of a difference may be its cause. */
const EXPLAINS = 1 / 30;
/** A pass whose tail passes this multiple of the tolerance is given up for a finer one. */
const HOPELESS = 30;
const MAX_PASSES = 24;
/** Two passes keep their frames: 2 GiB at this many values each. */
const MAX_KEPT = 2 ** 27;
/** The most terms of a transform's largest stage. */
const MAX_STAGE = 2 ** 23;

export interface Goal {
  readonly tolerance: number;
  readonly estimate: boolean;
  readonly task: Task;
  /** Gets each kept time once, in order, as soon as its frame is verified. */
  readonly onFrame: (pass: Pass, index: number) => void | Promise<void>;
}

export interface Outcome {
  readonly pass: Pass;
  /** How many of its frames may be shown. */
  readonly count: number;
  readonly error?: number;
  readonly warnings: readonly Warning[];
  readonly failure?: VolterraError;
}

function nodesFor(tolerance: number, other?: number): number {
  const nodes = Math.max(3, Math.min(9, Math.round(0.8 - 0.72 * Math.log10(tolerance))));
  return nodes === other ? nodes + 1 : nodes;
}

const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

export class Refinement {
  /** The points that the caller's cells stand for. */
  private readonly fixed?: readonly number[];
  private readonly isCellStart: boolean;
  private sent = 0;
  private progress = 0;

  constructor(
    private readonly job: Job,
    private readonly goal: Goal,
  ) {
    const { problem, families } = job.data;
    this.isCellStart = hasCellStart(problem);
    this.fixed = problem.cells?.map((cells, axis) =>
      families[axis] === 'gauss'
        ? Math.max(FEWEST_POINTS, Math.min(MOST_GAUSS_POINTS, cells))
        : cells,
    );
    const slow = this.fixed?.find((size) => size * Math.max(...radicesOf(size)) > MAX_STAGE);
    if (slow) throw slowTransform(slow, fastSize(slow));
    if (this.fixed && !this.allows(this.fixed)) throw tooManyKept(MAX_KEPT);
  }

  async settle(): Promise<Outcome> {
    const outcome = await (this.goal.estimate ? this.checked() : this.unchecked());
    return { ...outcome, warnings: [...outcome.warnings, ...this.job.data.warnings] };
  }

  /** Hands `onFrame` the frames that were not verified while the passes ran. */
  flush({ pass, count }: Outcome): Promise<void> {
    return this.send(pass, count);
  }

  private async unchecked(): Promise<Outcome> {
    const { tolerance } = this.goal;
    const shape = this.fixed ?? this.job.data.leastShape();
    const local = (FIRST_TOLERANCE * tolerance) / 8;
    const pass = await this.resolvedPass(
      { shape, tolerance: local, nodes: nodesFor(local) },
      tolerance,
    );
    const tail = largest(pass.tails);
    const warnings = tail > tolerance ? [this.unresolved(pass, pass, tail)] : [];
    return { pass, count: pass.frames.length, warnings, failure: pass.failure };
  }

  private async checked(): Promise<Outcome> {
    const { tolerance } = this.goal;
    let local = Math.min(0.01, FIRST_TOLERANCE * tolerance);
    let before = await this.resolvedPass(
      { shape: this.firstShape(), tolerance: local, nodes: nodesFor(local) },
      HOPELESS * tolerance,
    );
    let shape =
      this.fixed ?? this.finer(before.grid.shape, () => true) ?? this.coarser(before.grid.shape);
    let [tightening, earlier, stalls, agreements] = [8, Infinity, 0, 0];
    for (;;) {
      local /= tightening;
      const pass = await this.pass(
        { shape, tolerance: local, nodes: nodesFor(local, before.resolution.nodes) },
        before,
      );
      const difference = largest(pass.differences());
      const [failed, agree] = [before.failure ?? pass.failure, difference <= AGREEMENT * tolerance];
      agreements = agree && !failed ? agreements + 1 : 0;
      if (agreements > (this.job.data.isErratic && !this.isCellStart ? 1 : 0))
        return this.outcome(before, pass);
      const failAlike =
        before.failure && pass.failure && Math.abs(pass.time - before.time) <= 0.02 * pass.time;
      if (failAlike || (pass.failure && (this.fixed || this.job.work.passes > 5)))
        return this.outcome(before, pass, pass.failure);

      stalls = difference > earlier / 2 ? stalls + 1 : 0;
      const tails = shape.map(
        (size, axis) => (size < before.grid.shape[axis] ? pass : before).tails[axis],
      );
      const isShort = (axis: number): boolean =>
        !this.isCellStart && (failed ? !this.fixed : agree || tails[axis] > EXPLAINS * difference);
      const inSpace = shape.some((_, axis) => isShort(axis));
      const next = inSpace ? this.shapeAfter(before, pass, isShort) : before.grid.shape;
      if (!next) return this.outcome(before, pass, pass.failure);
      if (
        local < 100 * pass.epsilon ||
        (!inSpace && stalls >= 3) ||
        this.job.work.passes >= MAX_PASSES
      )
        return this.outcome(
          before,
          pass,
          pass.failure ?? (inSpace ? undefined : disagreement(tolerance, difference)),
        );
      tightening = inSpace ? 2 : Math.min(100, Math.max(8, difference / tolerance));
      [before, shape, earlier] = [pass, next, inSpace ? Infinity : difference];
    }
  }

  private firstShape(): readonly number[] {
    const { fixed } = this;
    if (!fixed) return this.job.data.leastShape();
    return this.isCellStart ? fixed : this.coarser(fixed);
  }

  /** An axis that is too short to halve gets more points instead. */
  private coarser(shape: readonly number[]): number[] {
    return shape.map((size) => fastSize(size < 2 * FEWEST_POINTS ? REFINEMENT * size : size / 2));
  }

  /** Undefined past the limits. */
  private finer(
    shape: readonly number[],
    grows: (axis: number) => boolean,
    factor = REFINEMENT,
  ): number[] | undefined {
    const { families } = this.job.data;
    const most = this.fixed
      ? families.map((family) => (family === 'gauss' ? MOST_GAUSS_POINTS : Infinity))
      : mostPicked(families);
    const next = shape.map((size, axis) =>
      grows(axis) ? Math.min(most[axis], fastSize(factor * size)) : size,
    );
    const isFiner = next.every((size, axis) => !grows(axis) || size >= 1.3 * shape[axis]);
    return isFiner && this.allows(next) ? next : undefined;
  }

  private allows(shape: readonly number[]): boolean {
    const values = countOf(shape) * this.job.data.problem.unknowns.length;
    return values <= MAX_VALUES && values * this.job.times.length <= MAX_KEPT;
  }

  /** More points on the axes that are short of them. The others go back, so that they differ too. */
  private shapeAfter(
    before: Pass,
    pass: Pass,
    isShort: (axis: number) => boolean,
  ): readonly number[] | undefined {
    const { fixed } = this;
    const [old, now] = [before.grid.shape, pass.grid.shape];
    if (fixed && now !== fixed)
      return old.some((size, axis) => isShort(axis) && size < now[axis]) ? undefined : fixed;
    if (fixed && old.some((size, axis) => isShort(axis) && size > now[axis])) return undefined;
    const base = old.map((size, axis) => (isShort(axis) ? Math.max(size, now[axis]) : size));
    return this.finer(base, isShort, old.length === 1 ? 2 : REFINEMENT);
  }

  /** A pass with no tail above `most`, as far as the solver may add points. */
  private async resolvedPass(resolution: Resolution, most: number): Promise<Pass> {
    const next = ({ grid, tails }: Pass): number[] | undefined =>
      this.fixed || largest(tails) <= most
        ? undefined
        : this.finer(grid.shape, (axis) => tails[axis] > most / 4);
    for (let { shape } = resolution; ;) {
      const pass = await this.pass(
        { ...resolution, shape },
        undefined,
        (running) => !next(running),
      );
      const finer = next(pass);
      if (!finer) return pass;
      shape = finer;
    }
  }

  private async pass(
    resolution: Resolution,
    before?: Pass,
    goOn: (pass: Pass) => boolean = () => true,
  ): Promise<Pass> {
    const { tolerance, estimate, task } = this.goal;
    const pass = new Pass(this.job, resolution);
    const from = this.progress;
    this.progress += (1 - from) * (before || (this.fixed && !estimate) ? 0.8 : 0.15);
    await pass.run(before, task.part(from, this.progress), async () => {
      if (before && (!this.fixed || resolution.shape === this.fixed))
        await this.send(pass, this.verified(pass.differences(before.peaks), AGREEMENT * tolerance));
      else if (!estimate && this.fixed) await this.send(pass, pass.frames.length);
      return goOn(pass);
    });
    return pass;
  }

  private verified(differences: readonly number[], allowed: number): number {
    const first = differences.findIndex((difference) => difference > allowed);
    return first < 0 ? differences.length : first;
  }

  private async send(pass: Pass, count: number): Promise<void> {
    while (this.sent < count) await this.goal.onFrame(pass, this.sent++);
  }

  private outcome(before: Pass, last: Pass, failure?: VolterraError): Outcome {
    const { tolerance } = this.goal;
    const pass = this.fixed && last.grid.shape !== this.fixed ? before : last;
    const other = pass === last ? before : last;
    const differences = last.differences();
    const count =
      failure?.code === 'ACCURACY_LOST'
        ? this.verified(differences, tolerance)
        : differences.length;
    // The other pass has an error too, so the difference understates that of the coarser one.
    const isCoarser = pass.grid.shape.some((size, axis) => size < other.grid.shape[axis]);
    const difference = (isCoarser ? 2 : 1) * largest(differences.slice(0, count));
    const tail = this.isCellStart ? largest(pass.tails) : 0;
    const error = Math.max(difference, tail, pass.epsilon);
    const warnings = [
      ...(error > tolerance ? [this.unresolved(pass, isCoarser ? pass : other, error)] : []),
      ...(this.isCellStart ? [cellStart(difference, tail)] : []),
    ];
    return {
      pass,
      count,
      error,
      warnings,
      failure: failure ?? (count < this.job.times.length ? before.failure : undefined),
    };
  }

  private unresolved(pass: Pass, { tails }: Pass, error: number): Warning {
    const { coordinates } = this.job.data.problem;
    const axes = coordinates
      .filter((_, axis) => tails[axis] >= largest(tails) / 10)
      .map(({ name }) => name);
    const more = this.isCellStart
      ? [raise('cells')]
      : this.fixed
        ? [raise('cells'), omit('cells')]
        : [advise('smooth what is sharp in the start, the walls or the equation')];
    return unresolved(pass.grid.shape, axes, error, [...more, raise('tolerance')]);
  }
}
