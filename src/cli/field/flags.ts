import type { Option } from 'commander';
import { parseSize } from '../../formula/size.js';
import { readAssignments } from '../assignments.js';
import { quoted, usageError } from '../errors.js';
import { readConstant, repeatedOption, valueOption } from '../flags.js';

/** By coordinate. Values without a name are under '': one for all coordinates, or one for each. */
export type PerCoordinate<T> = Map<string, T[]>;

export interface FieldFlags {
  domain?: Map<string, number[]>;
  boundary?: PerCoordinate<string>;
  cells?: PerCoordinate<number>;
  seed?: number;
  slice?: [coordinate: string, place: number];
}

function readDomain(flag: string, text: string): [string, number[]][] {
  return [...readAssignments(flag, text)].map(([name, items]) => {
    const parts = items[0].split(':');
    const ends =
      items.length === 1 && parts.length === 2 ? parts.map((end) => readConstant(flag, end)) : [];
    if (name !== '' && ends[0] < ends[1]) return [name, ends];
    throw usageError(
      `${flag} takes each coordinate with its lower and upper end, as in x=0:1,y=0:2*pi; got ${quoted(text)}`,
    );
  });
}

function readBoundary(flag: string, text: string): [string, string[]][] {
  return [...readAssignments(flag, text)].map(([name, items]) => [
    name,
    items.map((item) => item.trim()),
  ]);
}

function readCells(flag: string, text: string): [string, number[]][] {
  return [...readAssignments(flag, text.replace(/(?<=\d)[x×](?=\d)/g, ','))].map(
    ([name, items]) => [name, items.map((item) => parseSize(flag, item.trim()))],
  );
}

function readSlice(flag: string, text: string): FieldFlags['slice'] {
  const [[name, items], other] = readAssignments(flag, text);
  if (name !== '' && items.length === 1 && !other) return [name, readConstant(flag, items[0])];
  throw usageError(`${flag} takes one coordinate and its value, as in z=0.5; got ${quoted(text)}`);
}

/** One value for each coordinate of --domain; undefined for one that is left out. */
export function inOrder<T>(
  flag: string,
  given: PerCoordinate<T>,
  coordinates: readonly string[],
): (T | undefined)[] {
  const stray = [...given.keys()].find((name) => name !== '' && !coordinates.includes(name));
  if (stray) throw usageError(`${flag} names ${stray}, but --domain has ${coordinates.join(', ')}`);
  const isWrong = ([name, { length }]: [string, T[]]): boolean =>
    length > 1 && (name !== '' || length !== coordinates.length);
  if ([...given].some(isWrong))
    throw usageError(`${flag} takes one value, or one for each of ${coordinates.join(', ')}`);
  const bare = given.get('');
  return coordinates.map((name, k) => given.get(name)?.[0] ?? bare?.[k] ?? bare?.[0]);
}

export function fieldOptions(): Option[] {
  return [
    repeatedOption(
      '--domain <x=from:to,...>',
      'one to three coordinates, as in x=0:1,y=0:2*pi',
      readDomain,
    ),
    repeatedOption(
      '--boundary <kind>',
      'for walls without a condition: periodic, zero or insulated; or as in x=periodic,y=zero',
      readBoundary,
    ),
    repeatedOption(
      '--cells <counts>',
      'along each coordinate, as in 128 or 128,64 (default: the solver chooses)',
      readCells,
    ),
    valueOption('--seed <number>', 'of noise() in a start (default: 0)', readConstant),
    valueOption(
      '--slice <z=value>',
      'the plane that --plot draws of three coordinates (default: the middle of the last)',
      readSlice,
    ),
  ];
}
