import { hasCode, VolterraError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { invert, type FastMethod, type Inversion, type InversionPlan } from '../toeplitz/invert.js';
import { accuracyLost, type Workbench } from '../toeplitz/accuracy.js';
import { withOrWithoutDamping, type Damping } from '../toeplitz/growth.js';
import { solveRefined, type Refined } from '../toeplitz/refine.js';
import { lengthFor } from '../toeplitz/vectors.js';
import type { LinearSystem } from '../toeplitz/system.js';
import { grown, spliced, type GridValues } from './grid-values.js';
import { doubtfulPrefix } from './so-far.js';

export interface Bench<V, K, R> extends Workbench<V, K, R> {
  readonly format: 'full' | 'qtt';
  /** The error allowed relative to the size so far, where a solution grows. */
  readonly soFarLimit: number;
  values(result: R, count: number): GridValues;
}

export interface SystemSolution<R> {
  readonly values: GridValues;
  readonly method: FastMethod;
  /** The solution with entry j times e^(-growth · j), accurate relative to its largest entry. */
  readonly damped: R;
  readonly growth: number;
}

export type MethodChoice = Pick<InversionPlan, 'method' | 'epsilon'>;

/** Below this, damping may have pushed the forcing out of the range of doubles. */
const UNDERFLOW = 1e-280;
/** Each pass gains two digits or more, and doubles span about 600. */
const MAX_PASSES = 300;

function invertFor<V, K, R>(
  bench: Bench<V, K, R>,
  systems: readonly LinearSystem[],
  count: number,
  choice: MethodChoice & { damping: Damping },
  task: Task,
): Promise<Inversion<V>> {
  const length = lengthFor(count);
  const known = systems.flatMap((system) => system.condition ?? []);
  const condition = known.length === systems.length ? Math.max(...known) : undefined;
  const reach = bench.format === 'full' && length >= 64 ? length / 2 : length;
  const plan = {
    ...choice,
    count,
    length,
    reach,
    condition,
    goal: bench.accuracy.goal,
    polish: true,
  };
  return invert(
    bench.inverter,
    systems.map((system) => system.column),
    plan,
    task,
  );
}

/** How many leading values of a pass are too small for its error, and must be solved again by themselves. */
function prefixToRedo<V, K, R>(
  bench: Bench<V, K, R>,
  { baseline = 0 }: LinearSystem,
  { peak, error }: Refined<R>,
  values: GridValues,
  rate: number,
): number {
  if (peak > 0 && peak < UNDERFLOW && rate * values.count > 1) {
    throw new VolterraError(
      'ACCURACY_LOST',
      'the solution grows from too small a start for the range of doubles; scale the forcing up',
    );
  }
  const smallest = Math.max(error, 4 * bench.engine.roundoff * peak) / bench.soFarLimit;
  const needed = doubtfulPrefix(values, baseline, smallest, rate);
  if (needed === values.count) throw accuracyLost(Infinity, bench.soFarLimit);
  // Where digits are to spare, a few more short passes keep them.
  const wanted = doubtfulPrefix(values, baseline, Math.max(smallest, peak / 1000), rate);
  return wanted < values.count ? wanted : needed;
}

async function attemptSystems<V, K, R>(
  bench: Bench<V, K, R>,
  systems: readonly LinearSystem[],
  count: number,
  choice: MethodChoice & { damping: Damping },
  task: Task,
): Promise<SystemSolution<R>[]> {
  const inversion = await invertFor(bench, systems, count, choice, task.part(0, 0.6));
  const { rates, method } = inversion;
  const valuesOf = (pass: readonly Refined<R>[], row: number, length: number): GridValues =>
    grown(bench.values(pass[row].values, length), rates[row]);
  const whole = await solveRefined(bench, systems, inversion, count, task.part(0.6, 0.95));
  const values = systems.map((_, row) => valuesOf(whole, row, count));

  let [pass, length] = [whole, count];
  const floors = systems.map(({ pointwiseDownTo }, row) => (rates[row] > 0 ? 0 : pointwiseDownTo));
  let open = floors.flatMap((floor, row) => (floor === undefined ? [] : [row]));
  for (let passes = 0; open.length > 0; passes++) {
    if (passes === MAX_PASSES) throw accuracyLost(Infinity, bench.soFarLimit);
    const doubts = open.map((row) =>
      pass[row].peak < (floors[row] ?? 0) * whole[row].peak
        ? 0
        : prefixToRedo(bench, systems[row], pass[row], valuesOf(pass, row, length), rates[row]),
    );
    length = Math.max(...doubts);
    if (length === 0) break;
    try {
      pass = await solveRefined(bench, systems, inversion, length, task.part(0.95, 0.95));
    } catch (error) {
      // Data that compressed as a whole but not here is down to its own round-off: no digits are left to gain.
      if (hasCode(error, 'RANK_LIMIT', 'NOT_CONVERGED')) break;
      throw error;
    }
    open = open.filter((_, index) => doubts[index] > 0);
    for (const row of open) values[row] = spliced(valuesOf(pass, row, length), values[row]);
  }
  return values.map((row, index) => ({
    values: row,
    method,
    damped: whole[index].values,
    growth: rates[index],
  }));
}

/** The first `count` entries of each system's solution, one system a row of the bench. */
export function solveSystems<V, K, R>(
  bench: Bench<V, K, R>,
  systems: readonly LinearSystem[],
  count: number,
  choice: MethodChoice,
  task: Task,
): Promise<SystemSolution<R>[]> {
  return withOrWithoutDamping((damping) =>
    attemptSystems(bench, systems, count, { ...choice, damping }, task),
  );
}
