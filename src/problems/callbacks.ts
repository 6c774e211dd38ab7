// The user's rhs and jacobian, wrapped so that a throw or a result of the wrong shape names its cause.
import type { Evaluate } from './system.js';
import { advise } from '../base/cures.js';
import { messageOf, VolterraError } from '../base/errors.js';
import { invalid, isArrayOfAnyKind } from '../base/validate.js';
import type { Bandwidths } from '../math/lu.js';

type Callback = (t: number, y: number | Float64Array) => unknown;

/** `memory` becomes the function's third argument. */
export function checkCallback(name: string, f: unknown, memory: unknown): Callback {
  if (typeof f !== 'function') throw invalid(name, 'a function of t and y', f);
  return (t, y) => f(t, y, memory);
}

function call(name: string, f: Callback, t: number, y: number | Float64Array, note = ''): unknown {
  try {
    return f(t, y);
  } catch (cause) {
    const message = `${name} threw at t = ${t}: ${messageOf(cause)}`;
    // Taking a number apart like an array throws a TypeError.
    const explained = cause instanceof TypeError ? message + note : message;
    throw new VolterraError('CALLBACK_FAILED', explained, { cause });
  }
}

/** `whyScalar` is told to a function that seems to have been written for a system. */
export function scalarFunction(name: string, f: Callback, whyScalar?: string): Evaluate {
  const note = whyScalar ? ` (${whyScalar})` : '';
  return (t, y, out) => {
    const value = call(name, f, t, y[0], note);
    if (typeof value !== 'number') throw invalid(`${name} at t = ${t}`, `a number${note}`, value);
    out[0] = value;
  };
}

/** The function gets a copy of y. A write into it, such as a reset or a clamp, could not reach the solution. */
function onCopy(name: string, f: Callback, size: number): (t: number, y: Float64Array) => unknown {
  const argument = new Float64Array(size);
  return (t, y) => {
    for (let i = 0; i < size; i++) argument[i] = y[i];
    const result = call(name, f, t, argument);
    for (let i = 0; i < size; i++) {
      if (argument[i] === y[i] || Number.isNaN(y[i])) continue;
      throw new VolterraError(
        'INVALID_ARGUMENT',
        `${name} wrote into y[${i}] at t = ${t}, which cannot change the solution`,
        { option: name, cures: [advise('leave y as it is, and return a new array')] },
      );
    }
    return result;
  };
}

function checkRow(name: string, t: number, row: unknown, size: number): ArrayLike<unknown> {
  if (isArrayOfAnyKind(row) && row.length === size) return row;
  throw invalid(`${name} at t = ${t}`, `an array of ${size} numbers, like y0`, row);
}

function entryOf(name: string, t: number, row: ArrayLike<unknown>, i: number): number {
  const value = row[i];
  if (typeof value === 'number') return value;
  throw invalid(`entry ${i} of ${name} at t = ${t}`, 'a number', value);
}

export function systemRhs(given: Callback, size: number): Evaluate {
  const f = onCopy('rhs', given, size);
  return (t, y, out) => {
    const rates = checkRow('rhs', t, f(t, y), size);
    for (let i = 0; i < size; i++) out[i] = entryOf('rhs', t, rates, i);
  };
}

/** The rows are whole also with a band, whose entries alone are read. */
export function systemJacobian(given: Callback, size: number, band?: Bandwidths): Evaluate {
  const f = onCopy('jacobian', given, size);
  const name = 'a row of jacobian';
  const [lower, upper] = band ?? [size, size];
  return (t, y, out) => {
    const rows = f(t, y);
    if (!isArrayOfAnyKind(rows) || rows.length !== size) {
      throw invalid(`jacobian at t = ${t}`, `an array of ${size} rows`, rows);
    }
    for (let i = 0; i < size; i++) {
      const row = checkRow(name, t, rows[i], size);
      const at = band ? i * (lower + upper) + lower : i * size;
      const last = Math.min(size - 1, i + upper);
      for (let j = Math.max(0, i - lower); j <= last; j++) out[at + j] = entryOf(name, t, row, j);
    }
  };
}
