import { invalid } from '../base/validate.js';
import { isComplex } from './complex.js';
import { TIME, type Expression } from './expression.js';
import { interpret } from './interpret.js';
import { functionOfTime } from './program.js';
import { errorAt, FormulaParser, type Source } from './syntax.js';

/** In t and the `names`. The value may be complex. */
export function readFormula(source: Source, names?: ReadonlyMap<string, Expression>): Expression {
  return interpret(new FormulaParser(source).gobbleRest(), source, (node) =>
    node.type !== 'Identifier' ? undefined : node.name === 't' ? TIME : names?.get(node.name),
  );
}

/**
 * Turns a formula in t, as a person types it, into a function. The text is never run as code.
 *
 * It knows `+ - * /`, powers with `^` or `**` (`-t^2` is `-(t^2)`), comparisons, which give 0 or 1,
 * `&& || !`, `test ? a : b`, `pi`, `e`, the usual functions, `gamma`, `erf`, `erfc`,
 * `mittagLeffler`, `mod` and `step`. A formula has at most 2000 characters and nests at most 64 deep.
 * An error says where the fault is.
 *
 * @example
 * ```ts
 * import { parseFormula } from 'volterra-qtt';
 * const forcing = parseFormula('t <= 1 ? 8 : -t^2');
 * console.log(forcing(0.5), forcing(3)); // 8 -9
 * ```
 */
export function parseFormula(text: string): (t: number) => number {
  if (typeof text !== 'string') throw invalid('the formula', 'a string', text);
  const source = { text, title: 'the formula' };
  const value = readFormula(source);
  if (isComplex(value))
    throw errorAt(source, 0, 'the value is complex', 'use re(…), im(…) or abs(…)');
  return functionOfTime(value);
}
