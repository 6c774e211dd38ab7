import { VolterraError } from '../base/errors.js';
import { checkFinite, isArrayOfAnyKind } from '../base/validate.js';
import { listed } from './names.js';
import { entriesOf } from './parameters.js';

function valueNames(name: string, from: number, to: number): string[] {
  return Array.from({ length: to - from }, (_, k) => `${name}${"'".repeat(from + k)}(0)`);
}

function refusal(message: string): VolterraError {
  return new VolterraError('INVALID_ARGUMENT', message, { option: 'y0' });
}

/** y(0), y'(0), ... of each unknown. `counts` says how many each takes. */
export function checkInitialValues(
  y0: unknown,
  counts: ReadonlyMap<string, number>,
): Map<string, number[]> {
  const unknowns = [...counts.keys()];
  const isBare = unknowns.length === 1 && (typeof y0 === 'number' || isArrayOfAnyKind(y0));
  const given = isBare ? new Map([[unknowns[0], y0]]) : entriesOf('y0', y0 === undefined ? {} : y0);
  const stray = [...given.keys()].find((name) => !counts.has(name));
  if (stray !== undefined)
    throw refusal(`y0 names "${stray}", which is not among the unknowns: ${listed(unknowns)}`);

  const missing: string[] = [];
  const initial = new Map<string, number[]>();
  for (const [name, count] of counts) {
    const value = given.has(name) ? given.get(name) : [];
    const list = isArrayOfAnyKind(value) ? value : [value];
    if (list.length > count) {
      const needed = count === 0 ? 'none' : `only ${listed(valueNames(name, 0, count))}`;
      throw refusal(`y0 has too many values for "${name}": its order takes ${needed}`);
    }
    missing.push(...valueNames(name, list.length, count));
    const names = valueNames(name, 0, count);
    initial.set(
      name,
      Array.from(list, (one, k) => checkFinite(`the initial value ${names[k]}`, one)),
    );
  }
  if (missing.length > 0) throw refusal(`y0 lacks ${listed(missing)}`);
  return initial;
}
