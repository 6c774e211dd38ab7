// The one loop that tries routes. It alone decides what follows a failure.
import type { Cure } from '../base/cures.js';
import { hasCode, VolterraError } from '../base/errors.js';
import type { SolutionInfo } from '../solution/solution.js';
import { openSession, type GpuSession } from '../engines/gpu/session.js';
import type { Damping } from '../solvers/toeplitz/growth.js';
import type { Settings } from './options.js';
import { NUMERICAL, type Route } from './plan.js';

export type Placement = Pick<SolutionInfo, 'device' | 'adapter' | 'stats' | 'fallback'>;

export interface Attempt<R extends Route> {
  readonly route: R;
  /** Undefined on the CPU. */
  readonly session?: GpuSession;
  readonly damping: Damping;
}

export interface Failure<R extends Route> {
  readonly route: R;
  readonly error: VolterraError;
}

/** Cures that no route has tried, given every failure and the one that ends the call. */
export type Adviser<R extends Route> = (last: Failure<R>, all: readonly Failure<R>[]) => Cure[];

function fallbackOf(failures: readonly Failure<Route>[]): string {
  const reasons = failures.map(
    ({ route, error }) => `${route.name} (${error.code}): ${error.reason}`,
  );
  return [...new Set(reasons)].map((reason) => `gave up ${reason}`).join('; ');
}

export async function runRoutes<R extends Route, T>(
  routes: readonly R[],
  { precision, task }: Pick<Settings, 'precision' | 'task'>,
  run: (attempt: Attempt<R>) => Promise<T>,
  advise: Adviser<R> = () => [],
): Promise<[T, Placement]> {
  const failures: Failure<R>[] = [];
  let last: (Failure<R> & { damped: boolean }) | undefined;
  for (const route of routes) {
    if (last && !route.cures.includes(last.error.code)) continue;
    if (route.varies !== undefined && route.varies !== last?.route.name) continue;
    if (route.damping === false && !last?.damped) continue;
    const damping = { allowed: route.damping !== false, used: false };
    let session: GpuSession | undefined;
    try {
      if (route.device !== 'cpu') {
        const device = route.device === 'hardware' ? 'auto' : route.device;
        session = await openSession(device, { precision, task });
        if (!session) continue;
      }
      const result = await run({ route, session, damping });
      const placement: Placement = session
        ? { device: 'gpu', adapter: session.adapter, stats: { ...session.stats } }
        : { device: 'cpu' };
      return [result, last ? { ...placement, fallback: fallbackOf(failures) } : placement];
    } catch (error) {
      if (!(error instanceof VolterraError)) throw error;
      failures.push({ route, error });
      // If the retry without damping fails too, report the damped route's failure, which is nearer the cause.
      last =
        last && !damping.allowed && hasCode(error, ...NUMERICAL)
          ? { ...last, damped: false }
          : { route, error, damped: damping.used };
    } finally {
      session?.close();
    }
  }
  if (!last) throw new VolterraError('GPU_UNAVAILABLE', 'no device can take this call');
  throw last.error.addCures(advise(last, failures));
}
