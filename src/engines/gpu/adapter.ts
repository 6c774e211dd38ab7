import { messageOf, VolterraError } from '../../base/errors.js';
import type { AdapterInfo } from '../info.js';
import { lowerLimits } from './limits.js';
import { ADAPTER_CURES } from './platform-node.js';

// llvmpipe, for one, does not call itself a fallback adapter.
const SOFTWARE = /swiftshader|llvmpipe|lavapipe|softpipe|\bwarp\b|basic.render/i;

/** Older browsers give no information. */
export function describeAdapter(info: Partial<GPUAdapterInfo> = {}): AdapterInfo {
  const { vendor = '', architecture = '', device = '', description = '' } = info;
  const words = [vendor, architecture, description || device, architecture ? '' : device];
  return Object.freeze({
    name: [...new Set(words)].filter(Boolean).join(' ') || 'unnamed adapter',
    vendor,
    architecture,
    software: Boolean(info.isFallbackAdapter) || SOFTWARE.test([...words, device].join(' ')),
  });
}

async function unavailableIfFails<T>(what: string, request: () => Promise<T | null>): Promise<T> {
  let cause: unknown;
  try {
    const result = await request();
    if (result) return result;
  } catch (error) {
    cause = error;
  }
  const reason = cause === undefined ? '' : ` (${messageOf(cause)})`;
  const message = `WebGPU gave no ${what}${reason}`;
  throw new VolterraError('GPU_UNAVAILABLE', message, { cause, cures: ADAPTER_CURES });
}

export function requestAdapter(webGpu: GPU): Promise<GPUAdapter> {
  const options = { powerPreference: 'high-performance' } as const;
  return unavailableIfFails(
    'adapter',
    async () =>
      (await webGpu.requestAdapter(options)) ??
      webGpu.requestAdapter({ ...options, featureLevel: 'compatibility' }),
  );
}

/** A device with the adapter's own limits in place of WebGPU's defaults. */
export function requestDevice(adapter: GPUAdapter): Promise<GPUDevice> {
  return unavailableIfFails('device', () =>
    adapter.requestDevice({
      label: 'volterra-qtt',
      requiredLimits: { ...lowerLimits(adapter.limits) },
      requiredFeatures: adapter.features.has('timestamp-query') ? ['timestamp-query'] : [],
    }),
  );
}
