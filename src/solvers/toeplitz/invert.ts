import { maxAbs } from '../../base/arrays.js';
import { VolterraError } from '../../base/errors.js';
import type { Sequence } from '../../base/sequence.js';
import type { Task } from '../../base/task.js';
import type { Engine } from '../../engines/engine.js';
import { bini } from './bini.js';
import { divideConquer } from './divide-conquer.js';
import { invertWatchingGrowth, type Damping, type FlatInverse } from './growth.js';
import { newton, scaledIdentity } from './newton.js';

export type FastMethod = 'divide-conquer' | 'bini' | 'modified-bini' | 'newton';

export interface MethodChoice {
  readonly method: FastMethod;
  /** Newton's iteration starts from a multiple of I, or else from the inverse of a leading block. */
  readonly fromIdentity: boolean;
  /** Divide and conquer may start from a long block; see near-identity.ts. */
  readonly longStart?: boolean;
  /** Bini's ε^n. */
  readonly epsilon?: number;
  readonly damping: Damping;
}

export interface InversionPlan extends MethodChoice {
  /** The entries that matter, and the power of two that holds them. */
  readonly count: number;
  readonly length: number;
  /** How many entries divide and conquer must give: `length` or half of it. */
  readonly reach: number;
  /** A bound on the condition number, where theory gives one. It implies that ‖B‖ is about 1 at most. */
  readonly condition?: number;
  /** The norm of I - A·B that the caller needs. */
  readonly goal: number;
  /** False leaves Bini's approximation as it is. */
  readonly polish: boolean;
}

export interface Inversion<V> extends FlatInverse<V> {
  readonly method: FastMethod;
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
  // Newton's step from the inverse of a leading block always converges: it is divide and conquer.
  const doubling = method === 'divide-conquer' || (method === 'newton' && !plan.fromIdentity);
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
    if (doubling) return { ...flat, method };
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
  if (doubling)
    return { ...matrix, method, inverse: await divideConquer(engine, column, plan.reach, task) };
  const start = await scaledIdentity(engine, column, diagonals.map(Math.sign));
  return { ...matrix, method, inverse: await iterate(start, 1, task) };
}
