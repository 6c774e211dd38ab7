// The values of a sweep in a GPU buffer, laid out as solveToBuffer leaves them.
import { COLUMNS, ROWS, type CpuSweep } from '../problem/sweep.js';
import { levelOf } from './colours.js';
import code from './range.wgsl';

export interface Heights {
  /** f32, `steps` + 1 a row. */
  readonly buffer: GPUBuffer;
  readonly steps: number;
  /** The numbers in the buffer that stand for the floor and the ceiling. */
  readonly range: readonly [number, number];
}

/** Where in the buffer a plotted point lies. */
export function indexOf(steps: number, row: number, column: number): number {
  return row * (steps + 1) + (column * steps) / (COLUMNS - 1);
}

export function upload(
  device: GPUDevice,
  data: Float32Array<ArrayBuffer> | Uint32Array<ArrayBuffer>,
  usage: number,
): GPUBuffer {
  const size = data.byteLength;
  const buffer = device.createBuffer({ size, usage: usage | GPUBufferUsage.COPY_DST });
  device.queue.writeBuffer(buffer, 0, data);
  return buffer;
}

/** As levels from 0 to 1, since the values themselves may pass the range of f32. */
export function uploadRows(device: GPUDevice, sweep: CpuSweep): Heights {
  const levels = Float32Array.from(sweep.y.flat(), (value) => levelOf(sweep, value));
  const buffer = upload(device, levels, GPUBufferUsage.VERTEX);
  return { buffer, steps: COLUMNS - 1, range: [0, 1] };
}

async function readBack(device: GPUDevice, source: GPUBuffer): Promise<Float32Array> {
  const { size } = source;
  const copy = device.createBuffer({
    size,
    usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
  });
  try {
    const encoder = device.createCommandEncoder();
    encoder.copyBufferToBuffer(source, 0, copy, 0, size);
    device.queue.submit([encoder.finish()]);
    await copy.mapAsync(GPUMapMode.READ);
    return new Float32Array(copy.getMappedRange().slice(0));
  } finally {
    copy.destroy();
  }
}

/** For a download. Drawing needs none of this. */
export async function readRows(device: GPUDevice, { buffer, steps }: Heights): Promise<number[][]> {
  const values = await readBack(device, buffer);
  return Array.from({ length: ROWS }, (_, row) =>
    Array.from({ length: COLUMNS }, (_, column) => values[indexOf(steps, row, column)]),
  );
}

const pipelines = new WeakMap<GPUDevice, GPUComputePipeline>();

/** The least and the greatest plotted value. A shader finds them, and only these two come back, to label the axis. */
export async function rangeOf(
  device: GPUDevice,
  buffer: GPUBuffer,
  steps: number,
): Promise<Float32Array> {
  const pipeline =
    pipelines.get(device) ??
    device.createComputePipeline({
      layout: 'auto',
      compute: { module: device.createShaderModule({ code }) },
    });
  pipelines.set(device, pipeline);
  const shape = upload(device, new Uint32Array([ROWS, COLUMNS, steps]), GPUBufferUsage.UNIFORM);
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC;
  const range = device.createBuffer({ size: 8, usage });
  const entries = [shape, buffer, range].map((of, binding) => ({
    binding,
    resource: { buffer: of },
  }));
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(1);
  pass.end();
  device.queue.submit([encoder.finish()]);
  return readBack(device, range).finally(() => [shape, range].forEach((own) => own.destroy()));
}
