import { checkFinite, checkKeys, invalid, isArrayOfAnyKind } from '../base/validate.js';
import type { Range } from './objective.js';

/** Held at its value if its range is one point. */
export interface Parameter extends Range {
  readonly name: string;
  /** Missing where the default model finds its own start. */
  readonly value?: number;
}

function checkBound(name: string, value: unknown, open: number): number {
  return value === undefined || value === open ? open : checkFinite(name, value);
}

function checkParameter(name: string, start: unknown): Parameter {
  const title = `start.${name}`;
  if (typeof start !== 'object') {
    return { name, value: checkFinite(title, start), min: -Infinity, max: Infinity };
  }
  checkKeys(title, start, ['value', 'min', 'max']);
  const given = start as Record<string, unknown>;
  const min = checkBound(`${title}.min`, given.min, -Infinity);
  const max = checkBound(`${title}.max`, given.max, Infinity);
  if (min > max) throw invalid(`${title}.max`, `at least its min, ${min}`, max);
  if (given.value === undefined) return { name, min, max, value: min === max ? min : undefined };
  const value = checkFinite(`${title}.value`, given.value);
  if (value < min || value > max) throw invalid(`${title}.value`, `from ${min} to ${max}`, value);
  return { name, value, min, max };
}

export function checkStart(start: unknown): Parameter[] {
  if (typeof start !== 'object' || start === null || isArrayOfAnyKind(start)) {
    throw invalid('start', 'an object that gives each parameter a start value', start);
  }
  return Object.entries(start).map(([name, value]) => checkParameter(name, value));
}
