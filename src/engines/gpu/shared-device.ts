// The one device behind `device: 'auto'` and `device: 'gpu'`.
import { hasCode } from '../../base/errors.js';
import { describeAdapter, requestAdapter } from './adapter.js';
import type { DeviceContext } from './context.js';
import { openAdapter } from './open.js';
import { loadWebGpu, mayHaveHardware } from './platform-node.js';

interface Shared {
  hasHardware?: Promise<boolean | undefined>;
  context?: Promise<DeviceContext>;
}

const sharedBy = new WeakMap<GPU, Shared>();

function sharedOf(webGpu: GPU): Shared {
  let shared = sharedBy.get(webGpu);
  if (!shared) sharedBy.set(webGpu, (shared = {}));
  return shared;
}

/** The shared device, on any adapter. It is opened again after a loss or a failure. */
export async function sharedContext(): Promise<DeviceContext> {
  const webGpu = await loadWebGpu();
  const shared = sharedOf(webGpu);
  const known = shared.context;
  if (known) {
    const context = await known;
    if (!context.fault) return context;
    if (shared.context === known) shared.context = undefined;
  }
  return (shared.context ??= requestAdapter(webGpu)
    .then(openAdapter)
    .catch((error) => {
      shared.context = undefined;
      throw error;
    }));
}

function absentIfUnavailable(error: unknown): undefined {
  if (!hasCode(error, 'GPU_UNAVAILABLE')) throw error;
}

/** Undefined where there is no adapter, or only one that runs on the CPU. */
export async function sharedHardwareContext(): Promise<DeviceContext | undefined> {
  if (!(await mayHaveHardware())) return undefined;
  const webGpu = await loadWebGpu().catch(absentIfUnavailable);
  if (!webGpu) return undefined;
  const hasHardware = (sharedOf(webGpu).hasHardware ??= requestAdapter(webGpu).then(
    (adapter) => !describeAdapter(adapter.info).software,
    absentIfUnavailable,
  ));
  if (!(await hasHardware)) return undefined;
  // A browser whose GPU has crashed may come back with a software adapter.
  const context = await sharedContext();
  return context.info.software ? undefined : context;
}
