// What a fit's equations take from its table and its flags, as text.
import { usageError } from './errors.js';
import { isCalled } from './table/columns.js';

const NAME = /[\p{L}_][\p{L}\p{N}_]*/gu;

export const assigning = (names: readonly string[]): string =>
  names.map((name) => `${name}=...`).join();

/** What may name the measured column: the first left side as a whole, or its last name, as in D^a y. */
export function leftSidesOf([text = '']: readonly string[]): string[] {
  const left = text.split('=')[0].replace('(t)', '').trim();
  return [left, ...(left.match(NAME) ?? []).slice(-1)];
}

/** A column's name on the left of a formula, such as G' or Shear stress, need not be a plain name. */
export function withPlainLeftSide(texts: readonly string[], valueName = ''): readonly string[] {
  const [left, name] = leftSidesOf(texts);
  const equals = texts[0].indexOf('=');
  const right = texts[0].slice(equals + 1);
  const used = new Set(right.match(NAME));
  const isFormula =
    texts.length === 1 && !/[;\n]/.test(right) && !used.has(left.replace(/'+$/, ''));
  if (!isFormula || left === name || !isCalled(valueName, left)) return texts;
  let plain = 'y';
  while (used.has(plain) || used.has(`${plain}0`)) plain += '_';
  // The padding keeps the places that errors point at.
  return [`${plain.padEnd(equals)}=${right}`];
}

/** The values of --y0 under keys such as y and y'. Each is a number, or a formula in the parameters. */
export function initialValuesOf(
  given: ReadonlyMap<string, readonly (number | string)[]> = new Map(),
  unknowns: readonly string[],
): [key: string, value: number | string][] {
  if (given.has('') && unknowns.length > 1)
    throw usageError(`--y0 must name the unknowns of a system, as in ${assigning(unknowns)}`);
  return [...given].flatMap(([key, values]) =>
    values.map((value, k): [string, number | string] => [
      (key || unknowns[0]) + "'".repeat(k),
      value,
    ]),
  );
}
