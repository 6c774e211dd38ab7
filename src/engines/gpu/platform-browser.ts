import { advise, ON_CPU } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';

export const ADAPTER_CURES = [
  advise("turn on the browser's hardware acceleration and WebGPU"),
  ON_CPU,
];

export async function mayHaveHardware(): Promise<boolean> {
  return true;
}

export async function loadWebGpu(): Promise<GPU> {
  const webGpu = globalThis.navigator?.gpu;
  if (webGpu) return webGpu;
  throw new VolterraError('GPU_UNAVAILABLE', 'there is no WebGPU here', {
    cures: [advise('use a browser that has it, on https or localhost'), ON_CPU],
  });
}
