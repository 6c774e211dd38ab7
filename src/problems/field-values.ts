// What a field needs besides its text, and the checks of it.
import { lower, set } from '../base/cures.js';
import { messageOf, VolterraError } from '../base/errors.js';
import {
  checkChoice,
  checkInteger,
  checkKeys,
  checkNumbers,
  invalid,
  isArrayOfAnyKind,
} from '../base/validate.js';
import type { Expression } from '../formula/expression.js';
import {
  countOf,
  FEWEST_CELLS,
  MAX_VALUES,
  MOST_CELLS,
  type Coordinate,
  type Start,
} from './field.js';

const BOUNDARIES = ['periodic', 'zero', 'insulated'] as const;
export type Boundary = (typeof BOUNDARIES)[number];

/** For a start with noise, in one, two and three dimensions. */
const NOISE_CELLS = [256, 128, 32];

export function checkDomain(domain: unknown): Omit<Coordinate, 'periodic'>[] {
  const entries =
    typeof domain === 'object' && domain && !isArrayOfAnyKind(domain) ? Object.entries(domain) : [];
  if (entries.length < 1 || entries.length > 3)
    throw invalid(
      'domain',
      'one to three coordinates with their intervals, such as { x: [0, 1] }',
      domain,
    );
  return entries.map(([name, interval]) => {
    if (!/^\p{L}$/u.test(name) || name === 't')
      throw invalid('domain', 'named by single letters other than t', name);
    const [from, to, extra] = checkNumbers(`domain.${name}`, interval);
    const length = to - from;
    if (extra !== undefined || !(length > 1e-9 * Math.abs(from) && length > 1e-50 && length < 1e50))
      throw invalid(`domain.${name}`, 'two rising numbers, such as [0, 1]', String(interval));
    return { name, order: 0, from, to };
  });
}

/** One value for all coordinates, or an array or an object with one for each. */
function perCoordinate(option: string, value: unknown, names: readonly string[]): unknown[] {
  if (typeof value !== 'object' || value === null) return names.map(() => value);
  if (isArrayOfAnyKind(value)) {
    if (value.length === names.length) return Array.from(value);
    throw invalid(option, `one value, or one for each of ${names.join(', ')}`, value);
  }
  checkKeys(option, value, names);
  return names.map((name) => (value as Record<string, unknown>)[name]);
}

export function checkBoundaries(
  boundary: unknown,
  names: readonly string[],
): (Boundary | undefined)[] {
  return perCoordinate('boundary', boundary, names).map((one) =>
    one === undefined ? undefined : checkChoice('boundary', one, BOUNDARIES),
  );
}

export function checkCells(cells: unknown, names: readonly string[], unknowns: number): number[] {
  const shape = perCoordinate('cells', cells, names).map((one) =>
    checkInteger('cells', one, FEWEST_CELLS, 2 ** 53),
  );
  if (countOf(shape) * unknowns <= MAX_VALUES && Math.max(...shape) <= MOST_CELLS) return shape;
  throw new VolterraError(
    'SIZE_LIMIT',
    `cells of ${shape.join(' × ')} pass the limit of ${MOST_CELLS} on an axis and ${MAX_VALUES} in all, counted once for each unknown`,
    { option: 'cells', cures: [lower('cells')] },
  );
}

export function noiseCells(axes: number): number {
  return NOISE_CELLS[axes - 1];
}

/** The cells that an array of `initial` stands for: its nesting, or else as many on every axis. */
export function cellsOfArray(title: string, array: ArrayLike<unknown>, axes: number): number[] {
  const nesting: number[] = [];
  for (let part: unknown = array; isArrayOfAnyKind(part) && nesting.length < axes; part = part[0])
    nesting.push(part.length);
  if (nesting.length === axes) return nesting;
  const side = Math.round(array.length ** (1 / axes));
  if (side ** axes === array.length) return Array<number>(axes).fill(side);
  throw new VolterraError(
    'INVALID_ARGUMENT',
    `${title} has ${array.length} values, which do not tell the shape of the grid`,
    {
      option: 'initial',
      cures: [set('cells')],
    },
  );
}

function flattened(array: ArrayLike<unknown>, depth: number): ArrayLike<unknown> {
  if (depth === 0 || !isArrayOfAnyKind(array[0])) return array;
  return Array.from(array).flatMap((row) =>
    isArrayOfAnyKind(row) ? Array.from(flattened(row, depth - 1)) : [row],
  );
}

function functionStart(
  title: string,
  f: (...place: number[]) => unknown,
  coordinates: readonly Coordinate[],
): Expression {
  const apply = (...operands: number[]): number => {
    const place = operands.slice(0, coordinates.length);
    let value: unknown;
    try {
      value = f(...place);
    } catch (cause) {
      throw new VolterraError(
        'CALLBACK_FAILED',
        `${title} threw at (${place.join(', ')}): ${messageOf(cause)}`,
        { cause, option: 'initial' },
      );
    }
    if (typeof value === 'number') return value;
    throw invalid(`${title} at (${place.join(', ')})`, 'a number', value);
  };
  return { operator: '', apply, operands: coordinates, known: false };
}

/** `cells` are known whenever the value is an array. */
export function checkStart(
  title: string,
  value: unknown,
  coordinates: readonly Coordinate[],
  cells: readonly number[] = [],
): Start {
  if (typeof value === 'function') return functionStart(title, value as () => unknown, coordinates);
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (!isArrayOfAnyKind(value))
    throw invalid(
      title,
      'a finite number, a function of the coordinates or an array of cells',
      value,
    );
  const isNested = isArrayOfAnyKind(value[0]);
  const values = checkNumbers(title, flattened(value, cells.length - 1));
  const fits = !isNested || cellsOfArray(title, value, cells.length).join() === cells.join();
  if (fits && values.length === countOf(cells)) return values;
  throw invalid(title, `an array of ${cells.join(' × ')} cells`, value);
}
