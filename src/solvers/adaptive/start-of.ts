import { maxAbs } from '../../base/arrays.js';
import { hasCode, VolterraError } from '../../base/errors.js';
import type { Interval, Scheme } from './stepper.js';

/** Even for y = t^0.01, the polynomial on the first interval misses y(0) by less than this many times its last coefficients. */
const TAILS_AT_ZERO = 1e4;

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

/**
 * Where an equation with no derivative says nothing at t = 0, as y = 1 + (∫y) / 2t does, the value
 * found there can be wrong. If the first interval clearly starts elsewhere, that becomes y_i(0).
 */
export function correctStart(
  { initial, values }: { readonly initial: number[]; readonly values: Float64Array },
  i: number,
  { origin, offset }: Interval,
  { basis, tolerance }: Scheme,
): void {
  if (origin + offset > 0) return;
  const at = i * basis.size;
  const limit = basis.leftEnd(values, at);
  const doubt =
    TAILS_AT_ZERO * basis.tail(values, at) + tolerance * maxAbs(values, at, at + basis.size);
  if (Math.abs(limit - initial[i]) > doubt) initial[i] = limit;
}
