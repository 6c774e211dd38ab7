// An infinitely fast GPU, to time the host's side of a call. It runs no kernel: it answers each
// read-back with the bytes that a real adapter gave for the same call, so the host takes the same path.
import { openGpu, type Gpu } from 'volterra-qtt';

const [MAP_READ, UNIFORM] = [1, 64];

/** The read-backs of one call, by their length in bytes. */
type Recording = Map<number, ArrayBuffer[]>;

/** The same device, or queue, with other values for some properties. */
export function changedDevice<T extends object>(
  device: T,
  changes: Record<PropertyKey, unknown>,
): T {
  return new Proxy(device, {
    get(target, key): unknown {
      const value: unknown = changes[key] ?? Reflect.get(target, key);
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
}

/** The same device, but without timestamps, and with every read-back copied to `recording`. */
function recordingDevice(device: GPUDevice, recording: Recording): GPUDevice {
  const createBuffer = (descriptor: GPUBufferDescriptor): GPUBuffer => {
    const buffer = device.createBuffer(descriptor);
    if (!(descriptor.usage & MAP_READ)) return buffer;
    const original = buffer.getMappedRange.bind(buffer);
    const value = (offset: number, size: number): ArrayBuffer => {
      const range = original(offset, size);
      recording.set(size, [...(recording.get(size) ?? []), range.slice(0)]);
      return range;
    };
    return Object.defineProperty(buffer, 'getMappedRange', { value });
  };
  return changedDevice(device, { createBuffer, features: new Set() });
}

function replayingDevice(limits: Gpu['limits'], recording: Recording): GPUDevice {
  const nothing = (): undefined => undefined;
  const done = async (): Promise<null> => null;
  const pass = { setPipeline: nothing, setBindGroup: nothing, dispatchWorkgroups: nothing };
  const encoder = {
    beginComputePass: () => ({ ...pass, end: nothing }),
    clearBuffer: nothing,
    copyBufferToBuffer: nothing,
    finish: nothing,
  };
  let [staging, serial] = [new Uint8Array(0), 0];
  // A real queue copies what it is given, on the host.
  const writeBuffer = (target: { usage: number }, _: number, data: ArrayBufferView): void => {
    const { buffer, byteOffset, byteLength } = data;
    if (staging.length < byteLength) staging = new Uint8Array(byteLength);
    staging.set(new Uint8Array(buffer, byteOffset, byteLength));
    if (target.usage & UNIFORM) serial = new Float32Array(staging.buffer, 0, 1)[0];
  };
  const getMappedRange = (_: number, size: number): ArrayBuffer => {
    const ranges = recording.get(size) ?? [];
    const range = ranges.shift();
    if (!range) throw new Error(`the stub device has no read-back of ${size} bytes`);
    ranges.push(range);
    new Float32Array(range)[0] = serial;
    return range;
  };
  const mapping = { mapAsync: done, getMappedRange, unmap: nothing, destroy: nothing };
  return {
    adapterInfo: { vendor: 'stub' },
    features: new Set(),
    limits,
    lost: new Promise(nothing),
    queue: { writeBuffer, submit: nothing, onSubmittedWorkDone: done },
    pushErrorScope: nothing,
    popErrorScope: done,
    createBuffer: (descriptor: GPUBufferDescriptor) => ({ ...descriptor, ...mapping }),
    createCommandEncoder: () => encoder,
    createComputePipelineAsync: done,
    createShaderModule: nothing,
    createBindGroupLayout: nothing,
    createPipelineLayout: nothing,
    createBindGroup: nothing,
  } as unknown as GPUDevice;
}

/** Runs `call` on the adapter of `real`, and gives a stub on which that one call can be repeated. */
export async function stubFor(real: Gpu, call: (device: Gpu) => Promise<unknown>): Promise<Gpu> {
  const recording: Recording = new Map();
  const recorded = await openGpu({ device: recordingDevice(real.device, recording) });
  await call(recorded).finally(() => recorded.destroy());
  const stub = await openGpu({ device: replayingDevice(recorded.limits, recording) });
  // Self-tests run once for a device, so they belong to its start-up.
  stub.context.selfTest = async () => undefined;
  stub.context.generatedTest = async () => undefined;
  return stub;
}
