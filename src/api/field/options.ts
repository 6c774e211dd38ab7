import { lower } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { TASK_KEYS, type TaskOptions } from '../../base/task.js';
import { checkInteger, checkNumbers, invalid, type Numbers } from '../../base/validate.js';
import { MAX_FRAMES } from '../../problems/field.js';
import type { FieldAxes } from '../../solution/field.js';
import { checkCommonOptions, type CommonSettings, type EngineOptions } from '../options.js';

/**
 * All unknowns at one kept time, while the solve still runs.
 *
 * @example
 * ```ts
 * import type { FieldFrame } from 'volterra-qtt';
 * const onFrame = ({ t, values }: FieldFrame): void => console.log(t, values.u[0]);
 * ```
 */
export interface FieldFrame {
  /** The place of `t` among the kept times. */
  readonly index: number;
  readonly t: number;
  /** Without `cells`, later frames and the result may have other axes. */
  readonly axes: FieldAxes;
  /** For each unknown a flat array, with the last coordinate fastest. */
  readonly values: Readonly<Record<string, Float64Array>>;
}

/**
 * The options of `solveField`.
 *
 * @example
 * ```ts
 * import type { FieldOptions } from 'volterra-qtt';
 * const options: FieldOptions = { tolerance: 1e-6, cells: [128, 64], times: [0, 0.5, 1] };
 * ```
 */
export interface FieldOptions extends TaskOptions {
  /** The error allowed in space and time together, relative to each unknown's largest value: 1e-4 by default, down to 1e-10. */
  tolerance?: number;
  /** A number, or one for each coordinate. Left out, the solver picks them. */
  cells?: number | readonly number[] | Readonly<Record<string, number>>;
  /** The rising times to keep; by default 0 and ten more. */
  times?: Numbers;
  /** Whether to check the result against a second pass, and put its error in `info.error`. True by default. */
  estimate?: boolean;
  device?: EngineOptions['device'];
  /** Of `noise()`: a whole number, 0 by default. */
  seed?: number;
  /** Gets each kept time once, in order, as soon as it is checked. A promise is waited for. */
  onFrame?: (frame: FieldFrame) => unknown;
}

export type FieldSettings = CommonSettings &
  Pick<FieldOptions, 'cells' | 'onFrame'> & {
    readonly seed: number;
    readonly times?: Float64Array;
  };

const KEYS = [...TASK_KEYS, 'tolerance', 'cells', 'times', 'estimate', 'device', 'seed', 'onFrame'];
const DEFAULT_FRAMES = 10;

export function checkFieldOptions(options: FieldOptions): FieldSettings {
  const common = checkCommonOptions(options, KEYS, {
    tolerance: 1e-4,
    finestTolerance: 1e-10,
    estimate: true,
  });
  const { cells, times, seed = 0, onFrame } = options;
  if (onFrame !== undefined && typeof onFrame !== 'function')
    throw invalid('onFrame', 'a function', onFrame);
  return {
    ...common,
    cells,
    onFrame,
    seed: checkInteger('seed', seed, 0, 2 ** 32 - 1),
    times: times === undefined ? undefined : checkNumbers('times', times),
  };
}

export function keptTimes(times: Float64Array | undefined, tEnd: number): number[] {
  if (!times)
    return Array.from({ length: DEFAULT_FRAMES + 1 }, (_, j) =>
      j < DEFAULT_FRAMES ? (j * tEnd) / DEFAULT_FRAMES : tEnd,
    );
  if (times.length > MAX_FRAMES)
    throw new VolterraError('SIZE_LIMIT', `times may have at most ${MAX_FRAMES} entries`, {
      option: 'times',
      cures: [lower('times')],
    });
  return Array.from(times, (time, j) => {
    // As 3 * 0.1 passes 0.3.
    if (time < 0 || time > tEnd * (1 + 1e-12))
      throw invalid(`times[${j}]`, `from 0 to ${tEnd}`, time);
    if (j > 0 && time <= times[j - 1] * (1 + 1e-12))
      throw invalid(`times[${j}]`, `later than ${times[j - 1]}`, time);
    return time;
  });
}
