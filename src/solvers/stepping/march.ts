import { lower } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { finishWith, type Work } from '../../base/work.js';
import { nextBatchSize } from '../../engines/cpu/pieces.js';
import { resultArray } from '../../base/snapshots.js';
import { Workspace } from '../../engines/cpu/workspace.js';
import { trapezoidScale } from '../../math/trapezoid-weights.js';
import { AdamsStepper } from './adams.js';
import { BLOCK } from './band-kernel.js';
import { BarrierWatch } from './barriers.js';
import { DampedStepper } from './damped.js';
import { type Grid, History } from './history.js';
import type { Equations } from '../../problems/nonlinear.js';
import { checkValues, StepFailure, type Stepper } from './stepper.js';
import { TrapezoidStepper } from './trapezoid.js';

const STEPPERS = { trapezoid: TrapezoidStepper, damped: DampedStepper, adams: AdamsStepper };

export type Scheme = keyof typeof STEPPERS;

/** The most turns of a scalar stepper between two looks at the clock. */
const MAX_BATCH = 256;
const PROGRESS_REPORTS = 1000;

/** What one pass through a grid found. */
export interface Run {
  readonly grid: Grid;
  /** The last step that can be kept: `grid.steps` unless there is a failure. */
  readonly reached: number;
  readonly failure?: VolterraError;
  /** By component: y from step 1 on, and rhs from step 0 on. */
  readonly values: readonly Float64Array[];
  readonly rates: readonly Float64Array[];
  readonly dampedSteps: readonly number[];
  readonly suspectUntil: number;
  readonly skippedGrowthAt?: number;
}

export function timeOf({ steps, tEnd }: Grid, step: number): number {
  return step === steps ? tEnd : (step * tEnd) / steps;
}

/** Steps from t = 0 to the end of the grid, or to the first step that fails. */
export async function march(
  equations: Equations,
  grid: Grid,
  scheme: Scheme,
  task: Task,
): Promise<Run> {
  const space = new Workspace();
  try {
    const pass = new March({ ...equations, tEnd: grid.tEnd }, grid, scheme);
    return await finishWith(task, pass.run(space, task));
  } finally {
    space.dispose();
  }
}

class March {
  private readonly stepper: Stepper;
  private readonly barriers: BarrierWatch;
  private readonly histories: History[] = [];
  private readonly known: Float64Array[];
  private readonly values: Float64Array[];
  private readonly rates: Float64Array[];
  private readonly firstRates: Float64Array;
  private readonly dampedSteps: number[] = [];
  private failure?: VolterraError;
  private done = 0;
  private t = 0;
  private midStep = false;

  constructor(
    private readonly equations: Equations,
    private readonly grid: Grid,
    scheme: Scheme,
  ) {
    const { alphas, y0 } = equations;
    const gains = alphas.map((alpha) => trapezoidScale(alpha, grid.tEnd / grid.steps));
    this.firstRates = new Float64Array(y0.length);
    equations.rhs(0, y0, this.firstRates);
    checkValues('rhs', this.firstRates, 0);
    this.stepper = new STEPPERS[scheme](equations, gains, this.firstRates);
    this.barriers = new BarrierWatch(equations, gains);
    this.barriers.accept(y0, this.firstRates);
    this.known = this.stepper.rules.map(() => new Float64Array(alphas.length));
    this.values = Array.from(alphas, () => resultArray(grid.steps));
    this.rates = Array.from(this.firstRates, (rate) =>
      resultArray(grid.steps + 1).fill(rate, 0, 1),
    );
  }

  *run(space: Workspace, task: Task): Work<Run> {
    const { equations, grid, stepper, values, rates, dampedSteps } = this;
    for (const rule of stepper.rules) {
      this.histories.push(
        yield* History.start(space, rule, equations.alphas, grid, this.firstRates),
      );
    }
    const largestBatch = Math.ceil(MAX_BATCH / values.length);
    for (let batch = 1; this.done < grid.steps && !this.failure;) {
      const started = Date.now();
      const sumsAreDue = this.takeTurns(batch);
      batch = nextBatchSize(batch, started, largestBatch);
      for (const history of sumsAreDue && this.done < grid.steps ? this.histories : []) {
        if (stepper.isDamped) yield* history.flatten(this.done, rates);
        if (this.done % BLOCK === 0) yield* history.addBlock(this.done, rates);
      }
      task.progress(Math.floor((PROGRESS_REPORTS * this.done) / grid.steps) / PROGRESS_REPORTS);
      yield;
    }
    const { failure } = this;
    const reached = this.done - (failure ? stepper.doubtfulSteps : 0);
    const { suspectUntil = 0, skippedGrowthAt } = stepper;
    return { grid, reached, failure, values, rates, dampedSteps, suspectUntil, skippedGrowthAt };
  }

  /**
   * Takes up to `turns` turns of the stepper. Returns true, at once, where the history's sums must
   * be brought up to date: after a damped step, and at the end of a block or of the grid.
   */
  private takeTurns(turns: number): boolean {
    const { stepper } = this;
    try {
      for (let turn = 0; turn < turns; turn++) {
        if (!this.midStep) this.beginStep();
        this.midStep = !stepper.advance() || this.retakesStep();
        if (this.midStep) continue;
        this.recordStep();
        if (this.done % BLOCK === 0 || this.done === this.grid.steps || stepper.isDamped)
          return true;
      }
    } catch (error) {
      if (!(error instanceof VolterraError)) throw error;
      this.failure = error;
    }
    return false;
  }

  private beginStep(): void {
    const { y0 } = this.equations;
    const step = this.done + 1;
    for (let rule = 0; rule < this.known.length; rule++) {
      const { sums } = this.histories[rule];
      for (let i = 0; i < y0.length; i++) this.known[rule][i] = y0[i] + sums[i][step];
    }
    this.t = timeOf(this.grid, step);
    this.stepper.begin(this.t, this.known);
  }

  private retakesStep(): boolean {
    const { stepper, t } = this;
    const barrier = this.barriers.find(t, stepper.y, stepper.rates);
    if (!barrier) return false;
    if (stepper.retake?.(barrier)) return true;
    const name = this.equations.scalar ? 'y' : `component ${barrier.component} of y`;
    const place = Number(barrier.value.toPrecision(3));
    throw new StepFailure(
      'NOT_CONVERGED',
      `the step to t = ${t} takes ${name} across a zero or pole of the right side near ${place}`,
      { finding: 'the solution ends there', cures: [lower('tEnd')] },
    );
  }

  private recordStep(): void {
    const { y, rates, isDamped } = this.stepper;
    const step = ++this.done;
    for (let i = 0; i < y.length; i++) {
      this.values[i][step - 1] = y[i];
      this.rates[i][step] = rates[i];
    }
    if (isDamped) this.dampedSteps.push(step);
    this.barriers.accept(y, rates);
    for (const history of this.histories) history.addValues(step, rates);
  }
}
