// Where a smooth function crosses a threshold: sample it, add the peaks between the samples so that it
// is monotonic from each point to the next, and bisect.
import { seededRandom } from '../base/random.js';

/** Samples that miss an oscillation turn at two of every three. With this many a turn, they follow it. */
export const SAMPLES_A_TURN = 4;
/** A sample this close to each end gives the slope there, so that a peak next to an end shows as a turn. */
const NEAR_END = 2 ** -20;
const GOLDEN = (3 - Math.sqrt(5)) / 2;
/** These shrink a bracket to 4e-9, within which a smooth peak is flat to round-off. */
const GOLDEN_STEPS = 40;

/** About `count` rising places from 0 to 1. They are uneven, or a fast oscillation could pass for a slow one. */
export function samplePlaces(count: number): Float64Array {
  const random = seededRandom(count);
  const places = new Float64Array(count + 4);
  for (let j = 0; j < count; j++) places[j + 2] = (j + 0.1 + 0.8 * random()) / count;
  const near = Math.min(NEAR_END, 0.01 / count);
  places[1] = near;
  places.set([1 - near, 1], count + 2);
  return places;
}

/** The indices of the samples that lie above or below both neighbours, by more than round-off. */
export function turnsOf(values: Float64Array): number[] {
  const turns: number[] = [];
  for (let j = 1; j + 1 < values.length; j++) {
    const [rise, fall] = [values[j] - values[j - 1], values[j] - values[j + 1]];
    const clear = Math.abs(rise + fall) > 8 * Number.EPSILON * Math.abs(values[j]);
    if (clear && Math.sign(rise) !== -Math.sign(fall)) turns.push(j);
  }
  return turns;
}

/** The place of the peak or trough of f near the turn j of its samples, by golden section. */
export function peakNear(
  f: (x: number) => number,
  places: ArrayLike<number>,
  values: Float64Array,
  j: number,
): number {
  const sign = Math.sign(2 * values[j] - values[j - 1] - values[j + 1]);
  let [low, best, high] = [places[j - 1], places[j], places[j + 1]];
  let height = sign * values[j];
  for (let k = 0; k < GOLDEN_STEPS; k++) {
    const x = best + GOLDEN * (high - best > best - low ? high - best : low - best);
    const value = sign * f(x);
    if (value > height) {
      if (x > best) low = best;
      else high = best;
      best = x;
      height = value;
    } else if (x > best) high = x;
    else low = x;
  }
  return best;
}

/** Bisects from `low`, where the test fails, and `high`, where it holds, to neighbouring doubles or to `within`. */
export function bracketChange(
  holds: (x: number) => boolean,
  low: number,
  high: number,
  within = 0,
): [before: number, after: number] {
  for (;;) {
    const middle = low + (high - low) / 2;
    if (middle === low || middle === high || high - low <= within) return [low, high];
    if (holds(middle)) high = middle;
    else low = middle;
  }
}
