// A parabola on each interval of a record: the straight line plus bend · (t - start) · (t - end).
// A bend is a second divided difference of rows, and never reaches across a jump.
import { maxAbs } from '../../base/arrays.js';
import { rowFrom, type CheckedRecord } from '../../problems/record.js';

/**
 * If no other row lies further from an interval than this share of its length, the rows say nothing
 * of its bend, and it stays straight.
 */
const LEAST_REACH = 0.1;
/** Rows closer than this share of the span count as one, since round-off alone would put them on a parabola. */
const LEAST_DISTANCE = 1e-9;

/** The smaller of two bends, or none where they differ in sign: the limiter of ENO and TVD schemes. */
function minmod(a: number, b: number): number {
  return a > 0 ? Math.max(0, Math.min(a, b)) : Math.min(0, Math.max(a, b));
}

function bendThrough({ t, y }: CheckedRecord, i: number, j: number, k: number): number {
  return ((y[k] - y[j]) / (t[k] - t[j]) - (y[j] - y[i]) / (t[j] - t[i])) / (t[k] - t[i]);
}

/**
 * Noise in rows that lie close together gives a huge bend, whose parabola would swing far out on a
 * long interval next to them. So that interval's bend is also limited by a row half its length
 * away.
 */
function limitByFarRows(
  record: CheckedRecord,
  bend: number,
  k: number,
  first: number,
  last: number,
): number {
  const { t } = record;
  const reach = (t[k + 1] - t[k]) / 2;
  if (k > first) {
    if (t[k] - t[k - 1] >= reach) return bend;
    const before = rowFrom(t, t[k] - reach) - 1;
    bend = minmod(bend, bendThrough(record, Math.max(first, before), k, k + 1));
    if (before >= first) return bend;
  }
  const farthest = Math.max(t[k] - t[first], t[last] - t[k + 1]);
  if (farthest < LEAST_REACH * (t[k + 1] - t[k])) return 0;
  if (k + 1 === last) return bend;
  const after = Math.max(k + 2, Math.min(last, rowFrom(t, t[k + 1] + reach)));
  return minmod(bend, bendThrough(record, k, k + 1, after));
}

/** Sets the tilts of the intervals between the rows `first` and `last`, whose times rise. */
function bendRun(
  record: CheckedRecord,
  first: number,
  last: number,
  limited: boolean,
  tilt: Float64Array,
): void {
  const { t } = record;
  let own = bendThrough(record, first, first + 1, first + 2);
  // The first two intervals have no earlier bend to compare with, and take the next.
  let other = last - first > 2 ? bendThrough(record, first + 1, first + 2, first + 3) : own;
  for (let k = first; k < last; k++) {
    if (k > first + 1) {
      other = own;
      own = bendThrough(record, k - 1, k, k + 1);
    }
    const bend = limited ? limitByFarRows(record, minmod(own, other), k, first, last) : own;
    const length = t[k + 1] - t[k];
    tilt[k] = 2 * bend * length * length;
  }
}

/** The tilts of the slope, as `Pieces` has them, of parabolas through each interval and the row before it. */
export function parabolaTilts(record: CheckedRecord, limited: boolean): Float64Array {
  const { t } = record;
  const tilt = new Float64Array(t.length - 1);
  for (let first = 0, last = 0; last < t.length; last++) {
    if (last + 1 < t.length && t[last + 1] > t[last]) continue;
    if (last - first > 1) bendRun(record, first, last, limited, tilt);
    first = last + 1;
  }
  return tilt;
}

/** Whether all rows lie on one parabola to round-off, and there are at least four distinct ones. */
export function isParabola(record: CheckedRecord): boolean {
  const { t, y } = record;
  const last = t.length - 1;
  const least = LEAST_DISTANCE * (t[last] - t[0]);
  let distinct = 1;
  for (let j = 1; j <= last && distinct < 4; j++) if (t[j] - t[j - 1] > least) distinct++;
  if (distinct < 4) return false;
  const middle = Math.min(rowFrom(t, t[0] / 2 + t[last] / 2), last - 1);
  const [slope, bend] = [(y[last] - y[0]) / (t[last] - t[0]), bendThrough(record, 0, middle, last)];
  const slack = 64 * Number.EPSILON * maxAbs(y);
  return y.every(
    (value, j) =>
      Math.abs(y[0] + (t[j] - t[0]) * (slope + bend * (t[j] - t[last])) - value) <= slack,
  );
}

/**
 * While the rows are monotone, limits the tilts so that no parabola leaves a constant start or
 * turns back before the rows do. Returns 1 if the rows never fall, -1 if they never rise, and
 * otherwise 0.
 */
export function keepDirection(rises: Float64Array, tilt?: Float64Array): number {
  let direction = 0;
  for (let k = 0; k < rises.length; k++) {
    direction ||= Math.sign(rises[k]);
    if (direction * rises[k] < 0) return 0;
    if (!tilt || direction * rises[k + 1] < 0) continue;
    if (direction === 0 || direction * (2 * rises[k] + tilt[k]) < 0) tilt[k] = -2 * rises[k];
  }
  return direction;
}

/** The slope at the end of the last interval before each row; at the first row, that which follows it. */
export function slopesAtRows(
  t: Float64Array,
  area: Float64Array,
  tilt?: Float64Array,
): Float64Array {
  const slopes = new Float64Array(t.length);
  slopes[0] = firstSlope(t, area, tilt);
  for (let k = 0; k < area.length; k++) {
    const length = t[k + 1] - t[k];
    slopes[k + 1] = length > 0 ? (area[k] + (tilt?.[k] ?? 0) / 2) / length : slopes[k];
  }
  return slopes;
}

export function firstSlope(t: Float64Array, area: Float64Array, tilt?: Float64Array): number {
  const k = t.findIndex((time) => time > t[0]) - 1;
  return k < 0 ? 0 : (area[k] - (tilt?.[k] ?? 0) / 2) / (t[k + 1] - t[k]);
}
