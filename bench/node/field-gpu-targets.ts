// What a field on the GPU moves and holds. These are counts, so they are the same on any adapter.
import { openGpu, type Field, type Gpu } from 'volterra-qtt';
import { checkAllenCahn, solveAllenCahn } from '../field.js';
import { Unavailable, type Measurement, type Target } from '../targets.js';
import { changedDevice } from './stub-device.js';

const [MAP_READ, UNIFORM] = [1, 64];

export interface Traffic {
  readonly u: Field;
  readonly intervals: number;
  /** The bytes of each read-back, less those of the frame in it. */
  readonly readbacks: readonly number[];
  /** The bytes written after the first read-back, which ends the start, apart from each dispatch's 256. */
  readonly uploaded: number;
  readonly bytesPerCell: number;
}

/** One pass on `side` × `side` cells, as the device itself sees it. */
export async function trafficOf(device: GPUDevice, side: number): Promise<Traffic> {
  const cells = side * side;
  const readbacks: number[] = [];
  let [uploaded, mostBytes, isWatching] = [0, 0, false];
  const createBuffer = (descriptor: GPUBufferDescriptor): GPUBuffer => {
    const buffer = device.createBuffer(descriptor);
    if (!(descriptor.usage & MAP_READ)) return buffer;
    const original = buffer.mapAsync.bind(buffer);
    const value = (mode: number, offset: number, size: number): Promise<undefined> => {
      if (isWatching) readbacks.push(size >= 4 * cells ? size - 4 * cells : size);
      if (isWatching) mostBytes = Math.max(mostBytes, gpu.liveBytes);
      return original(mode, offset, size);
    };
    return Object.defineProperty(buffer, 'mapAsync', { value });
  };
  const writeBuffer = (target: GPUBuffer, offset: number, data: Int32Array<ArrayBuffer>): void => {
    if (readbacks.length > 0 && !(target.usage & UNIFORM)) uploaded += data.byteLength;
    device.queue.writeBuffer(target, offset, data);
  };
  const queue = changedDevice(device.queue, { writeBuffer });
  const gpu = await openGpu({ device: changedDevice(device, { createBuffer, queue }) });
  try {
    // The self-tests read back too, once for each device.
    await solveAllenCahn({ cells: 8, times: [1e-6], estimate: false, device: gpu });
    isWatching = true;
    const u = await solveAllenCahn({ cells: side, estimate: false, device: gpu });
    return {
      u,
      intervals: u.info.stats.intervals,
      readbacks,
      uploaded,
      bytesPerCell: mostBytes / cells,
    };
  } finally {
    gpu.destroy();
  }
}

export function fieldGpuTargets(gpu?: Gpu): Target[] {
  let runs: Promise<Traffic[]> | undefined;
  const run = async ({ device }: Gpu): Promise<Traffic[]> => [
    await trafficOf(device, 48),
    await trafficOf(device, 96),
  ];
  const target = (
    name: string,
    unit: string,
    limit: number,
    of: (large: Traffic, small: Traffic) => Measurement,
  ): Target => ({
    name: `field-gpu-${name}`,
    unit,
    limit,
    async measure() {
      if (!gpu) throw new Unavailable('there is no adapter');
      const [small, large] = await (runs ??= run(gpu));
      await checkAllenCahn(large.u);
      return of(large, small);
    },
  });
  return [
    target('readbacks', 'read-backs an interval', 3, ({ readbacks, intervals }) => ({
      value: readbacks.length / intervals,
      detail: `${readbacks.length} in ${intervals} intervals, with the frames`,
    })),
    target('readback-bytes', 'bytes', 1000, ({ readbacks }) => ({
      value: Math.max(...readbacks),
      detail: 'the largest read-back, apart from frames',
    })),
    target('uploads', '× on four times the cells', 1.2, (large, small) => ({
      value: large.uploaded / large.intervals / (small.uploaded / small.intervals),
      detail: `${large.uploaded} bytes after the start on 96², and ${small.uploaded} on 48²`,
    })),
    target('memory', 'bytes a cell', 500, ({ bytesPerCell }) => ({
      value: bytesPerCell,
      detail: 'all buffers at their peak, on 96²',
    })),
  ];
}
