// Each operator and function as a call into shaders/formula.

/**
 * A `narrow` value is an f32. The time is `wide`, two floats, and so is all arithmetic on it, which
 * keeps sin(w*t) and t - 1000 exact at late times. A `constant` has two floats, and serves as either.
 */
export interface Value {
  readonly code: string;
  readonly kind: 'narrow' | 'wide' | 'constant';
}

/** The form in f32, with $0 and $1 for the operands, if it has one; and the function for two floats. */
const ARITHMETIC = new Map<string, readonly [narrow: string | undefined, wide: string]>([
  ['+', ['$0 + $1', 'wideSum']],
  ['-', ['$0 - $1', 'wideDifference']],
  ['*', ['$0 * $1', 'wideProduct']],
  ['/', ['quotient($0, $1)', 'wideQuotient']],
  ['negate', ['-$0', '-']],
  ['abs', ['abs($0)', 'wideAbs']],
  ['min', ['min($0, $1)', 'wideMin']],
  ['max', ['max($0, $1)', 'wideMax']],
  ['floor', ['floor($0)', 'wideFloor']],
  ['ceil', ['ceil($0)', 'wideCeil']],
  ['round', [undefined, 'wideRound']],
  ['mod', [undefined, 'wideMod']],
]);

const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='];
const ALIASES = new Map(Object.entries({ '^': 'power', pow: 'power', ln: 'log' }));

/** These have a function `nameOf`, which takes two floats or one, and gives one. */
const OF_WIDE = ['sin', 'cos', 'tan', 'exp', 'log', 'log2', 'log10', 'power'];
const OF_NARROW = [
  ...['asin', 'acos', 'atan', 'atan2', 'sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'],
  ...['expm1', 'log1p', 'sqrt', 'cbrt', 'erf', 'erfc', 'gamma'],
];

/** Undefined for an operator that WGSL lacks. */
export function operatorCode(operator: string, operands: readonly Value[]): Value | undefined {
  const narrow = operands.map(({ code, kind }) => (kind === 'narrow' ? code : `${code}.x`));
  const wide = operands.map(({ code, kind }) => (kind === 'narrow' ? `wide(${code})` : code));
  const holdsTime = operands.some(({ kind }) => kind === 'wide');
  const f32 = (code: string): Value => ({ code, kind: 'narrow' });

  const [narrowForm, wideFunction] = ARITHMETIC.get(operator) ?? [];
  if (narrowForm && !holdsTime) return f32(narrowForm.replace(/\$(\d)/g, (_, k) => narrow[k]));
  if (wideFunction) {
    const code = `${wideFunction}(${wide.join(', ')})`;
    return holdsTime ? { code, kind: 'wide' } : f32(`${code}.x`);
  }
  if (COMPARISONS.includes(operator)) {
    const [left, right] = holdsTime ? [`wideDifference(${wide.join(', ')}).x`, '0.'] : narrow;
    return f32(`f32((${left}) ${operator} (${right}))`);
  }
  if (operator === 'step') return f32(`f32(${narrow[0]} >= 0.)`);
  if (operator === 'sign') return f32(`sign(${narrow[0]})`);
  const name = ALIASES.get(operator) ?? operator;
  if (OF_WIDE.includes(name)) return f32(`${name}Of(${wide.join(', ')})`);
  return OF_NARROW.includes(name) ? f32(`${name}Of(${narrow.join(', ')})`) : undefined;
}
