import { hasCode, VolterraError } from '../../base/errors.js';

/** y(0) of an equation with no derivative: the forcing at 0, or its limit where a formula such as sin(t) / t has no value. */
export function startOf(forcing: (t: number) => number, tEnd: number): number {
  try {
    return forcing(0);
  } catch (error) {
    if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
    const [a, b, c] = [1e-15, 1e-30, 1e-45].map((share) => forcing(share * tEnd));
    if (Math.abs(c - b) <= Math.abs(b - a) / 2 + 4 * Number.EPSILON * Math.abs(c)) return c;
    const message =
      'forcing has no limit at t = 0, and so neither has y; give it a finite value there, or solve for y minus the singular part';
    throw new VolterraError('INVALID_ARGUMENT', message, { cause: error, option: 'forcing' });
  }
}
