import { MAX_STEPS } from '../base/bits.js';
import {
  checkFinite,
  checkInteger,
  checkNumbers,
  checkPositive,
  guardFunction,
  invalid,
  isArrayOfAnyKind,
  type Numbers,
} from '../base/validate.js';
import { checkForcingRecord, isRecord, recordAt, type TimeRecord } from './record.js';
import { structureOf, type Structure } from './structure.js';

/**
 * A constant, a function of t, steps + 1 samples from t = 0 on, or a record `{ t, y }`. With `steps`,
 * a function is called only on the grid.
 *
 * @example
 * ```ts
 * import type { Forcing } from 'volterra-qtt';
 * const forcings: Forcing[] = [1, (t) => Math.sin(3 * t), [0, 0.5, 1]];
 * ```
 */
export type Forcing = number | ((t: number) => number) | Numbers | TimeRecord;

export type CheckedForcing =
  | { readonly kind: 'constant'; readonly value: number }
  /** `at` throws where the value is not finite, as it may be at t = 0. */
  | ({ readonly kind: 'function'; readonly at: (t: number) => number } & Pick<Structure, 'refusal'>)
  /** Evenly spaced on [0, span]. */
  | { readonly kind: 'samples'; readonly values: Float64Array; readonly span: number }
  /** Straight lines through the rows. */
  | { readonly kind: 'record'; readonly t: Float64Array; readonly y: Float64Array };

/** A quotient such as 0.7 / 0.001 misses its integer by the roundings of both numbers and of the division. */
export function checkSteps(steps: unknown): number {
  const close =
    typeof steps === 'number' &&
    Math.abs(steps - Math.round(steps)) <= Math.min(0.01, 4 * Number.EPSILON * steps);
  return checkInteger('steps', close ? Math.round(steps) : steps, 1, MAX_STEPS);
}

export function checkEnd(tEnd: unknown): number {
  const end = checkPositive('tEnd', tEnd);
  if (end < 1e-250 || end > 1e250) throw invalid('tEnd', 'between 1e-250 and 1e250', end);
  return end;
}

export function checkForcing(forcing: unknown, tEnd: number): CheckedForcing {
  if (typeof forcing === 'number')
    return { kind: 'constant', value: checkFinite('forcing', forcing) };
  if (typeof forcing === 'function')
    return {
      kind: 'function',
      at: guardFunction('forcing', 't', forcing),
      refusal: structureOf(forcing)?.refusal,
    };
  if (isArrayOfAnyKind(forcing) && forcing.length > 1)
    return { kind: 'samples', values: checkNumbers('forcing', forcing), span: tEnd };
  if (isRecord(forcing)) return { kind: 'record', ...checkForcingRecord('forcing', forcing, tEnd) };
  throw invalid(
    'forcing',
    'a number, a function of t, steps + 1 samples, or a record { t, y }',
    forcing,
  );
}

export function dividedForcing(forcing: CheckedForcing, divisor: number): CheckedForcing {
  if (divisor === 1) return forcing;
  const divide = (value: number): number => value / divisor;
  switch (forcing.kind) {
    case 'constant':
      return { ...forcing, value: divide(forcing.value) };
    case 'function':
      return { ...forcing, at: (t) => divide(forcing.at(t)) };
    case 'samples':
      return { ...forcing, values: forcing.values.map(divide) };
    case 'record':
      return { ...forcing, y: forcing.y.map(divide) };
  }
}

/** Any forcing as a function of t. Samples are joined by straight lines. */
export function forcingFunction(forcing: CheckedForcing): (t: number) => number {
  switch (forcing.kind) {
    case 'constant':
      return () => forcing.value;
    case 'function':
      return forcing.at;
    case 'samples':
      return (t) => {
        const place = Math.min(1, t / forcing.span) * (forcing.values.length - 1);
        const [row, share] = [Math.floor(place), place % 1];
        const before = forcing.values[row];
        return share === 0 ? before : (1 - share) * before + share * forcing.values[row + 1];
      };
    case 'record':
      return (t) => recordAt(forcing, t);
  }
}
