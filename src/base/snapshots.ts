// Arrays that one call has done with, for the next to reuse: the first touch of fresh memory can
// cost half as much as a whole inversion.
import { lower } from './cures.js';
import { VolterraError } from './errors.js';

/** The most arrays kept: enough for two operands and two results. */
const MOST_SPARES = 4;
/** The allocator reuses shorter arrays by itself. */
const SHORTEST_SPARE = 2 ** 10;

/** Held weakly, so that an idle library keeps nothing. */
let spares: WeakRef<Float64Array[]> | undefined;

/** An array for the caller. Running out of memory is the library's error, not a RangeError. */
export function resultArray(length: number): Float64Array {
  try {
    return new Float64Array(length);
  } catch (cause) {
    const message = `there is no memory for an array of ${length} numbers`;
    throw new VolterraError('SIZE_LIMIT', message, { cause, cures: [lower('steps')] });
  }
}

/** An array with a buffer of its own, which holds whatever was there before. It need not be given back. */
export function borrowDoubles(length: number): Float64Array {
  const kept = (length >= SHORTEST_SPARE && spares?.deref()) || [];
  const index = kept.findIndex((spare) => spare.length === length);
  return index < 0 ? resultArray(length) : kept.splice(index, 1)[0];
}

/** Nothing may use these arrays afterwards, and no user may have seen them. */
export function giveBack(...arrays: readonly (Float64Array | undefined)[]): void {
  for (const values of arrays) {
    if (!values || values.length < SHORTEST_SPARE) continue;
    if (values.byteLength !== values.buffer.byteLength) continue;
    let kept = spares?.deref();
    if (!kept) spares = new WeakRef((kept = []));
    if (kept.push(values) > MOST_SPARES) kept.shift();
  }
}
