// One solve on one grid, and how two of them differ.
import { maxAbs } from '../../base/arrays.js';
import type { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { basisOf } from '../../math/radau-basis.js';
import { coordinatesAt, countOf } from '../../problems/field.js';
import type { OpenBackend } from './backend.js';
import { Workspace } from './cell-program.js';
import { arrayMapper } from './cpu/arena.js';
import type { FieldData } from './data.js';
import { March, type Work } from './march.js';
import { NEGLIGIBLE } from './scale.js';
import { Grid } from './space/grid.js';
import { resampling } from './space/line.js';
import { Stepper } from './stepper.js';

const GROSS_TAIL = 0.03;
/** A dense transform of this many points costs about as much as the rest of a round. */
const DENSE_TERMS = 128;

/** What all passes of a call share. */
export interface Job {
  readonly data: FieldData;

  /** Rising. */
  readonly times: readonly number[];
  readonly open: OpenBackend;
  readonly work: Work & { passes: number };
}

export interface Resolution {
  readonly shape: readonly number[];
  /** For each interval. */
  readonly tolerance: number;
  readonly nodes: number;
  /** The longest first interval, as a share of the way to the first kept time. */
  readonly opening: number;
}

export class Pass {
  readonly grid: Grid;
  /** For each kept time so far, each unknown's values. */
  readonly frames: Float64Array[][] = [];
  /** Each unknown's largest value, at the start and in the frames. */
  readonly peaks: number[];
  /** For each kept time, how far the frame is from that of the pass before, for each unknown. */
  private readonly gaps: number[][] = [];
  /** For each unknown and axis, the largest tail of a frame. */
  private readonly tailSizes: number[][];
  /** The coordinates of the largest gap, as a share of its unknown's largest value. */
  worst = { share: 0, place: [] as number[] };
  /** Rounds times the values that each works on. */
  cost = 0;
  private passingTails: readonly number[] = [];
  failure?: VolterraError;
  /** The time reached, and the spacing of the back end's numbers. */
  time = 0;
  epsilon = 0;

  constructor(
    private readonly job: Job,
    readonly resolution: Resolution,
  ) {
    const { problem, families } = job.data;
    this.grid = new Grid(problem, families, resolution.shape);
    this.peaks = problem.unknowns.map(() => 0);
    this.tailSizes = problem.unknowns.map(() => families.map(() => 0));
  }

  /** For each axis, the largest tail of a frame as a share of the largest value, or `lost` if that is more. */
  get tails(): number[] {
    return this.lost.map((lost, axis) =>
      Math.max(lost, this.relative(this.tailSizes.map((sizes) => sizes[axis]))),
    );
  }

  /**
   * For each axis, a gross tail between the kept times, or 0. A pattern that a grid cannot hold may
   * collapse to a uniform state, whose frames show no tail, and on which two coarse passes agree.
   */
  get lost(): number[] {
    return this.grid.shape.map((_, axis) =>
      this.passingTails[axis] > GROSS_TAIL ? this.passingTails[axis] : 0,
    );
  }

  /** For each kept time that both reached, the difference from the pass before, as a share of the largest value. */
  differences(peaks = this.peaks): number[] {
    return this.gaps.map((gaps) => this.relative(gaps, peaks));
  }

  /** The unknowns that differ from the pass before by more than a share of their own largest value, however small that is. */
  differing(share: number): number[] {
    return this.peaks.flatMap((peak, k) =>
      this.gaps.some((gaps) => gaps[k] > share * peak) ? k : [],
    );
  }

  /** `goOn` is asked after every frame. */
  async run(
    before: Pass | undefined,
    task: Task,
    goOn: () => boolean | Promise<boolean>,
  ): Promise<void> {
    const { grid, job } = this;
    const { data, times, work } = job;
    const { problem, pulses } = data;
    const { tolerance, nodes, shape, opening } = this.resolution;
    const starts = problem.unknowns.map((unknown) =>
      unknown.starts.map((start) => data.start(grid, unknown, start)),
    );
    const atStart = { values: starts.map(([values]) => values), tails: [] };
    atStart.values.forEach((values, k) => (this.peaks[k] = maxAbs(values)));
    const gapsOf = before && this.comparison(before);
    const earlierRounds = work.rounds;
    const dense = shape.reduce(
      (sum, size, axis) => sum + (data.families[axis] === 'gauss' ? size : 0),
      0,
    );
    const valuesCost = countOf(shape) * starts.length * (1 + dense / DENSE_TERMS);
    const backend = await job.open(shape);
    try {
      const { epsilon } = backend;
      const basis = basisOf(nodes);
      const span = problem.tEnd * 2 ** ((0.382 * work.passes++) % 1);
      const scheme = { basis, accuracy: Math.max(tolerance / 30, epsilon), span };
      const stepper = new Stepper(new Workspace(backend, grid), scheme, data, starts);
      const march = new March(
        problem,
        stepper,
        { nodes: basis.nodes, tolerance, opening, epsilon, pulses, task },
        work,
      );
      [this.epsilon, this.passingTails] = [epsilon, march.passingTails];
      for (const [index, time] of times.entries()) {
        if (time > 0) this.failure = await march.reach(time);
        this.time = march.time;
        this.cost = (work.rounds - earlierRounds) * nodes * valuesCost;
        if (this.failure) return;
        const { values, tails } = time > 0 ? await stepper.frame() : atStart;
        this.take(values, tails);
        if (gapsOf && index < before.frames.length) this.gaps.push(time > 0 ? gapsOf(index) : [0]);
        if (!(await goOn())) return;
      }
    } finally {
      backend.destroy();
    }
  }

  private take(values: Float64Array[], tails: readonly number[][]): void {
    this.frames.push(values);
    values.forEach((frame, k) => (this.peaks[k] = Math.max(this.peaks[k], maxAbs(frame))));
    tails.forEach(
      (sizes, k) =>
        (this.tailSizes[k] = sizes.map((size, axis) => Math.max(size, this.tailSizes[k][axis]))),
    );
  }

  private relative(sizes: readonly number[], peaks = this.peaks): number {
    const least = NEGLIGIBLE * Math.max(...peaks);
    return Math.max(...sizes.map((size, k) => size && size / Math.max(peaks[k], least, size)));
  }

  /** Compares on the finer points of each axis, which lie between those of the coarser. */
  private comparison(other: Pass): (index: number) => number[] {
    const { unknowns, coordinates } = this.grid.problem;
    const shape = this.grid.shape.map((size, axis) => Math.max(size, other.grid.shape[axis]));
    const gaps = unknowns.map((unknown, k) => {
      const lines = [this, other].map(({ grid }) => grid.lines(unknown));
      const finer = shape.map((size, axis) => lines[size === this.grid.shape[axis] ? 0 : 1][axis]);
      const [mine, theirs] = [this, other].map(({ grid }, j) =>
        arrayMapper(
          grid.shape,
          lines[j].map((line, axis) => resampling(line, finer[axis])),
        ),
      );
      return (index: number): number => {
        const [a, b] = [mine(this.frames[index][k]), theirs(other.frames[index][k])];
        let [gap, at] = [0, 0];
        for (let cell = 0; cell < a.length; cell++) {
          if (Math.abs(a[cell] - b[cell]) <= gap) continue;
          [gap, at] = [Math.abs(a[cell] - b[cell]), cell];
        }
        const place = finer.map(
          ({ places }, axis) =>
            coordinatesAt(coordinates[axis], places)[
              Math.floor(at / countOf(shape.slice(axis + 1))) % shape[axis]
            ],
        );
        const share = gap / other.peaks[k];
        if (share > this.worst.share) this.worst = { share, place };
        return gap;
      };
    });
    return (index) => gaps.map((gapAt) => gapAt(index));
  }
}
