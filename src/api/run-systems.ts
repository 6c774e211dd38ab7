// Solves batches of systems in the format that was asked for, or that 'auto' picks.
import { MAX_FULL_LENGTH } from '../base/bits.js';
import { hasCode, VolterraError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { arrayValues } from '../equations/grid-values.js';
import type { Provenance, SolutionInfo } from '../equations/solution.js';
import {
  solveSystems,
  type MethodChoice,
  type SystemSolution,
} from '../equations/solve-systems.js';
import type { GpuSession } from '../gpu/session.js';
import type { Train } from '../qtt/train.js';
import { lengthFor } from '../toeplitz/vectors.js';
import { solveBySubstitution } from '../toeplitz/substitution.js';
import type { LinearSystem } from '../toeplitz/system.js';
import { fullBench, onQttBench } from './benches.js';
import { checkFullSize, onDevice, using } from './dispatch.js';
import { wantsGpu, type Settings } from './options.js';

export interface Solved extends Omit<SystemSolution<Float64Array | Train>, 'method'> {
  readonly info: Provenance;
}

type Outcome = Omit<Solved, 'info'> & Pick<SolutionInfo, 'method'>;

/** Up to this many steps, substitution may rescue a problem that transforms cannot solve, in a second or two. */
const RESCUE_COUNT = 2 ** 15;
/** Past this rank, full format is faster at every size that it holds. */
const WORTHWHILE_RANK = 64;

export function methodOf({ method, epsilon }: Settings): MethodChoice {
  return { method: method === 'substitution' ? 'auto' : method, epsilon };
}

export function canRescue(
  error: unknown,
  settings: Settings,
  count: number,
): error is VolterraError {
  return (
    settings.method === 'auto' &&
    !wantsGpu(settings) &&
    count <= RESCUE_COUNT &&
    hasCode(error, 'ACCURACY_LOST', 'NOT_CONVERGED', 'OVERFLOW')
  );
}

async function substituted(system: LinearSystem, count: number, task: Task): Promise<Outcome> {
  const y = await solveBySubstitution(system, count, task);
  return { values: arrayValues(y), damped: y, growth: 0, method: 'substitution' };
}

async function solveInFull(
  systems: readonly LinearSystem[],
  count: number,
  settings: Settings,
): Promise<Solved[]> {
  checkFullSize(count);
  const plain = settings.method === 'substitution';
  const [outcomes, placement] = await onDevice(
    settings,
    plain ? 0 : count * systems.length,
    async (session) => {
      const rows = session?.maxRows(lengthFor(count)) ?? 1;
      const results: Outcome[] = [];
      for (let start = 0; start < systems.length; start += rows) {
        const batch = systems.slice(start, start + rows);
        const task = settings.task.part(
          start / systems.length,
          (start + batch.length) / systems.length,
        );
        if (plain) results.push(await substituted(batch[0], count, task));
        else
          results.push(
            ...(await using(fullBench(settings, session, batch.length), (bench) =>
              solveSystems(bench, batch, count, methodOf(settings), task),
            )),
          );
      }
      return results;
    },
  );
  return outcomes.map(({ method, ...outcome }) => ({
    ...outcome,
    info: { format: 'full', method, ...placement },
  }));
}

/** Runs every job to its end before failing, so that none outlives the call. */
async function allOf<T>(jobs: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(jobs);
  return Promise.all(jobs);
}

async function solveInQtt(
  systems: readonly LinearSystem[],
  count: number,
  settings: Settings,
): Promise<Solved[]> {
  const one = async (row: number, session?: GpuSession): Promise<Outcome> => {
    const task = settings.task.part(row / systems.length, (row + 1) / systems.length);
    const solved = await onQttBench(settings, session, (bench) =>
      solveSystems(bench, [systems[row]], count, methodOf(settings), task),
    );
    return solved[0];
  };
  const [outcomes, placement] = await onDevice(settings, 0, async (session) => {
    // On the GPU the problems run side by side, and its scheduler gathers their contractions.
    if (session) return allOf(systems.map((_, row) => one(row, session)));
    const results: Outcome[] = [];
    for (const row of systems.keys()) results.push(await one(row));
    return results;
  });
  return outcomes.map(({ method, ...outcome }) => ({
    ...outcome,
    info: { format: 'qtt', method, ...placement },
  }));
}

async function withFallback(
  error: VolterraError,
  left: string,
  solve: Promise<Solved[]>,
): Promise<Solved[]> {
  const fallback = `${left} (${error.code}): ${error.message}`;
  return (await solve).map((solved) => ({
    ...solved,
    info: { ...solved.info, fallback: [fallback, solved.info.fallback ?? []].flat().join('; ') },
  }));
}

/** `prefersQtt` says whether QTT should be faster on the CPU. */
export async function runSystems(
  systems: readonly LinearSystem[],
  count: number,
  settings: Settings,
  prefersQtt: boolean,
): Promise<Solved[]> {
  const { format, method } = settings;
  if (
    format === 'qtt' ||
    (format === 'auto' && count > MAX_FULL_LENGTH && method !== 'substitution')
  )
    return solveInQtt(systems, count, settings);
  if (
    format === 'auto' &&
    prefersQtt &&
    (method === 'auto' || method === 'divide-conquer' || method === 'newton') &&
    !wantsGpu(settings)
  ) {
    try {
      return await solveInQtt(systems, count, {
        ...settings,
        maxRank: Math.min(settings.maxRank, WORTHWHILE_RANK),
      });
    } catch (error) {
      if (!hasCode(error, 'RANK_LIMIT', 'NOT_CONVERGED', 'ACCURACY_LOST')) throw error;
      return withFallback(
        error,
        'QTT was left for full format',
        solveInFull(systems, count, settings),
      );
    }
  }
  try {
    return await solveInFull(systems, count, settings);
  } catch (error) {
    if (format === 'auto' && wantsGpu(settings) && hasCode(error, 'SIZE_LIMIT') && prefersQtt) {
      return withFallback(
        error,
        'full format was left for QTT',
        solveInQtt(systems, count, settings),
      );
    }
    if (!canRescue(error, settings, count)) throw error;
    return withFallback(
      error,
      'transforms were left for substitution',
      solveInFull(systems, count, { ...settings, method: 'substitution' }),
    );
  }
}
