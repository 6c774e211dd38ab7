import { NOT_FINITE_EXPONENT, ZERO_EXPONENT } from './numbers.js';
import type { Pooled } from './pool.js';
import type { Recorder } from './recorder.js';

/** Rows of numbers on the device, and the `Scale` of each row (see shaders/scales.wgsl). */
interface Stored {
  readonly data: Pooled;
  readonly scales: Pooled;
  readonly length: number;
  /** From one row to the next. With 0, all rows are the one that is stored. */
  readonly stride: number;
}

/** A view of real rows: entry j of row r is number `offset + r · stride + j`, and zero from `count` on. */
export interface GpuVector extends Stored {
  readonly offset: number;
  readonly count: number;
}

/** The spectra of a vector's rows, with that vector's scales. */
export type GpuKernel = Stored;

/** A row's largest entry is stored near 2^100: high in the range of f32, to leave room below it. */
export const PEAK_EXPONENT = 100;

/** The constants that shaders/scales.wgsl leaves open. */
export const SCALE_CONSTANTS = { ZERO: `${ZERO_EXPONENT}`, NOT_FINITE: `${NOT_FINITE_EXPONENT}` };

export function viewParams({ offset, stride, count }: GpuVector): number[] {
  return [offset, stride, count];
}

/** A vector for a kernel to write. */
export function newVector(recorder: Recorder, rows: number, length: number): GpuVector {
  const data = recorder.lease.allocate(4 * recorder.words * rows * length);
  const scales = recorder.zeros(8 * rows);
  return { data, scales, length, offset: 0, stride: length, count: length };
}
