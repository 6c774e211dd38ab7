import type { METHODS } from '../base/methods.js';
import type { Warning } from '../base/warnings.js';
import type { AdapterInfo, GpuStats } from '../engines/info.js';

/**
 * How a solution was really computed.
 *
 * @example
 * ```ts
 * import { solve } from 'volterra-qtt';
 * const { info } = await solve({ alpha: 0.5, mass: -1, y0: 1, tEnd: 1 }, { steps: 2 ** 30 });
 * console.log(info.format, info.device); // qtt cpu
 * ```
 */
export interface SolutionInfo {
  readonly format: 'full' | 'qtt' | 'adaptive';
  readonly device: 'cpu' | 'gpu';
  readonly method: (typeof METHODS)[number];
  /** Bytes that the solution holds. */
  readonly bytes: number;
  /** QTT: the largest rank of the solution. */
  readonly maxRank?: number;
  /** QTT: the rank of every bond, lowest bit first. */
  readonly ranks?: readonly number[];
  readonly adapter?: AdapterInfo;
  readonly stats?: Readonly<GpuStats>;
  /** Why `'auto'` gave up its first choice of format or device. */
  readonly fallback?: string;
  /** The estimated error against the true solution, relative to its largest value, where one was made. */
  readonly error?: number;
  /** Reasons to doubt the values; mostly none. */
  readonly warnings: readonly Warning[];
}

/** What a solver knows of its work. The rest of `SolutionInfo` follows from the curve. */
export type Provenance = Omit<SolutionInfo, 'bytes' | 'warnings'> &
  Partial<Pick<SolutionInfo, 'warnings'>>;
