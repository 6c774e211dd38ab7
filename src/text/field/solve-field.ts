import { checkFieldOptions, type FieldOptions } from '../../api/field/options.js';
import { runField } from '../../api/field/run-field.js';
import type { Field } from '../../solution/field.js';
import type { EquationParameters } from '../parameters.js';
import { fieldProblem } from './field-problem.js';

/**
 * The start of one unknown: a number, a function of the coordinates, or an array with a value for
 * each cell, either flat with the last coordinate fastest, or nested.
 *
 * @example
 * ```ts
 * import type { FieldStart } from 'volterra-qtt';
 * const starts: FieldStart[] = [0, (x, y) => Math.sin(x) * y, new Float64Array(64 * 64)];
 * ```
 */
export type FieldStart =
  | number
  | ((...coordinates: number[]) => number)
  | ArrayLike<number>
  | readonly ArrayLike<number>[]
  | readonly (readonly ArrayLike<number>[])[];

/**
 * What the walls without a condition are.
 *
 * @example
 * ```ts
 * import type { FieldBoundary } from 'volterra-qtt';
 * const channel: Record<string, FieldBoundary> = { x: 'periodic', y: 'insulated' };
 * ```
 */
export type FieldBoundary = 'periodic' | 'zero' | 'insulated';

/**
 * What the equations of a field need besides their text.
 *
 * @example
 * ```ts
 * import type { FieldValues } from 'volterra-qtt';
 * const values: FieldValues = { domain: { x: [0, 1] }, boundary: 'zero', initial: { u: 1 }, tEnd: 1 };
 * ```
 */
export interface FieldValues {
  /** One to three coordinates, each a letter with its interval. */
  readonly domain: Readonly<Record<string, readonly number[]>>;
  /** For the walls that have no condition in the text: one kind, or one for each coordinate. */
  readonly boundary?:
    FieldBoundary | Readonly<Record<string, FieldBoundary>> | readonly FieldBoundary[];
  /** The starts that are not in the text, under keys such as `u` and `u_t`. One unknown may go without its name. */
  readonly initial?: FieldStart | Readonly<Record<string, FieldStart>>;
  readonly parameters?: EquationParameters;
  readonly tEnd: number;
}

/**
 * Solves fractional diffusion, waves and reactions on a line, a rectangle or a box, and gives each
 * unknown's field under its name. At the kept times it is within `tolerance` of the true solution.
 *
 * The text is that of {@link solveEquations}, with `u_t`, `u_x`, `u_xy`, `lap(…)`, `dx(…)` and
 * `fraclap(u, p)`, the start as `u(x, 0) = …`, and walls as `u(0, t) = …` or `u_x(1, t) = …`.
 *
 * @example
 * ```ts
 * import { solveField } from 'volterra-qtt';
 * const { u } = await solveField(['D^0.7 u = u_xx', 'u(x, 0) = 0', 'u(0, t) = 1', 'u_x(1, t) = 0'], {
 *   domain: { x: [0, 1] },
 *   tEnd: 0.3,
 * });
 * console.log(u.at(0.5, 0.3).toFixed(4)); // 0.6478
 * ```
 */
export async function solveField(
  texts: string | readonly string[],
  values: FieldValues,
  options: FieldOptions = {},
): Promise<Record<string, Field>> {
  const settings = checkFieldOptions(options);
  const { problem, warnings } = fieldProblem(texts, values, settings);
  return runField(problem, settings, warnings);
}
