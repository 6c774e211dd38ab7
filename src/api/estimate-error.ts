// The error of a solution on a given grid, linear or not, against a better solution of the same problem.
import { errorFromDistance, gridDistance } from '../accuracy/grid-error.js';
import { hasCode, VolterraError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { finishWith } from '../base/work.js';
import type { Solution } from '../solution/solution.js';
import { GAVE_UP, type Route } from './plan.js';
import { runRoutes } from './run-routes.js';

/** A solve that may stand for the true solution. */
export type Reference =
  /** The tolerances are tried in turn, until the solve is far more accurate than the grid. */
  | {
      readonly grid: 'adaptive';
      readonly tolerances: readonly number[];
      readonly maxIntervals?: number;
    }
  | { readonly grid: 'uniform'; readonly steps: number };

export interface SolvedGrid {
  /** One for each unknown. */
  readonly solutions: readonly Solution[];
  /** The grid points to compare, if not all. */
  readonly points?: readonly number[];
  /** The best first. */
  readonly references: readonly Reference[];
  solveAdaptively(tolerance: number, maxIntervals?: number): Promise<Solution[]>;
  solveOnGrid(steps: number): Promise<Solution[]>;
}

export interface Estimate {
  /** The largest error at the grid points, relative to each unknown's largest value. */
  readonly error: number;
  /** Why the best reference was given up, if it was. */
  readonly fallback?: string;
}

/** An adaptive reference serves once its own error is at most this share of the grid's. */
const REFERENCE_SHARE = 0.1;
/** A second or two of work: intervals, or steps of a finer grid, times unknowns. */
const CHEAP = { intervals: 20_000, steps: 2 ** 19 };

function cheapReferences({ references, solutions }: SolvedGrid): Reference[] {
  return references.flatMap((reference): Reference[] => {
    if (reference.grid === 'adaptive')
      return [{ ...reference, maxIntervals: Math.ceil(CHEAP.intervals / solutions.length) }];
    const isCoarser = reference.steps < solutions[0].steps;
    return isCoarser || reference.steps * solutions.length <= CHEAP.steps ? [reference] : [];
  });
}

async function errorAgainst(reference: Reference, solved: SolvedGrid, task: Task): Promise<number> {
  const { solutions, points } = solved;
  const distanceTo = async (others: readonly Solution[], coarser = false): Promise<number> => {
    let largest = 0;
    for (const [i, solution] of solutions.entries()) {
      const distance = await finishWith(task, gridDistance(solution, others[i], points, coarser));
      largest = Math.max(largest, distance);
    }
    return largest;
  };
  if (reference.grid === 'uniform') {
    const ratio = reference.steps / solutions[0].steps;
    const others = await solved.solveOnGrid(reference.steps);
    return errorFromDistance(await distanceTo(others, ratio < 1), ratio);
  }
  let error: number | undefined;
  for (const tolerance of reference.tolerances) {
    const others = await solved
      .solveAdaptively(tolerance, reference.maxIntervals)
      .catch((failure) => {
        // A looser tolerance has given an estimate, which stands.
        if (error !== undefined && hasCode(failure, ...GAVE_UP)) return undefined;
        throw failure;
      });
    if (!others) break;
    const [distance, ownError] = [await distanceTo(others), others[0].info.error ?? tolerance];
    error = Math.max(distance, ownError);
    if (ownError <= REFERENCE_SHARE * distance) break;
  }
  return error as number;
}

/** With `onlyIfCheap`, gives nothing where the estimate would take long or fails. */
export async function estimateError(
  solved: SolvedGrid,
  task: Task,
  onlyIfCheap = false,
): Promise<Estimate | undefined> {
  const routes = (onlyIfCheap ? cheapReferences(solved) : solved.references).map(
    (reference): Reference & Route => ({
      ...reference,
      name: reference.grid === 'adaptive' ? 'the adaptive solver' : `${reference.steps} steps`,
      device: 'cpu',
      cures: GAVE_UP,
    }),
  );
  try {
    const [error, { fallback }] = await runRoutes(
      routes,
      { precision: 'double', task },
      ({ route }) => errorAgainst(route, solved, task),
    );
    return { error, fallback };
  } catch (failure) {
    if (onlyIfCheap && failure instanceof VolterraError && failure.code !== 'ABORTED')
      return undefined;
    throw failure;
  }
}
