import { omit } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { TOEPLITZ_METHODS } from '../base/methods.js';
import { Task, TASK_KEYS, type TaskOptions } from '../base/task.js';
import { checkChoice, checkFinite, checkKeys, checkPositive, invalid } from '../base/validate.js';
import { Gpu } from '../engines/gpu/gpu.js';
import { checkMaxRank, checkTolerance } from '../engines/qtt/qtt.js';
import { checkSteps } from '../problems/forcing.js';

/**
 * Where and how precisely a call computes.
 *
 * @example
 * ```ts
 * import { convolve, type EngineOptions } from 'volterra-qtt';
 * const options: EngineOptions = { device: 'cpu' };
 * await convolve([1, 2], [3, 4], options);
 * ```
 */
export interface EngineOptions extends TaskOptions {
  /** `'auto'` never picks a software adapter; `'gpu'` takes any adapter or fails. */
  device?: 'auto' | 'cpu' | 'gpu' | Gpu;
  /** GPU only: pairs of f32 (about 48 bits), or plain f32. */
  precision?: 'double' | 'single';
  /**
   * The error allowed, relative to the largest value: 1e-10 by default, down to 1e-12. A solver without
   * `steps` holds it against the true solution. Elsewhere it bounds the rounding in QTT.
   */
  tolerance?: number;
  /** QTT only: past it the call fails. 128 by default, 512 at most. */
  maxRank?: number;
}

/**
 * How a triangular Toeplitz matrix is inverted.
 *
 * @example
 * ```ts
 * import { solveToeplitz, type ToeplitzOptions } from 'volterra-qtt';
 * const options: ToeplitzOptions = { method: 'modified-bini', epsilon: 1e-5 };
 * await solveToeplitz([2, 1, 0.5], [1, 1, 1], options);
 * ```
 */
export interface ToeplitzOptions extends EngineOptions {
  /** Plain arrays, or quantized tensor trains. */
  format?: 'auto' | 'full' | 'qtt';
  /** `'contour'` takes the inverse in closed form, which `solve` and `solveBatch` have. */
  method?: 'auto' | (typeof TOEPLITZ_METHODS)[number];
  /** QTT only: whether the inversion convolves by binary addition or through QTT-FFT. */
  convolution?: 'direct' | 'fft';
  /** Bini's methods only: the paper's ε^n, between 0 and 1. By default it follows the working precision. */
  epsilon?: number;
}

/**
 * The options of the linear solvers.
 *
 * @example
 * ```ts
 * import type { SolveOptions } from 'volterra-qtt';
 * const options: SolveOptions = { steps: 2 ** 40, format: 'qtt', tolerance: 1e-12 };
 * ```
 */
export interface SolveOptions extends ToeplitzOptions {
  /** From 1 to 2^50, for the grid t_j = j · tEnd / steps. Left out, the solver meets `tolerance` on a grid of its own. */
  steps?: number;
  /**
   * Whether to put the error against the true solution in `info.error`. By default, only without `steps`.
   * With `steps`, `'if-cheap'` leaves it out where it would take long or fails.
   */
  estimate?: boolean | 'if-cheap';
  /** Without `steps`: no interval is longer. `Infinity` sets no limit. */
  maxStep?: number;
}

export const ENGINE_KEYS = [...TASK_KEYS, 'device', 'precision', 'tolerance', 'maxRank'];
export const TOEPLITZ_KEYS = [...ENGINE_KEYS, 'format', 'method', 'convolution', 'epsilon'];

export const SOLVER_KEYS = ['steps', 'estimate', 'maxStep', ...TOEPLITZ_KEYS];

/** The options that every solver takes, checked. */
export interface CommonSettings {
  readonly device: NonNullable<EngineOptions['device']>;
  readonly tolerance: number;
  readonly estimate: boolean;
  readonly task: Task;
}

/** What differs from solver to solver in those options. */
export interface CommonDefaults {
  /** 1e-10 unless given. */
  readonly tolerance?: number;
  /** The smallest tolerance that may be asked for: 1e-12 unless given. */
  readonly finestTolerance?: number;
  readonly estimate: boolean;
}

/** Refuses any key outside `keys`, and starts the task of `signal` and `onProgress`. */
export function checkCommonOptions(
  options: Pick<SolveOptions, 'device' | 'tolerance' | 'estimate' | keyof TaskOptions>,
  keys: readonly string[],
  defaults: CommonDefaults,
): CommonSettings {
  checkKeys('options', options, keys);
  const { device, tolerance = defaults.tolerance } = options;
  return {
    device: device instanceof Gpu ? device : checkChoice('device', device, ['auto', 'cpu', 'gpu']),
    tolerance: checkTolerance(tolerance, defaults.finestTolerance ?? 1e-12),
    estimate: checkChoice('estimate', options.estimate, [defaults.estimate, !defaults.estimate]),
    task: Task.start(options),
  };
}

export type Settings = Omit<CommonSettings, 'estimate'> &
  Required<Pick<ToeplitzOptions, 'format' | 'method' | 'convolution' | 'precision' | 'maxRank'>> & {
    readonly epsilon?: number;
    readonly maxStep?: number;
    /** Where no tolerance is stated: the error up to which a result is returned with a warning. */
    readonly fallbackTolerance?: number;
    readonly onlyCheapEstimate?: boolean;
    /** At how many evenly spaced points, at least, QTT checks a function on a grid. By default the format decides. */
    readonly checkedPoints?: number;
  };

/** The settings, and what only a solver of equations reads. */
export type SolverSettings = Settings & { readonly steps?: number; readonly estimate: boolean };

/** Checks the options of any call that takes some of a solver's, and fills in the defaults. */
export function settle(options: SolveOptions, keys: readonly string[]): SolverSettings {
  const ifCheap = options?.estimate === 'if-cheap';
  const common = checkCommonOptions(ifCheap ? { ...options, estimate: true } : options, keys, {
    estimate: options?.steps === undefined,
  });
  const { steps, epsilon, maxStep = Infinity } = options;
  if (epsilon !== undefined && !(checkFinite('epsilon', epsilon) > 0 && epsilon < 1)) {
    throw invalid('epsilon', 'between 0 and 1, exclusive', epsilon);
  }
  const settings: SolverSettings = {
    ...common,
    fallbackTolerance: options.tolerance === undefined ? 1e-6 : undefined,
    onlyCheapEstimate: ifCheap && steps !== undefined,
    steps: steps === undefined ? undefined : checkSteps(steps),
    maxStep: maxStep === Infinity ? undefined : checkPositive('maxStep', maxStep),
    format: checkChoice('format', options.format, ['auto', 'full', 'qtt']),
    method: checkChoice('method', options.method, ['auto', ...TOEPLITZ_METHODS]),
    convolution: checkChoice('convolution', options.convolution, ['direct', 'fft']),
    precision: checkChoice('precision', options.precision, ['double', 'single']),
    maxRank: checkMaxRank(options.maxRank),
    epsilon,
  };
  if (settings.method === 'substitution' && (settings.format === 'qtt' || wantsGpu(settings))) {
    throw new VolterraError(
      'INVALID_ARGUMENT',
      "method 'substitution' runs only in full format on the CPU",
      { option: 'method', cures: [omit('method')] },
    );
  }
  return settings;
}

/** For the library's own further solves, which the caller's choice of engine does not bind. */
export function withFreeChoices(settings: Settings): Settings {
  return {
    ...settings,
    format: 'auto',
    device: 'cpu',
    method: 'auto',
    convolution: 'direct',
    maxRank: checkMaxRank(undefined),
  };
}

export function wantsGpu({ device }: Pick<Settings, 'device'>): boolean {
  return device !== 'auto' && device !== 'cpu';
}

export function noClosedForm(): VolterraError {
  return new VolterraError(
    'INVALID_ARGUMENT',
    "method 'contour' needs an equation of the form D^alpha y = mass · y + forcing",
    { option: 'method', cures: [omit('method')] },
  );
}
