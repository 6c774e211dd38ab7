import { solveBatch, type SolutionInfo } from 'volterra-qtt';
import type { State } from '../state.js';
import { FieldError, readEngine, readOrder, readProblem } from './problem.js';

export interface Sweep {
  readonly alpha: number[];
  readonly t: number[];
  /** One row for each order. */
  readonly y: number[][];
  readonly least: number;
  readonly most: number;
  readonly steps: number;
  readonly info: SolutionInfo;
  readonly ms: number;
}

const [ORDERS, STEPS, TIMES] = [49, 1024, 257];

export async function sweepFields(state: State, signal: AbortSignal): Promise<Sweep> {
  const [low, high] = [readOrder(state, 'alphaFrom'), readOrder(state, 'alphaTo')];
  if (high <= low) throw new FieldError('alphaTo', 'must be above the first order');
  const alpha = Array.from({ length: ORDERS }, (_, k) => low + ((high - low) * k) / (ORDERS - 1));
  const problems = alpha.map((order) => readProblem(state, order));
  const start = performance.now();
  const solutions = await solveBatch(problems, { ...readEngine(state), steps: STEPS, signal });
  const ms = performance.now() - start;
  const rows = solutions.map((solution) => solution.sample(TIMES));
  const y = rows.map((row) => [...row.y]);
  const [least, most] = [Math.min(...y.flat()), Math.max(...y.flat())];
  return { alpha, t: [...rows[0].t], y, least, most, steps: STEPS, info: solutions[0].info, ms };
}
