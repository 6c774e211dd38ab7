// mittagLeffler in a formula: with two to four arguments, and a first one that may be complex.
import { complex as complexNumber, type Complex } from '../base/complex.js';
import { hasCode } from '../base/errors.js';
import { mittagLeffler } from '../math/mittag-leffler.js';
import { complex, isComplex, pairOf } from './complex.js';
import { operation, TIME, withOperands, type Expression } from './expression.js';
import type { Fail } from './syntax.js';

/** Operations take three operands at most, so the general function has its parameters built in. */
function general(z: Expression, [alpha, beta, gamma]: readonly number[]): Expression {
  let latest = { z: complexNumber(0), value: mittagLeffler(complexNumber(0), alpha, beta, gamma) };
  // Like the other functions, it gives NaN at a solver's wild trial point.
  const valueAt = (point: Complex): Complex => {
    try {
      if (Number.isFinite(point.re + point.im)) return mittagLeffler(point, alpha, beta, gamma);
    } catch (error) {
      if (!hasCode(error, 'OVERFLOW')) throw error;
    }
    return complexNumber(NaN, NaN);
  };
  const part = (key: keyof Complex): Expression => {
    const apply = (re: number, im: number): number => {
      if (re !== latest.z.re || im !== latest.z.im)
        latest = { z: { re, im }, value: valueAt({ re, im }) };
      return latest.value[key];
    };
    return withOperands({ operator: '', apply, operands: [TIME, TIME], known: true }, pairOf(z));
  };
  return isComplex(z) ? complex(part('re'), part('im')) : part('re');
}

export function mittagLefflerCall(operands: readonly Expression[], fail: Fail): Expression {
  if (operands.length < 2 || operands.length > 4)
    fail('mittagLeffler takes (z, alpha), (z, alpha, beta) or (z, alpha, beta, gamma)');
  const [z, alpha, beta = 1, gamma = 1] = operands;
  const parameters = [alpha, beta, gamma];
  try {
    if (gamma === 1 && !operands.some(isComplex)) {
      // Orders out of range fail here, where the place is known.
      operation('mittagLeffler', 0, alpha, beta);
      return operation('mittagLeffler', z, alpha, beta);
    }
    if (parameters.every((value) => typeof value === 'number')) return general(z, parameters);
  } catch (error) {
    if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
    return fail(`in mittagLeffler, ${error.message}`);
  }
  return fail('with a complex z or a fourth argument, alpha, beta and gamma are real constants');
}
