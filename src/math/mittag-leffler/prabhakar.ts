// Prabhakar's function at complex z. Each method estimates its own error, and the first that is
// accurate enough gives the value.
import { complex, conjugate, modulus, plus, product, scaled } from '../../base/complex.js';
import type { Complex } from '../../base/complex.js';
import { asymptoticSeries } from './asymptotic.js';
import { NEGLIGIBLE } from './coefficients.js';
import { contourIntegral } from './complex-contour.js';
import { longSeries } from './long-series.js';
import type { Estimate, Parameters } from './parameters.js';
import { tablesOf } from './tables.js';

/** Half of what is promised. */
const TOLERANCE = 5e-13;
const MAX_TERMS = 1000;

function powerSeries(z: Complex, { alpha, beta, gamma }: Parameters): Estimate | undefined {
  const { aboutZero } = tablesOf(alpha, beta);
  const { values, envelopes } = aboutZero;
  let [power, value] = [complex(1), complex(0)];
  let [total, error] = [0, 0];
  for (let k = 0; k < MAX_TERMS; k++) {
    if (k === values.length && !aboutZero.extend()) break;
    const size = Math.abs(power.re) + Math.abs(power.im);
    if (size === Infinity) break;
    // Until k passes -γ, a small term may be followed by larger ones.
    if (size === 0 || (k + gamma > 1 && size * envelopes[k] <= NEGLIGIBLE * total))
      return { value, error };
    total += size * Math.abs(values[k]);
    value = plus(value, power, values[k]);
    error += Number.EPSILON * (4 + k / 2) * size * Math.abs(values[k]);
    power = scaled(product(power, z), (gamma + k) / (k + 1));
  }
  return undefined;
}

/** Not finite where the value overflows, and undefined where no method reaches the tolerance. */
export function prabhakar(z: Complex, parameters: Parameters): Complex | undefined {
  const upper = complex(z.re, Math.abs(z.im));
  for (const method of [asymptoticSeries, powerSeries, contourIntegral, longSeries]) {
    const estimate = method(upper, parameters);
    if (!estimate) continue;
    const { value, error, amplitude = modulus(value) } = estimate;
    const overflows = method === asymptoticSeries && !Number.isFinite(amplitude);
    if (!overflows && !(error <= TOLERANCE * amplitude && amplitude < Infinity)) continue;
    return z.im === 0 ? complex(value.re) : z.im < 0 ? conjugate(value) : value;
  }
  return undefined;
}
