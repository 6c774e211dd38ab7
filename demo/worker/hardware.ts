import { tryGpu } from '../../bench/run.js';

let isHardware: Promise<boolean> | undefined;

/** Whether a job on this device may be large. A software adapter is no faster than the CPU. */
export async function usesHardwareGpu(device: string): Promise<boolean> {
  if (device === 'cpu') return false;
  return (isHardware ??= tryGpu().then((gpu) => {
    const found = gpu?.info.software === false;
    gpu?.destroy();
    return found;
  }));
}
