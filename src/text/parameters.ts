// The values that a caller gives to the names of some equations.
import { noted, set } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { checkFinite, checkKeys, invalid, isArrayOfAnyKind } from '../base/validate.js';
import { complex } from '../formula/complex.js';
import type { Expression } from '../formula/expression.js';
import { readFormula } from '../formula/formula.js';
import { errorAt } from '../formula/syntax.js';
import { checkForcingRecord, checkRecord, isRecord, type TimeRecord } from '../problems/record.js';
import { functionInput, recordInput } from './inputs.js';
import { listed, type Mention, type Names } from './names.js';

/**
 * What the names in equations stand for: each a number, a complex number, or an input that varies in
 * time. An input is a formula in t, a function or a measured record, and may be called, as in k(t - s).
 *
 * @example
 * ```ts
 * import type { EquationParameters } from 'volterra-qtt';
 * const parameters: EquationParameters = { a: 0.5, f: 'sin(t)', load: { t: [0, 10], y: [0, 3] } };
 * ```
 */
export type EquationParameters = Readonly<
  Record<
    string,
    | number
    | { re: number; im: number }
    | string
    | ((t: number, ...more: number[]) => number)
    | TimeRecord
  >
>;

export interface Bindings {
  readonly values: ReadonlyMap<string, Expression>;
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
    const hints = missing.flatMap((name) => names.hints?.get(name) ?? []);
    throw errorAt(
      source,
      at,
      `${listed(missing)} ${verb} no value`,
      ...new Set(hints),
      set('parameters'),
    );
  }
  for (const name of given.keys()) {
    const isUnknown = names.unknowns.includes(name);
    if (names.mentions.has(name) && !isUnknown) continue;
    const reason = isUnknown ? 'an unknown' : name === 't' ? 'the time' : 'in no equation';
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `parameters gives a value to "${name}", which is ${reason}`,
      {
        option: 'parameters',
        cures: isUnknown ? [noted(set('y0'), ' for its initial value')] : [],
      },
    );
  }
}

export function isComplexNumber(value: unknown): value is { re: unknown; im: unknown } {
  return typeof value === 'object' && value !== null && 're' in value && 'im' in value;
}

/** A number, or `{ re, im }`. */
export function constantOf(title: string, value: unknown): Expression {
  if (!isComplexNumber(value)) return checkFinite(title, value);
  checkKeys(title, value, ['re', 'im']);
  return complex(checkFinite(title, value.re), checkFinite(title, value.im));
}

/** A constant or an input. With `tEnd`, a record must cover the time up to it. */
function valueOf(
  title: string,
  name: string,
  value: unknown,
  tEnd?: number,
  names?: ReadonlyMap<string, Expression>,
): Expression {
  if (typeof value === 'function') return functionInput(title, value as () => number);
  if (isRecord(value)) {
    const label = `the record "${name}"`;
    const record = tEnd ? checkForcingRecord(label, value, tEnd) : checkRecord(label, value);
    return recordInput(label, record);
  }
  if (typeof value === 'number' || isComplexNumber(value)) return constantOf(title, value);
  if (typeof value !== 'string')
    throw invalid(title, 'a number, a formula in t, a function of t or a record { t, y }', value);
  const expression = readFormula({ text: value, title }, names);
  return typeof expression === 'number' ? checkFinite(title, expression) : expression;
}

export function bindParameters(parameters: unknown, names: Names, tEnd?: number): Bindings {
  const given = entriesOf('parameters', parameters === undefined ? {} : parameters);
  checkNames(given, names);
  const bind = (name: string, value: unknown): Expression =>
    valueOf(`the value of "${name}"`, name, value, names.shifted?.has(name) ? undefined : tEnd);
  return { values: new Map([...given].map(([name, value]) => [name, bind(name, value)])) };
}

/** Each unknown's values before t = 0. A formula may use the parameters' `values`. */
export function bindPast(
  past: unknown,
  unknowns: readonly string[],
  values: ReadonlyMap<string, Expression>,
): Map<string, Expression> {
  if (past === undefined) return new Map();
  const hasRows = isRecord(past) && 't' in past;
  const isBare =
    unknowns.length === 1 && (typeof past !== 'object' || hasRows || isComplexNumber(past));
  const given = isBare ? new Map([[unknowns[0], past]]) : entriesOf('past', past);
  const bind = (name: string, value: unknown): Expression => {
    if (unknowns.includes(name))
      return valueOf(`the past of "${name}"`, `past.${name}`, value, undefined, values);
    const reason = `past names "${name}", which is not among the unknowns: ${listed(unknowns)}`;
    throw new VolterraError('INVALID_ARGUMENT', reason, { option: 'past' });
  };
  return new Map([...given].map(([name, value]) => [name, bind(name, value)]));
}
