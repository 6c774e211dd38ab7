import { describeAdapter, requestDevice } from './adapter.js';
import { DeviceContext } from './context.js';
import { checkExactness } from './exactness.js';
import { lowerLimits, type GpuLimits } from './limits.js';

async function prove(context: DeviceContext): Promise<DeviceContext> {
  try {
    await context.startTimer();
    await checkExactness(context);
    return context;
  } catch (error) {
    context.destroy();
    throw error;
  }
}

export async function openAdapter(
  adapter: GPUAdapter,
  limits?: Partial<GpuLimits>,
): Promise<DeviceContext> {
  const device = await requestDevice(adapter);
  const info = describeAdapter(adapter.info);
  return prove(new DeviceContext(device, info, lowerLimits(device.limits, limits), true));
}

export function adoptDevice(
  device: GPUDevice,
  limits?: Partial<GpuLimits>,
): Promise<DeviceContext> {
  const info = describeAdapter(device.adapterInfo);
  return prove(new DeviceContext(device, info, lowerLimits(device.limits, limits), false));
}
