// b - A y with far more digits than a double has, in O(n log n). The operands are cut into slices of
// small integers, whose convolutions a transform gives exactly after rounding (Ozaki's scheme).
import { maxAbs, powerOfTwoNear } from '../../base/arrays.js';
import { bitsFor } from '../../base/bits.js';
import type { Task } from '../../base/task.js';
import { finishWith, type Work } from '../../base/work.js';
import { inPieces } from '../../engines/cpu/pieces.js';
import { productError, sumError } from '../../math/rounding-errors.js';

/** Entry j is high[j] + low[j]. */
export interface Extended {
  readonly high: Float64Array;
  readonly low: Float64Array;
}

/** The first entries of a convolution, in ordinary precision. */
export type Multiply = (a: Float64Array, b: Float64Array) => Promise<Float64Array>;

/** Of a double's 53 bits, these keep a transform's error on integers well below one half. */
const GUARD_BITS = 7;
/** The running power is kept above this, so that its low part stays a normal number. */
const RESCALE = 2 ** -64;

/** Entry j times ratio^j, in two doubles: rounding a matrix's entries would change its inverse. */
export function* timesPowers(values: Float64Array, ratio: number): Work<Extended> {
  const [high, low] = [values.slice(), new Float64Array(values.length)];
  // ratio^j is (power + lost) · root².
  let [power, lost, root] = [1, 0, 1];
  yield* inPieces(ratio === 1 ? 0 : values.length, (from, count) => {
    for (let j = from; j < from + count; j++) {
      const value = values[j] * root * root;
      high[j] = value * power;
      low[j] = productError(value, power, high[j]) + value * lost;
      const next = power * ratio;
      const rest = productError(power, ratio, next) + lost * ratio;
      power = next + rest;
      lost = next - power + rest;
      while (power > 0 && power < RESCALE) {
        [power, lost, root] = [power / RESCALE, lost / RESCALE, root * Math.sqrt(RESCALE)];
      }
    }
  });
  return { high, low };
}

/** x = unit · (first + second / base + rest / base), where `first` and `second` are integers up to the base. */
interface Slices {
  readonly unit: number;
  readonly first: Float64Array;
  readonly second: Float64Array;
  readonly rest: Float64Array;
}

function* slicesOf({ high, low }: Extended, base: number): Work<Slices> {
  const size = powerOfTwoNear(maxAbs(high));
  const [first, second, rest] = [0, 1, 2].map(() => new Float64Array(high.length));
  yield* inPieces(high.length, (from, count) => {
    for (let j = from; j < from + count; j++) {
      const scaled = (high[j] / size) * base;
      first[j] = Math.round(scaled);
      const fraction = (scaled - first[j]) * base;
      second[j] = Math.round(fraction);
      rest[j] = fraction - second[j] + (low[j] / size) * base * base;
    }
  });
  return { unit: size / base, first, second, rest };
}

/** Its error is that of an ordinary product times n / 2^46. */
export async function exactResidual(
  column: Extended,
  rhs: Extended,
  y: Extended,
  multiply: Multiply,
  task: Task,
): Promise<Float64Array> {
  const base = 2 ** Math.floor((53 - GUARD_BITS - bitsFor(y.high.length)) / 2);
  const a = await finishWith(task, slicesOf(column, base));
  const x = await finishWith(task, slicesOf(y, base));
  const [sums, lost] = [rhs.high.slice(), rhs.low.slice()];
  const subtract = async (
    left: Float64Array,
    right: Float64Array,
    weight: number,
    integral: boolean,
  ): Promise<void> => {
    const product = await multiply(left, right);
    const factor = -weight * (a.unit * x.unit);
    for (let j = 0; j < sums.length; j++) {
      const term = factor * (integral ? Math.round(product[j]) : product[j]);
      const next = sums[j] + term;
      lost[j] += sumError(sums[j], term, next);
      sums[j] = next;
    }
  };
  const belowFirst = ({ second, rest }: Slices): Float64Array =>
    second.map((value, j) => value + rest[j]);
  await subtract(a.first, x.first, 1, true);
  await subtract(a.first, x.second, 1 / base, true);
  await subtract(a.second, x.first, 1 / base, true);
  await subtract(a.first, x.rest, 1 / base, false);
  await subtract(a.rest, x.first, 1 / base, false);
  await subtract(belowFirst(a), belowFirst(x), 1 / base ** 2, false);
  return sums.map((sum, j) => sum + lost[j]);
}
