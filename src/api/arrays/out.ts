// The option `out`. A result is written there in one go, after everything that can fail, so `out`
// may be an input, and a call that fails leaves it as it was.
import { VolterraError } from '../../base/errors.js';
import { giveBack } from '../../base/snapshots.js';
import { describe, invalid } from '../../base/validate.js';

export function checkOut(name: string, out: unknown, length: number): Float64Array {
  if (out instanceof Float64Array && out.length === length) return out;
  const got = out instanceof Object && 'length' in out ? ` (${out.constructor.name})` : '';
  const message = `${name} must be a Float64Array of ${length} entries; got ${describe(out)}${got}`;
  throw new VolterraError('INVALID_ARGUMENT', message);
}

export function refuseOutForTrains(out: unknown): undefined {
  if (out !== undefined) throw invalid('out', 'left out where the result is a Qtt', out);
}

/** The checked `out` of a call with one result, if it was given. */
export function outFor(out: unknown, length: number, asTrain: boolean): Float64Array | undefined {
  if (asTrain || out === undefined) return refuseOutForTrains(out);
  return checkOut('out', out, length);
}

/** The caller may have transferred or resized the buffer while the call ran, so it is checked again. */
export function writeOut(result: Float64Array, out: Float64Array | undefined): Float64Array {
  if (!out) return result;
  checkOut('out', out, result.length).set(result);
  giveBack(result);
  return out;
}
