// From dispatches to the commands of one compute pass: see shaders/launch.wgsl.
import { FIRST_INPUT, FIRST_OUTPUT, type DeviceContext, type Pipeline } from './context.js';
import { floorPowerOfTwo, type GpuLimits } from './limits.js';
import type { Pooled } from './pool.js';
import type { Program } from './program.js';

/** A buffer, or with `offset` some of its bytes. */
export interface Binding {
  readonly buffer: GPUBuffer;
  readonly offset?: number;
  readonly size?: number;
}

export interface Dispatch {
  readonly program: Program;
  /** The words of the kernel's `Params`. */
  readonly params: readonly number[];
  readonly outputs: readonly Binding[];
  readonly inputs: readonly Pooled[];
  readonly groups: number;
  /** About how many multiply-adds it takes. */
  readonly work: number;
}

/** A rectangle of a dispatch's workgroups. */
export interface Launch {
  readonly dispatch: Dispatch;
  readonly pipeline: Promise<Pipeline>;
  readonly first: number;
  readonly width: number;
  readonly height: number;
  readonly work: number;
}

/** Each launch has one slot of the uniform buffer. Slot 0 holds the submit's serial number. */
export const SLOT_WORDS = 64;

/** Cuts a dispatch into rectangles that keep to the device's limits and to `maxWork`. */
export function launchesOf(
  dispatch: Dispatch,
  pipeline: Promise<Pipeline>,
  limits: GpuLimits,
  maxWork: number,
): Launch[] {
  const { groups } = dispatch;
  const launches: Launch[] = [];
  const groupWork = dispatch.work / groups;
  const side = floorPowerOfTwo(limits.maxComputeWorkgroupsPerDimension);
  for (let first = 0; first < groups;) {
    const count = Math.min(groups - first, Math.max(1, Math.floor(maxWork / groupWork)));
    const width = Math.min(count, side);
    const height = Math.min(Math.floor(count / width), side);
    launches.push({
      dispatch,
      pipeline,
      first,
      width,
      height,
      work: width * height * groupWork,
    });
    first += width * height;
  }
  return launches;
}

export function encodePass(
  { device, timer }: DeviceContext,
  encoder: GPUCommandEncoder,
  launches: readonly Launch[],
  pipelines: readonly Pipeline[],
  uniforms: Pooled,
): void {
  const pass = encoder.beginComputePass(
    timer
      ? {
          timestampWrites: {
            querySet: timer,
            beginningOfPassWriteIndex: 0,
            endOfPassWriteIndex: 1,
          },
        }
      : {},
  );
  const bind = (first: number, buffers: readonly Binding[]): GPUBindGroupEntry[] =>
    buffers.map(({ buffer, offset, size }, i) => ({
      binding: first + i,
      resource: offset === undefined ? { buffer } : { buffer, offset, size },
    }));
  launches.forEach(({ dispatch, width, height }, i) => {
    const size = 4 * SLOT_WORDS;
    const entries = [
      { binding: 0, resource: { buffer: uniforms.buffer, offset: size * (i + 1), size } },
      ...bind(FIRST_OUTPUT, dispatch.outputs),
      ...bind(FIRST_INPUT, dispatch.inputs),
    ];
    pass.setPipeline(pipelines[i].pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipelines[i].layout, entries }));
    pass.dispatchWorkgroups(width, height);
  });
  pass.end();
}
