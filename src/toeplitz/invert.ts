import { hasCode, VolterraError } from '../base/errors.js';
import type { Sequence } from '../base/sequence.js';
import type { Task } from '../base/task.js';
import type { Engine } from '../engine/engine.js';
import { bini } from './bini.js';
import { divideConquer } from './divide-conquer.js';
import { invertWatchingGrowth, type FlatInverse } from './growth.js';
import { newton, scaledIdentity, type NewtonSettings } from './newton.js';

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
  /** A bound on the condition number, where theory gives one and so rules out exponential growth. */
  readonly condition?: number;
  /** The norm of I - A·B that the caller needs. */
  readonly goal: number;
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

export function checkDiagonal(column: Sequence): number {
  const diagonal = column.at(0);
  if (diagonal !== 0) return diagonal;
  throw new VolterraError(
    'SINGULAR',
    'the diagonal column[0] is zero, so the matrix has no inverse; for an equation, change steps',
  );
}

/** The inverse of each row's matrix, damped where it grows. The caller checks what it does with it. */
export async function invert<V, K, R>(
  engine: Engine<V, K, R>,
  columns: readonly Sequence[],
  plan: InversionPlan,
  task: Task,
): Promise<Inversion<V>> {
  const signs = columns.map((column) => Math.sign(checkDiagonal(column)));
  const { length } = plan;
  const stable = plan.condition !== undefined;
  const doubling =
    plan.method === 'divide-conquer' || (plan.method === 'auto' && !(engine.loosened && stable));
  let column: V;
  let rates = columns.map(() => 0);
  let condition = plan.condition ?? 0;
  if (stable) column = await engine.load(columns, length);
  else {
    const flat = await invertWatchingGrowth(
      engine,
      columns,
      plan,
      doubling ? task : task.part(0, 0.3),
    );
    if (doubling) return { ...flat, method: 'divide-conquer' };
    ({ column, rates, condition } = flat);
    engine.release(flat.inverse);
  }
  const settings: NewtonSettings = {
    goal: plan.goal,
    condition,
    count: plan.count,
    measured: false,
  };
  const finish = (inverse: V, method: FastMethod): Inversion<V> => ({
    rates,
    column,
    condition,
    inverse,
    method,
  });

  if (plan.method === 'bini' || plan.method === 'modified-bini') {
    const rough = await bini(engine, column, plan.method === 'modified-bini', plan.epsilon);
    if (!plan.polish) return finish(rough, plan.method);
    return finish(
      (await newton(engine, column, rough, { ...settings, measured: true }, task.part(0.6, 1)))
        .inverse,
      plan.method,
    );
  }
  if (!doubling && (plan.method === 'newton' || newtonIsCheaper(condition, length))) {
    try {
      const start = await scaledIdentity(engine, column, signs);
      return finish((await newton(engine, column, start, settings, task)).inverse, 'newton');
    } catch (error) {
      // Newton's step from the inverse of a leading block always converges: it is divide and conquer.
      if (!hasCode(error, 'NOT_CONVERGED', 'RANK_LIMIT')) throw error;
    }
  }
  return finish(await divideConquer(engine, column, plan.reach, task), 'divide-conquer');
}
