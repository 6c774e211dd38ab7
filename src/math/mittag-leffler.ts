import { complex, type Complex } from '../base/complex.js';
import { advise } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { checkFinite, invalid, isArrayOfAnyKind } from '../base/validate.js';
import { prabhakar } from './mittag-leffler/prabhakar.js';
import { realMittagLeffler } from './mittag-leffler/real.js';

const MAX_ALPHA = 20;
const MIN_BETA = -20;
const MAX_BETA = 50;
const MAX_GAMMA = 10;
/** Keeps Γ(β - αγ), which leads the series for large |z|, well within the range of doubles. */
const MAX_ALPHA_GAMMA = 50;
/** For complex z or γ ≠ 1. The series of last resort takes about 300 / α terms. */
const MIN_GENERAL_ALPHA = 0.05;

function checkRange(name: string, value: number, min: number, max: number): void {
  if (checkFinite(name, value) < min || value > max)
    throw invalid(name, `from ${min} to ${max}`, value);
}

function checkArgument(z: unknown): Complex {
  if (typeof z !== 'object' || z === null || isArrayOfAnyKind(z))
    return complex(checkFinite('z', z));
  const { re, im } = z as Partial<Complex>;
  return complex(checkFinite('z.re', re), checkFinite('z.im', im));
}

/**
 * The Mittag-Leffler function E_(α,β)(z), the sum of z^k / Γ(αk + β) over k ≥ 0, for 0 < α ≤ 20 and
 * -20 ≤ β ≤ 50. With `gamma`, where |γ| ≤ 10 and |αγ| ≤ 50, it is Prabhakar's function, whose terms
 * have the further factor γ(γ + 1)…(γ + k - 1) / k!. A complex z, given as `{ re, im }`, gives a
 * complex value. Off the real axis, or with γ ≠ 1, α must be at least 0.05.
 *
 * The error is below 1e-12 of the value; next to a zero, of the values around it. For real z < 0, γ = 1
 * and α > 1, the phase of the oscillation is also off by up to 5e-16 · |z|^(1/α). A call fails with
 * `ACCURACY_LOST` once that costs 1e-9, or where any other value oscillates with |z|^(1/α) past 1e15.
 * A value past the range of doubles fails with `OVERFLOW`.
 *
 * @example
 * ```ts
 * import { mittagLeffler } from 'volterra-qtt';
 * // The solution of D^0.5 y = -y, y(0) = 1, at t = 4
 * console.log(mittagLeffler(-(4 ** 0.5), 0.5)); // 0.2553956763105...
 * console.log(mittagLeffler({ re: -1, im: 2 }, 0.7).im); // 0.219187827414...
 * console.log(mittagLeffler(-1, 0.7, 1, 2)); // 0.099050054702...
 * ```
 */
export function mittagLeffler(z: number, alpha: number, beta?: number, gamma?: number): number;
export function mittagLeffler(
  z: { re: number; im: number },
  alpha: number,
  beta?: number,
  gamma?: number,
): { re: number; im: number };
export function mittagLeffler(
  z: number | Complex,
  alpha: number,
  beta = 1,
  gamma = 1,
): number | Complex {
  const { re, im } = checkArgument(z);
  if (checkFinite('alpha', alpha) <= 0 || alpha > MAX_ALPHA) {
    throw invalid('alpha', `greater than 0 and at most ${MAX_ALPHA}`, alpha);
  }
  checkRange('beta', beta, MIN_BETA, MAX_BETA);
  const maxGamma = Math.min(MAX_GAMMA, MAX_ALPHA_GAMMA / alpha);
  checkRange('gamma', gamma, -maxGamma, maxGamma);
  const classical = im === 0 && gamma === 1;
  if (!classical && alpha < MIN_GENERAL_ALPHA) {
    throw invalid(
      'alpha',
      `at least ${MIN_GENERAL_ALPHA} for a complex z or a third parameter`,
      alpha,
    );
  }
  const value = classical
    ? complex(realMittagLeffler(re, alpha, beta))
    : prabhakar(complex(re, im), { alpha, beta, gamma });
  if (value && Number.isFinite(value.re) && Number.isFinite(value.im))
    return typeof z === 'number' ? value.re : value;

  const argument = im === 0 ? re : `${re}${im < 0 ? '' : '+'}${im}i`;
  const call = `mittagLeffler(${argument}, ${alpha}, ${beta}${gamma === 1 ? '' : `, ${gamma}`})`;
  const cures = [advise('use a smaller |z|')];
  throw value
    ? new VolterraError('OVERFLOW', `${call} passes the range of doubles`, { cures })
    : new VolterraError('ACCURACY_LOST', `${call} cannot be computed to 1e-12`, { cures });
}
