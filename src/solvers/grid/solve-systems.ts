import { hasCode, VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { invertWithOneReadback } from '../toeplitz/growth-one-readback.js';
import { checkDiagonal, invert, type Inversion, type MethodChoice } from '../toeplitz/invert.js';
import { accuracyLost } from '../toeplitz/accuracy.js';
import { solveRefined, type Refined, type RefiningBackend } from '../toeplitz/refine.js';
import { lengthFor } from '../toeplitz/vectors.js';
import type { LinearSystem } from '../toeplitz/system.js';
import { grown, spliced, type GridValues } from './grid-values.js';
import { inaccuratePrefix } from './early-values.js';

export interface Backend<V, K, R> extends RefiningBackend<V, K, R> {
  readonly format: 'full' | 'qtt';
  /** The error allowed relative to the size so far, where a solution grows. */
  readonly pointwiseLimit: number;
  values(result: R, count: number): GridValues;
  /** Set where the vectors are on a GPU, where each read-back is slow: runs short work on the CPU. */
  onHost?<T>(run: (backend: Backend<unknown, unknown, Float64Array>) => Promise<T>): Promise<T>;
}

export interface SystemSolution<R> {
  readonly values: GridValues;
  /** The solution with entry j times e^(-growth · j), accurate relative to its largest entry. */
  readonly damped: R;
  readonly growth: number;
  /** About ‖A‖·‖B‖ and ‖B‖ after damping, where the matrix was inverted. */
  readonly condition?: number;
  readonly gain?: number;
  /** Leading values that are accurate only relative to later, larger ones, and why. */
  readonly unrefined?: { readonly count: number; readonly cause: VolterraError };
}

/** Below this, damping may have pushed the forcing out of the range of doubles. */
const UNDERFLOW = 1e-280;
/** Each pass gains two digits or more, and doubles span about 600. */
const MAX_PASSES = 300;
/**
 * Early values go from the GPU to the CPU if there are at most this many, which takes milliseconds,
 * or at most this share of all values.
 */
const [HOST_ENTRIES, HOST_SHARE] = [2 ** 16, 1 / 8];

async function invertFor<V, K, R>(
  backend: Backend<V, K, R>,
  systems: readonly LinearSystem[],
  count: number,
  choice: MethodChoice,
  task: Task,
): Promise<Inversion<V>> {
  const length = lengthFor(count);
  const known = systems.flatMap((system) => system.condition ?? []);
  const condition = known.length === systems.length ? Math.max(...known) : undefined;
  const reach = backend.format === 'full' && length >= 64 ? length / 2 : length;
  const plan = {
    ...choice,
    count,
    length,
    reach,
    condition,
    goal: backend.accuracy.goal,
    polish: true,
  };
  const columns = systems.map((system) => system.column);
  if (backend.onHost && condition === undefined && choice.method === 'divide-conquer') {
    columns.forEach(checkDiagonal);
    const flat = await invertWithOneReadback(backend.inverter, columns, plan, task);
    if (flat) return { ...flat, method: choice.method };
  }
  return invert(backend.inverter, columns, plan, task);
}

/**
 * On a GPU, accepts a correction of about round-off times the condition number. It leaves only
 * round-off behind, and another round to confirm that would cost a read-back.
 */
function withGoalFor<V, K, R>(backend: Backend<V, K, R>, condition: number): Backend<V, K, R> {
  if (!backend.onHost) return backend;
  const { accuracy, engine } = backend;
  const expectedRoundoff = Math.min(100 * engine.roundoff * condition, accuracy.limit / 10);
  return { ...backend, accuracy: { ...accuracy, goal: Math.max(accuracy.goal, expectedRoundoff) } };
}

/** How many leading values of a pass are too small for its error, and must be solved again by themselves. */
function prefixToRedo<V, K, R>(
  backend: Backend<V, K, R>,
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
  const smallest = Math.max(error, 4 * backend.engine.roundoff * peak) / backend.pointwiseLimit;
  const needed = inaccuratePrefix(values, baseline, smallest, rate);
  if (needed === values.count) throw accuracyLost(Infinity, backend.pointwiseLimit);
  // If it can, redo all that is below a thousandth of the peak: a few more short passes keep digits
  // beyond the limit.
  const wanted = inaccuratePrefix(values, baseline, Math.max(smallest, peak / 1000), rate);
  return wanted < values.count ? wanted : needed;
}

/** The first `count` entries of each system's solution, one system a row of the backend. */
export async function solveSystems<V, K, R>(
  backend: Backend<V, K, R>,
  systems: readonly LinearSystem[],
  count: number,
  choice: MethodChoice,
  task: Task,
): Promise<SystemSolution<R>[]> {
  const inversion = await invertFor(backend, systems, count, choice, task.part(0, 0.6));
  const { rates } = inversion;
  const valuesOf = (pass: readonly Refined<R>[], row: number, length: number): GridValues =>
    grown(backend.values(pass[row].values, length), rates[row]);
  const refiner = withGoalFor(backend, inversion.condition);
  const whole = await solveRefined(refiner, systems, inversion, count, task.part(0.6, 0.95));
  const values = systems.map((_, row) => valuesOf(whole, row, count));

  let unrefined: SystemSolution<R>['unrefined'];
  let [pass, length] = [whole, count];
  const floors = systems.map(({ pointwiseDownTo }, row) => (rates[row] > 0 ? 0 : pointwiseDownTo));
  let open = floors.flatMap((floor, row) => (floor === undefined ? [] : [row]));
  for (let passes = 0; open.length > 0; passes++) {
    if (passes === MAX_PASSES) throw accuracyLost(Infinity, backend.pointwiseLimit);
    const prefixes = open.map((row) =>
      pass[row].peak < (floors[row] ?? 0) * whole[row].peak
        ? 0
        : prefixToRedo(backend, systems[row], pass[row], valuesOf(pass, row, length), rates[row]),
    );
    length = Math.max(...prefixes);
    if (length === 0) break;
    const entries = prefixes.reduce((sum, prefix) => sum + prefix);
    if (backend.onHost && entries <= Math.max(HOST_ENTRIES, HOST_SHARE * count * systems.length)) {
      const plain = { ...choice, method: 'divide-conquer' } as const;
      for (const [index, row] of open.entries()) {
        if (prefixes[index] === 0) continue;
        const system = { ...systems[row], pointwiseDownTo: floors[row] };
        const [early] = await backend.onHost((host) =>
          solveSystems(host, [system], prefixes[index], plain, task.part(0.95, 0.95)),
        );
        values[row] = spliced(early.values, values[row]);
      }
      break;
    }
    try {
      pass = await solveRefined(refiner, systems, inversion, length, task.part(0.95, 0.95));
    } catch (cause) {
      // Data can compress as a whole but not at its own small scale. The caller mends that, or warns.
      if (!hasCode(cause, 'RANK_LIMIT', 'NOT_CONVERGED')) throw cause;
      unrefined = { count: length, cause };
      break;
    }
    open = open.filter((_, index) => prefixes[index] > 0);
    for (const row of open) values[row] = spliced(valuesOf(pass, row, length), values[row]);
  }
  return values.map((row, index) => ({
    values: row,
    unrefined,
    damped: whole[index].values,
    growth: rates[index],
    condition: inversion.condition,
    gain: inversion.gain,
  }));
}
