// What a sweep varies, and the shape of its result.
import type { Problem, SolutionInfo } from 'volterra-qtt';
import type { State } from '../state.js';
import { InputError } from './faults.js';
import { chosenOf, readNumber, Statement } from './read.js';

export const [ROWS, COLUMNS] = [49, 513];
/** Where log time starts, as a share of tEnd. */
const LOG_TIME_FROM = 1e-10;

export interface SweepAxes {
  /** The value that varies, and what it is in each row. */
  readonly name: string;
  readonly values: number[];
  readonly unknown: string;
  readonly t: number[];
  readonly log: boolean;
}

export interface Sweep extends SweepAxes {
  readonly least: number;
  readonly most: number;
  readonly info: SolutionInfo;
  readonly ms: number;
  /** Relative to the largest value. Missing where some rows could not be verified. */
  readonly error?: number;
  readonly warnings: string[];
}

export interface CpuSweep extends Sweep {
  readonly y: number[][];
}

/** The names of the values that the present view varies. */
export function variedNames({ view, diagram, swept, second }: State): string[] {
  if (view !== 'sweep') return [];
  return diagram === 'plane' ? [swept, second] : [swept];
}

/** `count` even steps over the range of the first or the second varied value. */
export function readRange(state: State, axis: 'sweep' | 'second', count: number): number[] {
  const [from, to] = [`${axis}From`, `${axis}To`] as const;
  const [low, high] = [readNumber(from, state[from]), readNumber(to, state[to])];
  if (high <= low) throw new InputError(to, 'this must be above the first value');
  return Array.from({ length: count }, (_, k) =>
    // Rounded, so that an order of 1 is not a hair above it.
    Number((low + ((high - low) * k) / (count - 1)).toPrecision(15)),
  );
}

export function checkVaried(statement: Statement, names: readonly string[]): void {
  const known = [...statement.parameters, ...statement.initialValues()];
  const found = known.filter(({ name }) => names.includes(name));
  if (found.length === names.length) return;
  const lack = found.length > 0 ? 'a plane needs a second value' : 'there is nothing';
  throw new InputError('equations', `${lack} to vary; write a name in place of a number`);
}

export function readSweep(state: State): { axes: SweepAxes; rows: Statement[] } {
  const statement = new Statement(state);
  const [name, values] = [state.swept, readRange(state, 'sweep', ROWS)];
  const rows = values.map((value) => statement.with(name, value));
  const last = rows[ROWS - 1];
  checkVaried(last, [name]);
  const [{ tEnd }, log] = [last.values(), state.time === 'log'];
  const t = Array.from({ length: COLUMNS }, (_, k) => {
    const share = k / (COLUMNS - 1);
    return tEnd * (log ? LOG_TIME_FROM ** (1 - share) : share);
  });
  const unknown = chosenOf(last.solutionNames(), state.drawn);
  return { axes: { name, values, unknown, t, log }, rows };
}

/** The rows as problems of `solveToBuffer`, if they all have its form. */
export function batchOf(rows: readonly Statement[]): Problem[] | undefined {
  const problems: Problem[] = [];
  for (const row of rows) {
    const { solver, problem } = row.equations.problem(row.values());
    if (solver !== 'solve') return undefined;
    problems.push(problem);
  }
  return problems;
}
