import { omit } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { STEPPING_METHODS, TOEPLITZ_METHODS } from '../../base/methods.js';
import type { TaskOptions } from '../../base/task.js';
import { checkChoice, checkKeys, describe, invalid } from '../../base/validate.js';
import type { GridSettings } from '../../solvers/stepping/attempt.js';
import type { Memory } from '../../solvers/stepping/memory.js';
import {
  settle,
  SOLVER_KEYS,
  wantsGpu,
  type SolveOptions,
  type SolverSettings,
} from '../options.js';

/**
 * Options of {@link solveNonlinear}: those of `solve`, of which it refuses only a demand for a GPU,
 * for QTT or for a Toeplitz method.
 *
 * @example
 * ```ts
 * import type { NonlinearOptions } from 'volterra-qtt';
 * const accurate: NonlinearOptions = { tolerance: 1e-12 };
 * const onGrid: NonlinearOptions = { steps: 1000, method: 'adams', memory: 'full' };
 * ```
 */
export interface NonlinearOptions
  extends TaskOptions, Pick<SolveOptions, 'precision' | 'convolution' | 'epsilon' | 'maxRank'> {
  /** The grid is t_j = j · tEnd / steps. Without it, the solver chooses its own intervals. */
  steps?: number;
  /** Without `steps`: the error allowed, relative to each component's largest value. 1e-10 by default, down to 1e-12. */
  tolerance?: number;
  /** Whether to estimate the error, as `info.error`. True by default without `steps`, and false with it. */
  estimate?: boolean | 'if-cheap';
  /** Without `steps`: no interval is longer. `Infinity` sets no limit. */
  maxStep?: number;
  device?: 'auto' | 'cpu';
  format?: 'auto' | 'full';
  /** With `steps`: `'trapezoid'`, which `'auto'` takes, is implicit and suits stiff problems. `'adams'` is explicit. */
  method?: 'auto' | (typeof STEPPING_METHODS)[number];
  /** With `steps`: `'full'` by default. */
  memory?: Memory;
}

export type GridOptions = GridSettings & Pick<SolverSettings, 'onlyCheapEstimate'>;

function onlyLinear(option: string, value: unknown): VolterraError {
  return new VolterraError(
    'INVALID_ARGUMENT',
    `${option} ${describe(value)} serves only the solvers of one linear equation with constant coefficients and orders up to 3`,
    { option, cures: [omit(option)] },
  );
}

/** `grid` is set if `steps` was given. */
export function settleNonlinear(
  options: NonlinearOptions,
): SolverSettings & { readonly grid?: GridOptions } {
  checkKeys('options', options, [...SOLVER_KEYS, 'memory']);
  const { method: named, memory, ...shared } = options;
  const settings = settle(shared, SOLVER_KEYS);
  if (wantsGpu(settings)) throw onlyLinear('device', 'gpu');
  if (settings.format === 'qtt') throw onlyLinear('format', 'qtt');
  if (TOEPLITZ_METHODS.some((name: string) => name === named)) throw onlyLinear('method', named);
  const method = checkChoice('method', named, ['auto', ...STEPPING_METHODS]);
  const { steps, onlyCheapEstimate } = settings;
  if (steps !== undefined)
    return {
      ...settings,
      grid: { steps, method: method === 'auto' ? 'trapezoid' : method, memory, onlyCheapEstimate },
    };
  const needsSteps = 'left out unless steps is given, since it belongs to a uniform grid';
  if (method !== 'auto') throw invalid('method', needsSteps, method);
  if (memory !== undefined && memory !== 'full') throw invalid('memory', needsSteps, memory);
  return settings;
}
