import { NOT_FINITE_EXPONENT, ZERO_EXPONENT } from './numbers.js';
import type { Pooled } from './pool.js';
import type { Recorder } from './recorder.js';

/** Rows of numbers on the device, and the `Scale` of each row (see shaders/scales.wgsl). */
interface Stored {
  readonly data: Pooled;
  readonly scales: Pooled;
  readonly length: number;
}

/** A view of real rows: entry j of row r is number `offset + r · stride + j`, and zero from `count` on. */
export interface GpuVector extends Stored {
  readonly offset: number;
  readonly stride: number;
  readonly count: number;
}

/** The spectra of a vector's rows, with that vector's scales. */
export type GpuKernel = Stored;

/** The constants that shaders/scales.wgsl leaves open. */
export const SCALE_CONSTANTS = { ZERO: `${ZERO_EXPONENT}`, NOT_FINITE: `${NOT_FINITE_EXPONENT}` };

export function viewParams({ offset, stride, count }: GpuVector): number[] {
  return [offset, stride, count];
}

/** A vector for a kernel to write. */
export function newVector(recorder: Recorder, rows: number, length: number): GpuVector {
  const data = recorder.lease.allocate(4 * recorder.words * rows * length);
  const scales = recorder.upload(new Int32Array(2 * rows));
  return { data, scales, length, offset: 0, stride: length, count: length };
}
