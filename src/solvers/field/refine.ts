// The check in space and time. Passes follow one another until two agree. Any two in a row differ in
// their points on every axis, in their nodes and in their tolerance, so no error is common to both.
import { advise, omit, raise, set } from '../../base/cures.js';
import type { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { shown } from '../../base/validate.js';
import type { Warning } from '../../base/warnings.js';
import { countOf, hasCellStart } from '../../problems/field.js';
import { Pass, type Job, type Resolution } from './pass.js';
import { Shapes } from './shapes.js';
import {
  cellStart,
  disagreement,
  negligible,
  roughlyChecked,
  unchecked,
  unresolved,
} from './stops.js';

/** The first pass's tolerance for an interval, as a multiple of the caller's. Its estimate is cautious. */
const FIRST_TOLERANCE = 4;
/** How much tighter the next pass is, and how much where the grid is at fault. */
const [TIGHTENING, SLIGHT_TIGHTENING] = [8, 3];
/** The tightest tolerance for an interval, in roundings. */
const FINEST = 30;
/** Two passes must agree to this share of the tolerance. */
const AGREEMENT = 0.5;
/** A tail above this share of a difference may be its cause. */
const EXPLAINS = 1 / 10;
/** A pass whose tail passes this multiple of the tolerance is given up for a finer one. */
const HOPELESS = 30;
const OPENING = 2 ** -8;
/** Aliasing can hide from the tails, so this many stalls are blamed on the grid. */
const GRID_STALLS = 2;
const MAX_PASSES = 24;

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

/** How the comparisons so far went. A stall is a difference that no tail explains, and that failed to halve. */
interface Tally {
  agreements: number;
  failures: number;
  stalls: number;
  unexplained: number;
}

interface Verdict {
  readonly difference: number;
  /** Whether a tail is large enough to be its cause. */
  readonly isExplained: boolean;
  readonly isShort: readonly boolean[];
}

/** At a singular start more nodes hardly help, so the first interval shrinks from pass to pass too. */
function resolutionOf(
  shape: readonly number[],
  tolerance: number,
  before?: Resolution,
): Resolution {
  const nodes = Math.max(3, Math.min(9, Math.round(0.8 - 0.72 * Math.log10(tolerance))));
  const opening = before ? before.opening * Math.min(1 / 2, tolerance / before.tolerance) : OPENING;
  return { shape, tolerance, nodes: nodes === before?.nodes ? nodes + 1 : nodes, opening };
}

const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

export class Refinement {
  private readonly shapes: Shapes;
  private readonly fixed?: readonly number[];
  private readonly isCellStart: boolean;
  private sent = 0;
  private progress = 0;

  constructor(
    private readonly job: Job,
    private readonly goal: Goal,
  ) {
    this.isCellStart = hasCellStart(job.data.problem);
    this.shapes = new Shapes(job);
    this.fixed = this.shapes.fixed;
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
    const local = (FIRST_TOLERANCE * tolerance) / TIGHTENING;
    const pass = await this.resolvedPass(resolutionOf(shape, local), tolerance);
    const tail = largest(pass.tails);
    const warnings = tail > tolerance ? [this.unresolved(pass, tail)] : [];
    return { pass, count: pass.frames.length, warnings, failure: pass.failure };
  }

  private async checked(): Promise<Outcome> {
    const { shapes, fixed, isCellStart, job } = this;
    const { tolerance } = this.goal;
    let local = Math.min(0.01, FIRST_TOLERANCE * tolerance);
    const first = !fixed ? job.data.leastShape() : isCellStart ? fixed : shapes.coarser(fixed);
    let before = await this.resolvedPass(resolutionOf(first, local), HOPELESS * tolerance);
    let shape = fixed ?? shapes.finer(before, () => true) ?? shapes.coarser(before.grid.shape);
    let tightening = TIGHTENING;
    const tally: Tally = { agreements: 0, failures: 0, stalls: 0, unexplained: Infinity };
    for (;;) {
      local = Math.max(local / tightening, FINEST * before.epsilon);
      const pass = await this.pass(resolutionOf(shape, local, before.resolution), before);
      const verdict = this.judge(before, pass, tally);
      if (!verdict) return this.outcome(before, pass, pass.failure);
      const { difference, isShort, isExplained } = verdict;
      const inSpace = isShort.includes(true);
      const next = inSpace
        ? shapes.after(before, pass, (axis) => isShort[axis])
        : before.grid.shape;
      const isFinest = !inSpace && local <= FINEST * pass.epsilon;
      if (!next || isFinest || tally.stalls > GRID_STALLS + 1 || job.work.passes >= MAX_PASSES) {
        const isInTime =
          !isExplained && !before.failure && difference > tolerance && (next || !fixed);
        return this.outcome(
          before,
          pass,
          pass.failure ?? (isInTime ? disagreement(tolerance, difference) : undefined),
        );
      }
      tightening = inSpace
        ? SLIGHT_TIGHTENING
        : Math.min(100, Math.max(TIGHTENING, difference / tolerance));
      [before, shape] = [pass, next];
    }
  }

  /** Undefined once the passes agree, or fail for good. Otherwise it says which axes need more points. */
  private judge(before: Pass, pass: Pass, tally: Tally): Verdict | undefined {
    const { fixed, isCellStart } = this;
    const difference = largest(pass.differences());
    const hasFailed = Boolean(before.failure ?? pass.failure);
    const agree = !hasFailed && difference <= AGREEMENT * this.goal.tolerance;
    tally.agreements = agree ? tally.agreements + 1 : 0;
    if (tally.agreements > (this.job.data.isErratic && !isCellStart ? 1 : 0)) return undefined;
    const failAlike = before.failure && Math.abs(pass.time - before.time) <= 0.02 * pass.time;
    if (pass.failure && (failAlike || fixed || ++tally.failures > 1)) return undefined;

    // A jump that moves with the points changes the whole solution, and leaves only a small tail.
    const least = this.job.data.isErratic ? 0 : EXPLAINS * difference;
    const explains = pass.tails.map(
      (tail, axis) => !isCellStart && Math.max(tail, before.tails[axis]) > least,
    );
    const isExplained = explains.includes(true);
    const isStalled = !isExplained && difference > tally.unexplained / 2;
    if (isStalled) tally.stalls++;
    tally.unexplained = isExplained ? Infinity : difference;
    const needsAll =
      !isCellStart && (hasFailed || agree || (isStalled && tally.stalls <= GRID_STALLS));
    return { difference, isExplained, isShort: explains.map((short) => short || needsAll) };
  }

  /** A pass with no tail above `most`, as far as the solver may add points. */
  private async resolvedPass(resolution: Resolution, most: number): Promise<Pass> {
    const next = (pass: Pass): readonly number[] | undefined => {
      const { tails } = pass;
      return this.fixed || largest(tails) <= most
        ? undefined
        : this.shapes.finer(pass, (axis) => tails[axis] > most / 4);
    };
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

  /** The result is the pass on the caller's cells; or else the later one, unless it fell short on fewer points. */
  private outcome(before: Pass, last: Pass, failure?: VolterraError): Outcome {
    const { tolerance } = this.goal;
    const differences = last.differences();
    const agree = largest(differences) <= AGREEMENT * tolerance;
    const hasFewer =
      !agree && !before.failure && countOf(last.grid.shape) < countOf(before.grid.shape);
    const takesBefore = this.fixed ? last.grid.shape !== this.fixed : hasFewer;
    const [pass, other] = takesBefore ? [before, last] : [last, before];
    const compared =
      failure?.code === 'ACCURACY_LOST'
        ? this.verified(differences, tolerance)
        : differences.length;
    // The other pass has an error too, so the difference understates that of a coarser or slowly converging one.
    const isCoarser = pass.grid.shape.some((size, axis) => size < other.grid.shape[axis]);
    const difference =
      (isCoarser || (!agree && !failure) ? 2 : 1) * largest(differences.slice(0, compared));
    const tail = largest(this.isCellStart ? pass.tails : pass.lost);
    const error = Math.max(difference, tail, pass.epsilon);
    const count = failure ? compared : pass.frames.length;
    const looksResolved =
      !isCoarser && !this.job.data.isErratic && largest(pass.tails) < EXPLAINS * tolerance;
    const warnings: Warning[] = [];
    if (count > compared) warnings.push(unchecked(before.time));
    if (error > tolerance && looksResolved) warnings.push(roughlyChecked(error));
    else if (error > tolerance)
      warnings.push(this.unresolved(pass, error, difference > tail ? last.worst.place : undefined));
    else if (!failure)
      warnings.push(
        ...last.differing(tolerance).map((k) => negligible(this.job.data.problem.unknowns[k].name)),
      );
    if (this.isCellStart) warnings.push(cellStart(difference, tail));
    if (this.fixed && largest(pass.tails) > tolerance) failure?.addCures([raise('cells')]);
    return { pass, count, error, warnings, failure: failure ?? pass.failure };
  }

  private unresolved({ grid, tails }: Pass, error: number, place?: readonly number[]): Warning {
    const names = grid.problem.coordinates.map(({ name }) => name);
    const where = place
      ? `near ${place.map((value, axis) => `${names[axis]} = ${shown(value)}`).join(', ')}`
      : `along ${names.filter((_, axis) => tails[axis] >= largest(tails) / 10).join(' and ')}`;
    const cures = this.fixed
      ? [raise('cells'), ...(this.isCellStart ? [] : [omit('cells')])]
      : [advise('smooth what is sharp in the start, the walls or the equation'), set('cells')];
    return unresolved(grid.problem.cells ?? grid.shape, where, error, [
      ...cures,
      raise('tolerance'),
    ]);
  }
}
