// What the operators on records integrate: a function that is a straight line on each interval.
import { VolterraError } from '../../base/errors.js';

/**
 * On the interval from t[k] to t[k+1], of length h, the function has the integral area[k], and it
 * rises by tilt[k] / h. An interval of no length with an area is an impulse: the slope of a jump.
 */
export interface Pieces {
  readonly t: Float64Array;
  readonly area: Float64Array;
  /** Zero throughout if absent. */
  readonly tilt?: Float64Array;
}

/** The square of a shorter interval's reciprocal, in units of the span, would overflow. */
const SHORTEST_SHARE = 1e-140;

/** The shortest interval that is not a jump. */
export function shortestInterval(t: Float64Array): number {
  const span = t[t.length - 1] - t[0];
  let shortest = span;
  for (let j = 1; j < t.length; j++) {
    const length = t[j] - t[j - 1];
    if (length > 0 && length < shortest) shortest = length;
  }
  if (shortest >= SHORTEST_SHARE * span) return shortest;
  throw new VolterraError(
    'SIZE_LIMIT',
    `two times differ by less than ${SHORTEST_SHARE} of the record's span; make them equal, which means a jump`,
  );
}

/** The straight lines through the rows. */
export function linesThrough(t: Float64Array, y: Float64Array): Pieces {
  const [area, tilt] = [new Float64Array(t.length - 1), new Float64Array(t.length - 1)];
  for (let k = 0; k < area.length; k++) {
    const length = t[k + 1] - t[k];
    area[k] = (length * (y[k] + y[k + 1])) / 2;
    tilt[k] = length * (y[k + 1] - y[k]);
  }
  return { t, area, tilt };
}

export function risesOf(y: Float64Array): Float64Array {
  const rises = new Float64Array(y.length - 1);
  for (let k = 0; k < rises.length; k++) rises[k] = y[k + 1] - y[k];
  return rises;
}

/** The same function with a knot at each of `times`, which do not fall, and the numbers of those knots. */
export function splitAt(
  whole: Pieces,
  times: Float64Array,
): { pieces: Pieces; knots: Uint32Array } {
  const most = whole.area.length + times.length;
  const [t, area, tilt] = [most + 1, most, most].map((length) => new Float64Array(length));
  const knots = new Uint32Array(times.length);
  t[0] = whole.t[0];
  let [count, next] = [0, 0];
  for (let k = 0; next < times.length; k++) {
    while (times[next] === t[count]) knots[next++] = count;
    if (k === whole.area.length) break;
    const [start, end] = [whole.t[k], whole.t[k + 1]];
    const [wholeArea, wholeTilt] = [whole.area[k], whole.tilt?.[k] ?? 0];
    const extendTo = (time: number): void => {
      const share = end === start ? 1 : (time - t[count]) / (end - start);
      const offset = share === 1 ? 0 : (t[count] - start - (end - time)) / (2 * (end - start));
      area[count] = share * (wholeArea + offset * wholeTilt);
      tilt[count] = share * share * wholeTilt;
      t[++count] = time;
    };
    while (times[next] < end) {
      if (times[next] > t[count]) extendTo(times[next]);
      knots[next++] = count;
    }
    extendTo(end);
  }
  const pieces = {
    t: t.subarray(0, count + 1),
    area: area.subarray(0, count),
    tilt: tilt.subarray(0, count),
  };
  return { pieces, knots };
}
