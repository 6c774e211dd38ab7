import { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Work } from '../../base/work.js';
import { nextBatchSize, resultArray } from '../../cpu/pieces.js';
import type { Workspace } from '../../cpu/workspace.js';
import { arrayValues } from '../grid-values.js';
import { gridCurve } from '../grid-curve.js';
import { Solution } from '../solution.js';
import { trapezoidScale } from '../weights.js';
import { AdamsStepper } from './adams.js';
import { BLOCK } from './band-kernel.js';
import { type Grid, History } from './history.js';
import { NonlinearError } from './nonlinear-error.js';
import type { Equations } from './problem.js';
import { checkValues, type Stepper } from './stepper.js';
import { TrapezoidStepper } from './trapezoid.js';

const STEPPERS = { trapezoid: TrapezoidStepper, adams: AdamsStepper };

/** The most turns of a scalar stepper between two looks at the clock. */
const MAX_BATCH = 256;
const PROGRESS_REPORTS = 1000;

/** One solve, step by step from t = 0. */
export class March {
  private readonly stepper: Stepper;
  private readonly histories: History[] = [];
  private readonly known: Float64Array[];
  /** By component: y from step 1 on, and rhs from step 0 on. */
  private readonly values: Float64Array[];
  private readonly pastRates: Float64Array[];
  private done = 0;
  private midStep = false;

  constructor(
    private readonly equations: Equations,
    private readonly grid: Grid,
    private readonly method: keyof typeof STEPPERS,
  ) {
    const { alphas } = equations;
    const gains = alphas.map((alpha) => trapezoidScale(alpha, grid.tEnd / grid.steps));
    this.stepper = new STEPPERS[method](equations, gains);
    this.known = this.stepper.rules.map(() => new Float64Array(alphas.length));
    this.values = Array.from(alphas, () => resultArray(grid.steps));
    this.pastRates = Array.from(alphas, () => resultArray(grid.steps + 1));
  }

  *run(space: Workspace, task: Task): Work<Solution | Solution[]> {
    const { equations, grid } = this;
    const { alphas, y0 } = equations;
    const firstRates = new Float64Array(y0.length);
    equations.rhs(0, y0, firstRates);
    checkValues('rhs', firstRates, 0);
    for (const rule of this.stepper.rules) {
      this.histories.push(yield* History.start(space, rule, alphas, grid, firstRates));
    }
    const largestBatch = Math.ceil(MAX_BATCH / y0.length);
    for (let batch = 1; this.done < grid.steps;) {
      const started = Date.now();
      const blockEnded = this.takeTurns(batch);
      batch = nextBatchSize(batch, started, largestBatch);
      if (blockEnded && this.done < grid.steps) {
        for (const history of this.histories) yield* history.addBlock(this.done, this.pastRates);
      }
      task.progress(Math.floor((PROGRESS_REPORTS * this.done) / grid.steps) / PROGRESS_REPORTS);
      yield;
    }
    return this.solutionUpTo(grid.steps);
  }

  /** Stops early, and says so, at the end of a block or of the grid. */
  private takeTurns(turns: number): boolean {
    try {
      for (let turn = 0; turn < turns; turn++) {
        if (!this.midStep) this.beginStep();
        this.midStep = !this.stepper.advance();
        if (this.midStep) continue;
        this.recordStep();
        if (this.done % BLOCK === 0 || this.done === this.grid.steps) return true;
      }
      return false;
    } catch (error) {
      if (!(error instanceof VolterraError)) throw error;
      const reached = this.done - this.stepper.doubtfulSteps;
      throw new NonlinearError(error, this.timeOf(reached), this.solutionUpTo(reached));
    }
  }

  private beginStep(): void {
    const { y0 } = this.equations;
    const step = this.done + 1;
    for (let rule = 0; rule < this.known.length; rule++) {
      const { sums } = this.histories[rule];
      for (let i = 0; i < y0.length; i++) this.known[rule][i] = y0[i] + sums[i][step];
    }
    this.stepper.begin(this.timeOf(step), this.known);
  }

  private recordStep(): void {
    const { y, rates } = this.stepper;
    const step = ++this.done;
    for (let i = 0; i < y.length; i++) {
      this.values[i][step - 1] = y[i];
      this.pastRates[i][step] = rates[i];
    }
    for (const history of this.histories) history.addValues(step, rates);
  }

  private timeOf(step: number): number {
    const { steps, tEnd } = this.grid;
    return step === steps ? tEnd : (step * tEnd) / steps;
  }

  private solutionUpTo(step: number): Solution | Solution[] {
    const info = { format: 'full', device: 'cpu', method: this.method } as const;
    const solutions = this.values.map((all, i) => {
      const later = arrayValues(step === all.length ? all : all.slice(0, step));
      return new Solution(gridCurve(this.equations.y0[i], later, this.timeOf(step)), info);
    });
    return this.equations.scalar ? solutions[0] : solutions;
  }
}
