import { nextTurn } from '../../base/task.js';
import { describeAdapter, requestDevice } from './adapter.js';
import { DeviceContext } from './context.js';
import { lowerLimits, type GpuLimits } from './limits.js';

async function start(context: DeviceContext): Promise<DeviceContext> {
  try {
    await context.startTimer();
    // A device that is lost already says so within a turn of the event loop.
    await nextTurn();
    if (context.fault) throw context.fault;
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
  return start(new DeviceContext(device, info, lowerLimits(device.limits, limits), true));
}

export function adoptDevice(
  device: GPUDevice,
  limits?: Partial<GpuLimits>,
): Promise<DeviceContext> {
  const info = describeAdapter(device.adapterInfo);
  return start(new DeviceContext(device, info, lowerLimits(device.limits, limits), false));
}
