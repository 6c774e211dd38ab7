import { solve, solveEquations, VolterraError, type Solution } from 'volterra-qtt';
import { faultOf, InputError } from '../problem/faults.js';
import { batchOf, COLUMNS, readSweep, ROWS, type CpuSweep } from '../problem/sweep.js';
import type { State } from '../state.js';
import { numberText } from '../text.js';
import { doubtOf, isUnverifiable, warningsOf } from './doubt.js';

/** Well under a pixel. */
const TOLERANCE = 1e-4;
/** What a grid may miss of the picture's height: about a pixel. */
const GRID_ERROR = 3e-3;
const GRIDS = [2 ** 10, 2 ** 12, 2 ** 14, 2 ** 16];
const F32_ROUNDING = 2 ** -24;

const spanOf = (values: number[]): number => Math.max(...values) - Math.min(...values);

/** Whether the curve swings too fast to plot: in over 10% of the columns it is off the plotted line by 10% of its height. */
function swingsTooFast(solution: Solution, t: number[], y: number[]): boolean {
  // An irrational share, so that no wave fits both the columns and the probes.
  const [share, margin] = [Math.SQRT1_2, 0.1 * spanOf(y) + TOLERANCE * Math.abs(y[0])];
  const between = (values: number[], k: number): number =>
    values[k] + share * (values[k + 1] - values[k]);
  const strays = t
    .slice(1)
    .filter((_, k) => Math.abs(solution.at(between(t, k)) - between(y, k)) > margin);
  return strays.length > 0.1 * COLUMNS;
}

/** Solves each row to a tolerance, so that any equation will do, however stiff. */
export async function sweepOnCpu(
  state: State,
  signal: AbortSignal,
  tell: (progress: { fraction: number }) => void,
): Promise<CpuSweep> {
  const { axes, rows } = readSweep(state);
  const { unknowns } = rows[0].equations;
  const start = performance.now();
  const solutions: Solution[] = [];
  const at = (row: number): string => `at ${axes.name} = ${numberText(axes.values[row])}`;
  let doubt: string | undefined;
  const solveRow = async (row: number): Promise<Solution[]> => {
    try {
      // Checking a chaotic row is slow, so the rows after the first such one go unchecked.
      const options = { tolerance: TOLERANCE, estimate: !doubt, signal };
      const named = await solveEquations(state.equations, rows[row].values(), options);
      return unknowns.map((name) => named[name]);
    } catch (error) {
      if (doubt || !isUnverifiable(error)) {
        const { input, message } = faultOf(error, state);
        throw new InputError(input, `${at(row)}: ${message}`);
      }
      doubt = at(row);
      const unchecked = await solveRow(row);
      doubt += `, ${doubtOf(error, unchecked, TOLERANCE).warning}; the rows after it are not checked`;
      return unchecked;
    }
  };
  for (let row = 0; row < ROWS; row++) {
    solutions.push((await solveRow(row))[unknowns.indexOf(axes.unknown)]);
    tell({ fraction: (row + 1) / ROWS });
    // Each solve may be too short to pause, and only a pause lets an abort in.
    if (row % 4 === 3) await new Promise((resume) => setTimeout(resume));
  }
  const ms = performance.now() - start;

  const y = solutions.map((solution) => [...solution.at(axes.t)]);
  const warnings = [...(doubt ? [doubt] : []), ...warningsOf(solutions, state)];
  const fast = solutions.findIndex((solution, row) => swingsTooFast(solution, axes.t, y[row]));
  if (fast >= 0) {
    warnings.push(
      `${at(fast)}, the solution swings faster than ${COLUMNS} times can show, so its pattern here is false; use a shorter end time`,
    );
  }
  const [least, most] = [Math.min(...y.flat()), Math.max(...y.flat())];
  const error = doubt ? undefined : Math.max(...solutions.map(({ info }) => info.error ?? 0));
  return { ...axes, y, least, most, info: solutions[0].info, ms, error, warnings };
}

/**
 * The coarsest grid on which the first, the middle and the last row look like the true solutions,
 * and its error there. Undefined where the sweep is not one for `solveToBuffer`.
 */
export async function chooseSweepGrid(
  state: State,
  signal: AbortSignal,
): Promise<{ steps: number; error: number } | undefined> {
  const { axes, rows } = readSweep(state);
  const problems = batchOf([0, (ROWS - 1) / 2, ROWS - 1].map((row) => rows[row]));
  if (!problems || axes.log) return undefined;
  const plotted = async (steps?: number): Promise<number[] | undefined> => {
    const values: number[] = [];
    for (const problem of problems) {
      const options = steps ? { steps, device: 'cpu' as const } : { tolerance: TOLERANCE / 100 };
      const solution = await solve(problem, { ...options, signal }).catch((error: unknown) => {
        // Without a grid the CPU solves the rows one by one, and reports any real failure.
        if (signal.aborted || !(error instanceof VolterraError)) throw error;
      });
      if (!solution || solution.info.warnings.length > 0) return undefined;
      const y = [...solution.at(axes.t)];
      if (swingsTooFast(solution, axes.t, y)) return undefined;
      values.push(...y);
    }
    return values;
  };
  const truth = await plotted();
  if (!truth) return undefined;
  const peak = Math.max(...truth.map(Math.abs));
  for (const steps of GRIDS) {
    const misses = (await plotted(steps))?.map((value, k) => Math.abs(value - truth[k]));
    const error = Math.max(...(misses ?? [Infinity])) + F32_ROUNDING * peak;
    if (error <= GRID_ERROR * spanOf(truth)) return { steps, error: error / (peak || 1) };
  }
  return undefined;
}
