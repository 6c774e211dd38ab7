// The initial values of a model, from its conditions, from y0 and from the past.
import { advise } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { isArrayOfAnyKind } from '../base/validate.js';
import { pairOf } from '../formula/complex.js';
import { substitute, TIME, type Expression } from '../formula/expression.js';
import type { Fail } from '../formula/syntax.js';
import { keyOf, type StatedValue } from './conditions.js';
import type { Model } from './model.js';
import { listed } from './names.js';
import { constantOf, entriesOf, isComplexNumber } from './parameters.js';

/** y(0), y'(0), ... of each real unknown. Those that are not listed start from rest. */
export type InitialValues = ReadonlyMap<string, readonly Expression[]>;

function refusal(reason: string, cures: string[] = []): VolterraError {
  return new VolterraError('INVALID_ARGUMENT', reason, { option: 'y0', cures: cures.map(advise) });
}

/** Under keys such as y and y'. A list goes on from its key to the higher derivatives. */
export function readY0(y0: unknown, unknowns: readonly string[]): Map<string, StatedValue> {
  const isValue = typeof y0 === 'number' || isArrayOfAnyKind(y0) || isComplexNumber(y0);
  const given =
    unknowns.length === 1 && isValue
      ? new Map([[unknowns[0], y0]])
      : entriesOf('y0', y0 === undefined ? {} : y0);
  const stated = new Map<string, StatedValue>();
  const isUnknown = new Set(unknowns);
  for (const [first, values] of given) {
    const name = first.replace(/'+$/, '');
    if (!isUnknown.has(name))
      throw refusal(`y0 names "${first}", which is not among the unknowns: ${listed(unknowns)}`);
    const fail: Fail = (problem) => {
      throw refusal(`y0 has too many values for "${name}": ${problem}`);
    };
    for (const [k, value] of Array.from(isArrayOfAnyKind(values) ? values : [values]).entries()) {
      const order = first.length - name.length + k;
      const key = keyOf(name, order);
      if (stated.has(key)) fail(`${key}(0) is given twice`);
      stated.set(key, {
        name,
        order,
        value: constantOf(`the initial value ${key}(0)`, value),
        fail,
      });
    }
  }
  return stated;
}

/** The keys of the initial values that the orders ask for. */
export function neededKeys(model: Model, name: string): string[] {
  return Array.from({ length: model.initialCount(name) }, (_, order) => keyOf(name, order));
}

/**
 * `solvedByNewton` are the unknowns with no derivative and no formula, whose y(0) is a first guess.
 * Without a value at 0, an unknown starts where its `past` ends.
 */
export function initialValuesOf(
  model: Model,
  y0: ReadonlyMap<string, StatedValue>,
  past: ReadonlyMap<string, Expression> = new Map(),
  solvedByNewton: ReadonlySet<string> = new Set(),
  isSwept = false,
): InitialValues {
  for (const [key, { fail }] of y0)
    if (model.conditions.has(key)) fail(`${key}(0) is among the equations already`);
  const stated = new Map([...model.conditions, ...y0]);
  for (const [key, { name, order, value, fail }] of stated) {
    if (pairOf(value).some((part) => typeof part === 'number' && !Number.isFinite(part)))
      fail(`${key}(0) is not a finite number`);
    const needed = neededKeys(model, name).map((one) => `${one}(0)`);
    const isGuess = order === 0 && model.parts.get(name)?.some((part) => solvedByNewton.has(part));
    // One text may serve orders on both sides of a whole number, as in a sweep or a fit.
    const isSpare = model.hasOpenOrder && (isSwept || model.conditions.has(key));
    if (order < needed.length || isGuess || isSpare) continue;
    fail(
      needed.length > 0
        ? `its order takes only ${listed(needed)}`
        : `its order takes none, since ${name} has no derivative`,
    );
  }

  const initial = new Map<string, Expression[]>();
  const missing: string[] = [];
  for (const [name, parts] of model.parts) {
    const keys =
      model.initialCount(name) === 0 && stated.has(name) ? [name] : neededKeys(model, name);
    const values = keys.map((key) => {
      const before = past.get(key);
      const value = stated.get(key)?.value ?? (before && substitute(before, TIME, 0));
      if (value === undefined) missing.push(`${key}(0)`);
      return pairOf(value ?? 0);
    });
    parts.forEach((part, k) =>
      initial.set(
        part,
        values.map((pair) => pair[k]),
      ),
    );
  }
  if (missing.length > 0)
    throw refusal(`y0 lacks ${listed(missing)}`, [
      'add it there',
      `write ${missing[0]} = … among the equations`,
    ]);
  for (const [name, like] of model.variables.startsLike) initial.set(name, initial.get(like) ?? []);
  return initial;
}
