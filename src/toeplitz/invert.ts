import { maxAbs } from '../base/arrays.js';
import { hasCode, VolterraError } from '../base/errors.js';
import type { Sequence } from '../base/sequence.js';
import type { Task } from '../base/task.js';
import type { Engine } from '../engine/engine.js';
import { bini } from './bini.js';
import { divideConquer } from './divide-conquer.js';
import { invertWatchingGrowth, type Damping, type FlatInverse } from './growth.js';
import { newton, scaledIdentity } from './newton.js';

export type FastMethod = 'divide-conquer' | 'bini' | 'modified-bini' | 'newton';

export interface InversionPlan {
  readonly method: FastMethod | 'auto';
  /** Bini's ε^n. */
  readonly epsilon?: number;
  /** The entries that matter, and the power of two that holds them. */
  readonly count: number;
  readonly length: number;
  /** How many entries divide and conquer must give: `length` or half of it. */
  readonly reach: number;
  /** A bound on the condition number, where theory gives one. It implies that ‖B‖ is about 1 at most. */
  readonly condition?: number;
  /** The norm of I - A·B that the caller needs. */
  readonly goal: number;
  readonly damping: Damping;
  /** False leaves Bini's approximation as it is. */
  readonly polish: boolean;
}

export interface Inversion<V> extends FlatInverse<V> {
  readonly method: FastMethod;
}

/**
 * Where accuracy has a price, Newton on the whole vector takes log2(condition) + 5 cheap steps of
 * d cores each, and divide and conquer d - 8 dear steps of d/2 cores.
 */
function newtonIsCheaper(condition: number, length: number): boolean {
  return condition < 300 && Math.log2(condition) + 5 < Math.log2(length) - 8;
}

/** A guess at the norm of I - A·B after Bini's method; it only sets the precision of the first polishing step. */
export const BINI_RESIDUAL = 1e-2;

export function zeroDiagonal(): VolterraError {
  return new VolterraError(
    'SINGULAR',
    'the diagonal column[0] is zero, so the matrix has no inverse; for an equation, change steps',
  );
}

export function checkDiagonal(column: Sequence): number {
  const diagonal = column.at(0);
  if (diagonal === 0) throw zeroDiagonal();
  return diagonal;
}

/** The inverse of each row's matrix, damped where it grows. The caller checks what it does with it. */
export async function invert<V, K, R>(
  engine: Engine<V, K, R>,
  columns: readonly Sequence[],
  plan: InversionPlan,
  task: Task,
): Promise<Inversion<V>> {
  const diagonals = columns.map(checkDiagonal);
  const { method, count, length, goal } = plan;
  const stable = plan.condition !== undefined;
  const doubling =
    method === 'divide-conquer' || (method === 'auto' && !(engine.loosened && stable));
  let matrix: Omit<FlatInverse<V>, 'inverse'>;
  if (plan.condition !== undefined) {
    matrix = {
      column: await engine.load(columns, length),
      rates: columns.map(() => 0),
      condition: plan.condition,
      gain: 1,
    };
  } else {
    const flat = await invertWatchingGrowth(
      engine,
      columns,
      plan,
      doubling ? task : task.part(0, 0.3),
    );
    if (doubling) return { ...flat, method: 'divide-conquer' };
    engine.release(flat.inverse);
    matrix = flat;
  }
  const { column, condition } = matrix;
  const diagonal = maxAbs(diagonals);
  const iterate = async (start: V, expected: number, part: Task): Promise<V> =>
    (
      await newton(
        engine,
        column,
        start,
        { goal, expected, condition, diagonal, count, ending: 'predict' },
        part,
      )
    ).inverse;

  if (method === 'bini' || method === 'modified-bini') {
    const rough = await bini(engine, column, method === 'modified-bini', plan.epsilon);
    return {
      ...matrix,
      method,
      inverse: plan.polish ? await iterate(rough, BINI_RESIDUAL, task.part(0.6, 1)) : rough,
    };
  }
  if (!doubling && (method === 'newton' || newtonIsCheaper(condition, length))) {
    try {
      const start = await scaledIdentity(engine, column, diagonals.map(Math.sign));
      return { ...matrix, method: 'newton', inverse: await iterate(start, 1, task) };
    } catch (error) {
      // Newton's step from the inverse of a leading block always converges: it is divide and conquer.
      if (!hasCode(error, 'NOT_CONVERGED', 'RANK_LIMIT')) throw error;
    }
  }
  const inverse = await divideConquer(engine, column, plan.reach, task);
  return { ...matrix, method: method === 'newton' ? method : 'divide-conquer', inverse };
}
