import { VolterraError } from '../../base/errors.js';

export const ADAPTER_ADVICE =
  "turn on the browser's hardware acceleration and WebGPU, or use device: 'cpu'";

export async function mayHaveHardware(): Promise<boolean> {
  return true;
}

export async function loadWebGpu(): Promise<GPU> {
  const webGpu = globalThis.navigator?.gpu;
  if (webGpu) return webGpu;
  throw new VolterraError(
    'GPU_UNAVAILABLE',
    "there is no WebGPU here; use a browser that has it, on https or localhost, or use device: 'cpu'",
  );
}
