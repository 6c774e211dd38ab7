// The values that a caller gives to the names of some equations.
import { VolterraError } from '../base/errors.js';
import { checkFinite, guardFunction, invalid, isArrayOfAnyKind } from '../base/validate.js';
import { TIME, type Expression } from '../formula/expression.js';
import { readFormula } from '../formula/formula.js';
import { errorAt } from '../formula/syntax.js';
import {
  checkForcingRecord,
  checkRecord,
  isRecord,
  recordAsFunction,
  type CheckedRecord,
  type TimeRecord,
} from '../problems/record.js';
import { listed, type Mention, type Names } from './names.js';

/**
 * What the names in equations stand for: each a number, or an input that varies in time. An input is
 * a formula in t, a function of t, or a measured record.
 *
 * @example
 * ```ts
 * import type { EquationParameters } from 'volterra-qtt';
 * const parameters: EquationParameters = { a: 0.5, f: 'sin(t)', load: { t: [0, 10], y: [0, 3] } };
 * ```
 */
export type EquationParameters = Readonly<
  Record<string, number | string | ((t: number) => number) | TimeRecord>
>;

export interface Bindings {
  readonly values: ReadonlyMap<string, Expression>;
  /** The measured inputs, by the expression that stands for each. */
  readonly records: ReadonlyMap<Expression, CheckedRecord>;
  /** Where those have corners. */
  readonly corners: readonly number[];
}

/** Own keys only, so that `constructor` and `__proto__` are names like any other. */
export function entriesOf(title: string, object: unknown): Map<string, unknown> {
  if (typeof object !== 'object' || object === null || isArrayOfAnyKind(object))
    throw invalid(title, 'an object that maps names to values', object);
  return new Map(Object.entries(object).filter(([, value]) => value !== undefined));
}

function checkNames(given: ReadonlyMap<string, unknown>, names: Names): void {
  const missing = names.parameters.filter((name) => !given.has(name));
  if (missing.length > 0) {
    const { source, at } = names.mentions.get(missing[0]) as Mention;
    const verb = missing.length > 1 ? 'have' : 'has';
    const hint = missing.includes('dt') ? ", or write y' for dy/dt" : '';
    throw errorAt(source, at, `${listed(missing)} ${verb} no value; add to parameters${hint}`);
  }
  for (const name of given.keys()) {
    const isUnknown = names.unknowns.includes(name);
    if (names.mentions.has(name) && !isUnknown) continue;
    const reason = isUnknown
      ? 'which is an unknown; give its initial value in y0'
      : name === 't'
        ? 'which is the time'
        : 'which is in no equation';
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `parameters gives a value to "${name}", ${reason}`,
      { option: 'parameters' },
    );
  }
}

/** With `tEnd`, records must cover the time up to it. */
export function bindParameters(parameters: unknown, names: Names, tEnd?: number): Bindings {
  const given = entriesOf('parameters', parameters === undefined ? {} : parameters);
  checkNames(given, names);
  const records = new Map<Expression, CheckedRecord>();
  const corners: number[][] = [];
  const input = (apply: (t: number) => number): Expression => ({
    operator: '',
    apply: (t) => apply(t),
    operands: [TIME],
    known: true,
  });
  const bind = (name: string, value: unknown): Expression => {
    const title = `the value of "${name}"`;
    if (typeof value === 'function') return input(guardFunction(title, 't', value));
    if (isRecord(value)) {
      const label = `the record "${name}"`;
      const record = tEnd ? checkForcingRecord(label, value, tEnd) : checkRecord(label, value);
      const { forcing, breakpoints } = recordAsFunction(record);
      const expression = input(forcing);
      records.set(expression, record);
      corners.push(breakpoints);
      return expression;
    }
    if (typeof value !== 'number' && typeof value !== 'string')
      throw invalid(title, 'a number, a formula in t, a function of t or a record { t, y }', value);
    const expression = typeof value === 'number' ? value : readFormula({ text: value, title });
    return typeof expression === 'number' ? checkFinite(title, expression) : expression;
  };
  const values = new Map([...given].map(([name, value]) => [name, bind(name, value)]));
  return { values, records, corners: corners.flat() };
}
