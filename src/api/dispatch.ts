// Chooses the device for a call, and finishes on the CPU when a GPU that 'auto' chose fails.
import { bitsFor, MAX_FULL_LENGTH } from '../base/bits.js';
import { hasCode, VolterraError } from '../base/errors.js';
import type { SolutionInfo } from '../equations/solution.js';
import { openSession, type GpuSession } from '../gpu/session.js';
import type { Settings } from './options.js';

/**
 * 'auto' looks for a hardware GPU from this many entries on. Below it the CPU takes less time than
 * opening a device and compiling its pipelines does.
 */
const GPU_FROM_ENTRIES = 2 ** 20;

export type Placement = Pick<SolutionInfo, 'device' | 'adapter' | 'stats' | 'fallback'>;

export function checkFullSize(count: number): void {
  if (count <= MAX_FULL_LENGTH) return;
  throw new VolterraError(
    'SIZE_LIMIT',
    `format 'full' holds at most 2^${bitsFor(MAX_FULL_LENGTH)} steps; got ${count}; use format 'qtt'`,
  );
}

/** `entries` is the size of the work in full format; 0 keeps 'auto' on the CPU. */
export async function onDevice<T>(
  { device, precision, task }: Settings,
  entries: number,
  run: (session?: GpuSession) => Promise<T>,
): Promise<[T, Placement]> {
  let fallback: string | undefined;
  if (device !== 'cpu' && (device !== 'auto' || entries >= GPU_FROM_ENTRIES)) {
    let session: GpuSession | undefined;
    try {
      session = await openSession(device, { precision, task });
      if (session)
        return [
          await run(session),
          { device: 'gpu', adapter: session.adapter, stats: { ...session.stats } },
        ];
    } catch (error) {
      const curable = hasCode(
        error,
        'GPU_UNAVAILABLE',
        'GPU_INEXACT',
        'GPU_FAILED',
        'GPU_LOST',
        'GPU_DESTROYED',
        'SIZE_LIMIT',
        'ACCURACY_LOST',
        'NOT_CONVERGED',
        'OVERFLOW',
      );
      if (device !== 'auto' || !curable) throw error;
      fallback = `the GPU was left for the CPU (${error.code}): ${error.message}`;
    } finally {
      session?.close();
    }
  }
  return [await run(), { device: 'cpu', ...(fallback && { fallback }) }];
}

export async function using<B extends { engine: { dispose(): void } }, T>(
  bench: B,
  run: (bench: B) => Promise<T>,
): Promise<T> {
  try {
    return await run(bench);
  } finally {
    bench.engine.dispose();
  }
}
