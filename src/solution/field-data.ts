// What a field is made of.
import type { Warning } from '../base/warnings.js';
import type { AdapterInfo, GpuStats } from '../engines/info.js';
import type { LineKind } from '../solvers/field/space/line.js';

/**
 * How a field was computed.
 *
 * @example
 * ```ts
 * import { solveField, type FieldInfo } from 'volterra-qtt';
 * const values = { domain: { x: [0, 1] }, boundary: 'zero', initial: 1, tEnd: 1 } as const;
 * const info: FieldInfo = (await solveField('D^0.5 u = u_xx', values)).u.info;
 * console.log(info.device, info.warnings.length); // cpu 0
 * ```
 */
export interface FieldInfo {
  /** The estimated error in space and time, relative to each unknown's largest value. Absent without `estimate`. */
  readonly error?: number;
  /** For each coordinate. */
  readonly cells: readonly number[];
  readonly device: 'cpu' | 'gpu';
  readonly adapter?: AdapterInfo;
  /** Why `'auto'` gave up the GPU. */
  readonly fallback?: string;
  /** Reasons to doubt the values; mostly none. */
  readonly warnings: readonly Warning[];
  /** The work of all passes: accepted intervals, and rounds of their iteration. On a GPU also its own counts. */
  readonly stats: Readonly<
    { passes: number; intervals: number; rounds: number } & Partial<GpuStats>
  >;
}

/** Between walls, the points of a `gauss` axis are not the cells. */
export interface StoredAxis {
  readonly name: string;
  readonly from: number;
  readonly to: number;
  readonly kind: LineKind;
  readonly points: number;
}

/** A start that the points do not hold, such as one with a jump. */
export interface RoughStart {
  readonly cells: Float64Array;
  /** It is not stored. */
  readonly formula?: (place: readonly number[]) => number;
}

export interface FieldParts {
  readonly axes: readonly StoredAxis[];
  readonly times: readonly number[];
  /** For each time, the values at the points. */
  readonly frames: readonly Float64Array[];
  readonly start?: RoughStart;
  readonly info: FieldInfo;
}
