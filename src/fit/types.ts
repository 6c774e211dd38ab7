import type { TaskOptions } from '../base/task.js';
import type { Numbers } from '../base/validate.js';
import type { Warning } from '../base/warnings.js';
import type {
  NonlinearMultiTermProblem,
  NonlinearProblem,
  NonlinearSystem,
} from '../problems/nonlinear.js';
import type { MultiTermProblem, Problem, VolterraProblem } from '../problems/linear.js';
import type { MemoryValues } from '../problems/memory.js';
import type { Solution } from '../solution/solution.js';
import type { TimeRecord } from '../problems/record.js';

/**
 * A nonlinear problem without `tEnd`. Its callbacks take the arguments of a scalar equation and of a
 * system at once, since TypeScript cannot tell from `y0` which is meant.
 *
 * @example
 * ```ts
 * import type { FitEquation, NonlinearProblem } from 'volterra-qtt';
 * const decay: FitEquation<NonlinearProblem> = { alpha: 0.5, rhs: (t, y) => -y * y, y0: 1 };
 * ```
 */
export type FitEquation<P> = {
  [Key in keyof P as Exclude<Key, 'tEnd'>]: Key extends 'rhs' | 'jacobian'
    ? NonNullable<P[Key]> extends (t: number, y: never, ...memory: never[]) => infer Value
      ? (
          t: number,
          y: number & Float64Array,
          ...memory: (MemoryValues & MemoryValues<Float64Array>)[]
        ) => Value
      : P[Key]
    : P[Key];
};

/**
 * A problem of any solver, without `tEnd`: the data give that. Or a function of t, which is called
 * only at the measured times.
 *
 * @example
 * ```ts
 * import type { FitModel } from 'volterra-qtt';
 * const logistic = (r: number): FitModel => ({ alpha: 1, rhs: (t, y) => r * y * (1 - y), y0: 0.1 });
 * const chain: FitModel = { alpha: 0.8, rhs: (t, [a, b]) => [-a, a - b], y0: [1, 0] };
 * ```
 */
export type FitModel =
  | Omit<Problem, 'tEnd'>
  | Omit<MultiTermProblem, 'tEnd'>
  | Omit<VolterraProblem, 'tEnd'>
  | FitEquation<NonlinearProblem>
  | FitEquation<NonlinearMultiTermProblem>
  | FitEquation<NonlinearSystem>
  | ((t: number) => number);

/**
 * Where the search for a parameter starts, and its bounds. Equal bounds hold it fixed. Only the
 * default model can do without `value`.
 *
 * @example
 * ```ts
 * import type { FitStart } from 'volterra-qtt';
 * const start: Record<string, FitStart> = { k: 2, alpha: { value: 0.8, min: 0.1, max: 1 } };
 * ```
 */
export type FitStart =
  number | { readonly value?: number; readonly min?: number; readonly max?: number };

/**
 * Measurements, and the equation to fit to them.
 *
 * @example
 * ```ts
 * import type { FitProblem } from 'volterra-qtt';
 * const decay: FitProblem<'k'> = {
 *   t: [1, 2, 3],
 *   y: [0.37, 0.13, 0.05],
 *   model: ({ k }) => ({ alpha: 1, mass: -k, y0: 1 }),
 *   start: { k: 2 },
 * };
 * ```
 */
export interface FitProblem<Name extends string = string> {
  /** Times since the history started, in any order. They may repeat. */
  readonly t: Numbers;
  readonly y: Numbers;
  /** By default D^alpha y = mass · y + forcing with y(0) = y0, which needs no `start`. */
  readonly model?: (parameters: Record<Name, number>) => FitModel | Promise<FitModel>;
  readonly start?: Readonly<Record<Name, FitStart>>;
  /** Without `model`: a measured input, which adds gain · input to the forcing. */
  readonly input?: TimeRecord;
}

/**
 * Options of {@link fit}.
 *
 * @example
 * ```ts
 * import type { FitOptions } from 'volterra-qtt';
 * const options: FitOptions = { weights: 'relative', maxIterations: 500 };
 * ```
 */
export interface FitOptions extends TaskOptions {
  /** Each multiplies its row's squared residual: 1 (the default), 1 / y², or numbers such as 1 / variance. */
  weights?: 'equal' | 'relative' | Numbers;
  /** In a system, the index of the component that was measured. 0 by default. */
  component?: number;
  /** Of each search; 200 by default. */
  maxIterations?: number;
  /** For each solve of `model`, as in the solvers. */
  tolerance?: number;
  /** For each solve of `model`, as in the solvers. */
  maxStep?: number;
  /** For each solve of `model`, as in the solvers. */
  steps?: number;
}

/**
 * The best fit.
 *
 * @example
 * ```ts
 * import { fit, type FitResult } from 'volterra-qtt';
 * const result: FitResult = await fit({ t: [0, 1, 2, 4, 8, 16], y: [9, 5.1, 4.2, 3.4, 2.8, 2.3] });
 * console.log(result.parameters.alpha, result.errors.alpha);
 * ```
 */
export interface FitResult<Name extends string = string> {
  readonly parameters: Record<Name, number>;
  /** Standard errors: 0 for a fixed parameter, and Infinity for one that can move at no cost. */
  readonly errors: Record<Name, number>;
  /** The root mean square of the residuals, without their weights. */
  readonly rms: number;
  /** The fitted curve, from 0 to the last time. */
  readonly solution: Solution;
  /** Reasons to doubt the parameters or the solution; mostly none. */
  readonly warnings: readonly Warning[];
}
