// What a sweep is asked for, checked once for both devices.
import { advise } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import {
  checkFinite,
  checkInteger,
  checkKeys,
  checkNumbers,
  invalid,
  isArrayOfAnyKind,
} from '../base/validate.js';

/** 2 GiB of doubles. */
const MAX_VALUES = 2 ** 28;
const MAX_PEAKS = 2 ** 16;
const DEFAULT_PEAKS = 32;

/** The last `count` local maxima of an unknown after the time `from`. */
export interface PeakRequest {
  readonly unknown: number;
  readonly from: number;
  readonly count: number;
}

export interface SweepRequest {
  readonly tEnd: number;
  /** The times to keep, in the caller's order. */
  readonly times: Float64Array;
  /** How many unknowns are kept. They are the first components. */
  readonly unknowns: number;
  readonly peaks?: PeakRequest;
  readonly tolerance: number;
  readonly estimate: boolean;
}

/** Copies of the lists, which have one length. */
export function checkLists(sweep: unknown): Map<string, Float64Array> {
  const isObject = typeof sweep === 'object' && sweep !== null && !isArrayOfAnyKind(sweep);
  const lists = Object.entries(isObject ? sweep : {}).map(
    ([name, list]) => [name, checkNumbers(`sweep.${name}`, list)] as const,
  );
  if (lists.length === 0)
    throw invalid('sweep', 'an object that maps one or more parameters to lists', sweep);
  const [[first, { length }]] = lists;
  for (const [name, list] of lists) {
    if (list.length === length) continue;
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `sweep has ${length} values of ${first} and ${list.length} of ${name}, but member j takes entry j of each list`,
      { option: 'sweep', cures: [advise('for a plane, list every pair')] },
    );
  }
  return new Map(lists);
}

function checkTime(name: string, value: unknown, tEnd: number): number {
  const time = checkFinite(name, value);
  // A caller's own k · tEnd / count may pass tEnd by a rounding error.
  if (time >= 0 && time <= tEnd * (1 + 4 * Number.EPSILON)) return Math.min(time, tEnd);
  throw invalid(name, `between 0 and tEnd = ${tEnd}`, value);
}

export function checkTimes(at: unknown, tEnd: number): Float64Array {
  if (at === undefined || typeof at === 'number')
    return Float64Array.of(checkTime('at', at ?? tEnd, tEnd));
  if (!isArrayOfAnyKind(at)) throw invalid('at', 'an array of times', at);
  return Float64Array.from(at, (time, k) => checkTime(`at[${k}]`, time, tEnd));
}

export function checkPeaks(peaks: unknown, names: readonly string[], tEnd: number): PeakRequest {
  checkKeys('peaks', peaks, ['of', 'from', 'count']);
  const { of, from = 0, count = DEFAULT_PEAKS } = peaks as Record<string, unknown>;
  const unknown = names.indexOf(of as string);
  if (unknown < 0) throw invalid('peaks.of', `one of the unknowns: ${names.join(', ')}`, of);
  return {
    unknown,
    from: checkTime('peaks.from', from, tEnd),
    count: checkInteger('peaks.count', count, 1, MAX_PEAKS),
  };
}

export function checkSweepSize(members: number, { times, unknowns, peaks }: SweepRequest): void {
  const each = times.length * unknowns + (peaks?.count ?? 0);
  if (members * each <= MAX_VALUES) return;
  throw new VolterraError(
    'SIZE_LIMIT',
    `${members} members with ${each} values each pass the limit of 2^${Math.log2(MAX_VALUES)} values`,
    { cures: [advise('keep fewer times or peaks'), advise('sweep in several calls')] },
  );
}
