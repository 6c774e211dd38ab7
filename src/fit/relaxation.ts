// The default model, D^alpha y = mass · y + forcing + gain · input, in closed form. It is linear in
// forcing, y0 and gain, so only alpha and mass are searched for, and the rest follow by linear least
// squares: the variable projection of Golub and Pereyra.
import { solve } from '../api/linear/solve.js';
import { VolterraError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import type { CheckedRecord } from '../problems/record.js';
import { mittagLeffler } from '../math/mittag-leffler.js';
import type { Solution } from '../solution/solution.js';
import { type Data, selectRows, weighted } from './data.js';
import { LinearModel, norm } from './linear-model.js';
import { atLogTimes } from './log-interpolation.js';
import { minimize, type Minimum } from './minimize.js';
import { checkPrediction, type Model, orReason } from './model.js';
import { clamp, minus, type Objective } from './objective.js';
import type { Parameter } from './start.js';

const ORDERS = { min: 0.01, max: 1 };
const SCANNED_ORDERS = [0.15, 0.4, 0.7, 1];
/** The best points of the scan that are followed to a minimum. */
const CANDIDATES = 3;
const CANDIDATE_ITERATIONS = 30;
/** The scan takes about this many rows, and all of the first ones. */
const SCANNED_ROWS = 200;
/**
 * The most of -mass · t^alpha at the first time. The curve is then a power law to five digits, and a
 * larger mass would only raise y0, whose size sets the error of the solution.
 */
const MAX_DECAY = 1e5;
const ACCURACY = 1e-11;

/** alpha, mass, forcing, y0 and, with an input, gain: with what the user gave for them. */
export function relaxationParameters(given: readonly Parameter[], hasInput: boolean): Parameter[] {
  const names = ['alpha', 'mass', 'forcing', 'y0', ...(hasInput ? ['gain'] : [])];
  const stray = given.find(({ name }) => !names.includes(name));
  if (stray) {
    const message = `"${stray.name}" is no parameter of the default model, which has ${names.join(', ')}; state a model that has it`;
    throw new VolterraError('INVALID_ARGUMENT', message);
  }
  const [alpha, ...others] = names.map(
    (name) => given.find((one) => one.name === name) ?? { name, min: -Infinity, max: Infinity },
  );
  const min = alpha.min === -Infinity ? Math.min(ORDERS.min, alpha.max) : alpha.min;
  const max = alpha.max === Infinity ? ORDERS.max : alpha.max;
  const { value = min } = alpha;
  if (!(min > 0 && min <= value && value <= max && max <= ORDERS.max)) {
    const message = `the default model takes orders above 0 and at most 1; state a model for others`;
    throw new VolterraError('INVALID_ARGUMENT', message);
  }
  return [{ ...alpha, min, max }, ...others];
}

/** The weighted solutions for a forcing of 1, for y0 = 1, and for the input. */
async function responses(
  data: Data,
  logs: Float64Array,
  [alpha, mass]: readonly number[],
  input: CheckedRecord | undefined,
  task: Task,
): Promise<Float64Array[]> {
  await task.breathe();
  const power = (log: number): number => Math.exp(alpha * log);
  // free = 1 + mass · forced. Getting `forced` from it cancels early on, and getting `free` cancels late.
  const earlyRows = logs.findLastIndex((log) => Math.abs(mass) * power(log) < 1) + 1;
  const [forced, free] = [new Float64Array(logs.length), new Float64Array(logs.length)];
  const early = (log: number): number =>
    power(log) * mittagLeffler(mass * power(log), alpha, alpha + 1);
  const late = (log: number): number => mittagLeffler(mass * power(log), alpha);
  if (earlyRows > 0) forced.set(atLogTimes(early, logs.subarray(0, earlyRows)));
  if (earlyRows < logs.length) free.set(atLogTimes(late, logs.subarray(earlyRows)), earlyRows);
  for (let j = 0; j < earlyRows; j++) free[j] = 1 + mass * forced[j];
  for (let j = earlyRows; j < logs.length; j++) forced[j] = (free[j] - 1) / mass;
  const columns: Float64Array[] = [forced, free];
  if (input) {
    const problem = { alpha, mass, forcing: input, y0: 0, tEnd: data.tEnd };
    columns.push((await solve(problem, { estimate: false })).at(data.t));
  }
  return columns.map((column) => weighted(data, column));
}

/** A few rows that stand for all, each with the weight of those that it replaces. */
function thinned(data: Data): Data {
  const { length } = data.t;
  const strideAt = (j: number): number => Math.ceil(Math.min((j + 1) / 16, length / SCANNED_ROWS));
  const rows: number[] = [];
  for (let j = 0; j < length; j += strideAt(j)) rows.push(j);
  const few = selectRows(data, rows);
  return { ...few, factors: few.factors.map((factor, i) => factor * Math.sqrt(strideAt(rows[i]))) };
}

export class Relaxation implements Model {
  readonly accuracy = ACCURACY;
  private readonly logs: Float64Array;
  private readonly firstTime: number;
  private last?: { key: string; columns: Float64Array[] };

  constructor(
    private readonly data: Data,
    private readonly parameters: readonly Parameter[],
    private readonly input: CheckedRecord | undefined,
    private readonly task: Task,
  ) {
    this.logs = data.t.map(Math.log);
    this.firstTime = data.t.find((time) => time > 0) as number;
  }

  async predict([alpha, mass, ...linear]: readonly number[]): Promise<Float64Array> {
    const columns = await this.responses(alpha, mass);
    const values = new Float64Array(this.logs.length);
    for (const [k, column] of columns.entries()) {
      for (let j = 0; j < values.length; j++) values[j] += linear[k] * column[j];
    }
    return checkPrediction(values);
  }

  solution([alpha, mass, forcing, y0, gain]: readonly number[]): Promise<Solution> {
    const { input, data } = this;
    const all = input ? { t: input.t, y: input.y.map((value) => forcing + gain * value) } : forcing;
    return solve({ alpha, mass, forcing: all, y0, tEnd: data.tEnd });
  }

  /** The best values of all parameters. Those of the linear ones may lie outside their bounds. */
  async search(
    maxIterations: number,
  ): Promise<{ values: number[]; state: Minimum['state']; isPowerLaw: boolean }> {
    const rough = new Relaxation(
      thinned(this.data),
      this.parameters,
      this.input,
      this.task.part(0, 0.7),
    );
    const objective = this.projection();
    let best: { x: readonly number[]; values: Float64Array; miss: number } | undefined;
    let reason: VolterraError | undefined;
    for (const x of await rough.candidates()) {
      const values = await objective.predict(x);
      if (values instanceof VolterraError) reason = values;
      else {
        const miss = norm(minus(objective.target, values));
        if (!best || miss < best.miss) best = { x, values, miss };
      }
    }
    if (!best) throw reason;
    const { x, state } = await minimize(objective, best, maxIterations);
    const values = await this.project(x);
    return { values, state, isPowerLaw: values[1] < this.steepestMass(values[0]) / 2 };
  }

  /** Scans orders and rates, from growth to a decay that is over before the first row. */
  private async candidates(): Promise<(readonly number[])[]> {
    const [alpha, mass] = this.parameters;
    const objective = this.projection();
    const { tEnd } = this.data;
    const scanned = [];
    const orders = new Set([alpha.value ?? [], SCANNED_ORDERS].flat().map((a) => clamp(a, alpha)));
    for (const order of orders) {
      const fastest = Math.asinh(3 * (tEnd / this.firstTime) ** order);
      const count = Math.min(12, Math.ceil(fastest));
      const decays = Array.from({ length: count }, (_, k) => (-fastest * (k + 0.5)) / count);
      const given = mass.value === undefined ? [] : [Math.asinh(mass.value * tEnd ** order)];
      const line = [];
      for (const rate of [...given, Math.asinh(1), Math.asinh(5 ** order), ...decays]) {
        const x = [order, this.rateOf(order, this.massOf([order, rate]))];
        const values = await objective.predict(x);
        if (values instanceof VolterraError) continue;
        line.push({ x, values, miss: norm(minus(objective.target, values)) });
      }
      this.task.progress((scanned.length + 1) / (2 * orders.size));
      scanned.push(...line.sort((a, b) => a.miss - b.miss).slice(0, 1));
    }
    if (scanned.length === 0) return [[alpha.max, 0]];
    const found = [];
    for (const start of scanned.sort((a, b) => a.miss - b.miss).slice(0, CANDIDATES)) {
      found.push((await minimize(objective, start, CANDIDATE_ITERATIONS)).x);
    }
    return found;
  }

  /** The unknowns are alpha and asinh(mass · tEnd^alpha), which has no unit and takes either sign. */
  private projection(): Objective {
    return {
      predict: (x) => orReason(async () => this.predict(await this.project(x))),
      target: weighted(this.data, this.data.y),
      ranges: [this.parameters[0], { min: -Infinity, max: Infinity }],
      accuracy: ACCURACY,
      task: this.task,
    };
  }

  private rateOf(alpha: number, mass: number): number {
    return Math.asinh(mass * this.data.tEnd ** alpha);
  }

  private steepestMass(alpha: number): number {
    return -MAX_DECAY / this.firstTime ** alpha;
  }

  private massOf([alpha, rate]: readonly number[]): number {
    const mass = Math.sinh(rate) / this.data.tEnd ** alpha;
    return clamp(Math.max(mass, this.steepestMass(alpha)), this.parameters[1]);
  }

  private async project(x: readonly number[]): Promise<number[]> {
    const [alpha, mass] = [x[0], this.massOf(x)];
    const linear = this.parameters.slice(2);
    const held = linear.map(({ min, max }) => (min === max ? min : 0));
    const target = minus(
      weighted(this.data, this.data.y),
      await this.predict([alpha, mass, ...held]),
    );
    const columns = (await this.responses(alpha, mass)).map((column, k) =>
      linear[k].min === linear[k].max ? new Float64Array(column.length) : column,
    );
    const model = new LinearModel(columns, Math.sqrt(Number.EPSILON));
    // The second solve wins back the digits that the first loses to nearly parallel columns.
    const first = model.solve(target);
    const second = model.solve(model.residual(target, first));
    return [alpha, mass, ...held.map((value, k) => value + first[k] + second[k])];
  }

  private async responses(alpha: number, mass: number): Promise<Float64Array[]> {
    const key = `${alpha} ${mass}`;
    if (this.last?.key !== key) {
      const columns = await responses(this.data, this.logs, [alpha, mass], this.input, this.task);
      this.last = { key, columns };
    }
    return this.last.columns;
  }
}
