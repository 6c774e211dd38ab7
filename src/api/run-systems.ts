// Solves a batch of Toeplitz systems along one route.
import type { Task } from '../base/task.js';
import { arrayValues } from '../solvers/grid/grid-values.js';
import type { Backend, SystemSolution } from '../solvers/grid/solve-systems.js';
import { solveSystems } from '../solvers/grid/solve-systems.js';
import type { Train } from '../engines/qtt/train.js';
import type { MethodChoice } from '../solvers/toeplitz/invert.js';
import { solveBySubstitution } from '../solvers/toeplitz/substitution.js';
import type { LinearSystem } from '../solvers/toeplitz/system.js';
import { lengthFor } from '../solvers/toeplitz/vectors.js';
import { checkFullSize, fullBackend, qttBackend, using } from './backends.js';
import type { Settings } from './options.js';
import type { GridRoute } from './plan.js';
import type { Attempt } from './run-routes.js';

export type Solved = SystemSolution<Float64Array | Train>;

export function methodChoice(
  { route, damping }: Attempt<GridRoute>,
  { epsilon }: Settings,
): MethodChoice {
  const { method, fromIdentity, longStart } = route;
  const isInversion = method !== 'substitution' && method !== 'contour';
  return {
    method: isInversion ? method : 'divide-conquer',
    fromIdentity,
    longStart,
    epsilon,
    damping,
  };
}

/** Runs every job to its end before failing, so that none outlives the call. */
async function allOf<T>(jobs: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(jobs);
  return Promise.all(jobs);
}

/** Hands `items` to `solve` in as few parts as the route's engine takes, each with a backend of its own. */
export async function inParts<Item, Result>(
  items: readonly Item[],
  count: number,
  { route, session }: Attempt<GridRoute>,
  settings: Settings,
  solve: <V, K, R extends Float64Array | Train>(
    backend: Backend<V, K, R>,
    part: readonly Item[],
    task: Task,
  ) => Promise<Result[]>,
): Promise<Result[]> {
  const inQtt = route.format === 'qtt';
  if (!inQtt) checkFullSize(count);
  const rows = inQtt ? 1 : (session?.maxRows(lengthFor(count)) ?? 1);
  const jobs = Array.from({ length: Math.ceil(items.length / rows) }, (_, index) => () => {
    const [start, part] = [index * rows, items.slice(index * rows, (index + 1) * rows)];
    const task = settings.task.part(start / items.length, (start + part.length) / items.length);
    return inQtt
      ? solve(
          qttBackend({ ...settings, maxRank: route.maxRank }, session, route.extraDigits),
          part,
          task,
        )
      : using(fullBackend(settings, session, part.length), (backend) => solve(backend, part, task));
  });
  // In QTT on the GPU the problems run side by side, and its scheduler gathers their contractions.
  if (inQtt && session) return (await allOf(jobs.map((job) => job()))).flat();
  const results: Result[] = [];
  for (const job of jobs) results.push(...(await job()));
  return results;
}

export function runSystems(
  systems: readonly LinearSystem[],
  count: number,
  attempt: Attempt<GridRoute>,
  settings: Settings,
): Promise<Solved[]> {
  return inParts<LinearSystem, Solved>(
    systems,
    count,
    attempt,
    settings,
    async (backend, part, task) => {
      if (attempt.route.method !== 'substitution')
        return solveSystems(backend, part, count, methodChoice(attempt, settings), task);
      const y = await solveBySubstitution(part[0], count, task);
      return [{ values: arrayValues(y), damped: y, growth: 0 }];
    },
  );
}
