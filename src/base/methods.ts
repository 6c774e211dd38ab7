// The names of the methods, for options, the command's flags and stored solutions alike.

/** Ways to solve a triangular Toeplitz system, and so a linear equation on a uniform grid. */
export const TOEPLITZ_METHODS = [
  'substitution',
  'divide-conquer',
  'bini',
  'modified-bini',
  'newton',
  'contour',
] as const;

/** Rules that take a nonlinear equation along a uniform grid. The first is the default. */
export const STEPPING_METHODS = ['trapezoid', 'adams'] as const;

/** All that `info.method` may be. Collocation is the adaptive solver, and a formula comes from `fit`. */
export const METHODS = [
  ...TOEPLITZ_METHODS,
  ...STEPPING_METHODS,
  'collocation',
  'formula',
] as const;

export type SteppingMethod = (typeof STEPPING_METHODS)[number];

export function isSteppingMethod(method: unknown): method is SteppingMethod {
  return STEPPING_METHODS.some((name) => name === method);
}
