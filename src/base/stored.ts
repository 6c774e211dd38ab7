// The pieces of a stored solution: doubles as text, and checks of what is read back.
import { allFinite } from './arrays.js';
import { messageOf, VolterraError } from './errors.js';
import { describe } from './validate.js';

/** Doubles in one call of `btoa`: a multiple of 3, so that the pieces join without padding. */
const CHUNK = 3 * 2 ** 9;
const CHUNK_CHARACTERS = (CHUNK * 8 * 4) / 3;
/** In a pattern, a repeat over millions of characters would overflow the stack. */
const NOT_BASE64 = /[^A-Za-z0-9+/]/;

export function damaged(problem: string, cause?: unknown): VolterraError {
  const message = `the stored solution is damaged: ${problem}`;
  return new VolterraError('INVALID_DATA', message, cause ? { cause } : undefined);
}

/** `refusal` makes the error for text that is not JSON. The caller limits the size first. */
export function parseStored(text: string, refusal: typeof damaged): unknown {
  try {
    // Editors on Windows save a byte-order mark.
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (cause) {
    throw refusal(messageOf(cause), cause);
  }
}

/** Base64 of little-endian doubles. Unlike JSON's numbers it keeps -0, and takes half the room. */
export function packDoubles(values: ArrayLike<number>): string {
  const view = new DataView(new ArrayBuffer(8 * Math.min(CHUNK, values.length)));
  const pieces: string[] = [];
  for (let start = 0; start < values.length; start += CHUNK) {
    const count = Math.min(CHUNK, values.length - start);
    for (let j = 0; j < count; j++) view.setFloat64(8 * j, values[start + j], true);
    const bytes = new Uint8Array(view.buffer, 0, 8 * count);
    pieces.push(btoa(Reflect.apply(String.fromCharCode, undefined, bytes) as string));
  }
  return pieces.join('');
}

/** Finite numbers; exactly `count` of them, if that is given. */
export function unpackDoubles(name: string, text: unknown, count?: number): Float64Array {
  if (typeof text !== 'string') throw damaged(`${name} is ${describe(text)}, not text`);
  const padding = text.endsWith('==') ? 2 : text.endsWith('=') ? 1 : 0;
  const length = ((text.length / 4) * 3 - padding) / 8;
  const body = text.slice(0, text.length - padding);
  if (text.length % 4 !== 0 || !Number.isInteger(length) || NOT_BASE64.test(body))
    throw damaged(`${name} is not doubles in base64`);
  if (count !== undefined && length !== count)
    throw damaged(`${name} holds ${length} numbers, not ${count}`);
  const values = new Float64Array(length);
  const view = new DataView(new ArrayBuffer(8 * Math.min(CHUNK, length)));
  for (let piece = 0; piece * CHUNK < length; piece++) {
    const bytes = atob(text.slice(piece * CHUNK_CHARACTERS, (piece + 1) * CHUNK_CHARACTERS));
    for (let i = 0; i < bytes.length; i++) view.setUint8(i, bytes.charCodeAt(i));
    for (let j = 0; j < bytes.length / 8; j++)
      values[piece * CHUNK + j] = view.getFloat64(8 * j, true);
  }
  if (!allFinite(values)) throw damaged(`${name} holds a number that is not finite`);
  return values;
}

export function storedObject(name: string, value: unknown): Readonly<Record<string, unknown>> {
  if (typeof value === 'object' && value !== null && !Array.isArray(value))
    return value as Record<string, unknown>;
  throw damaged(`${name} is ${describe(value)}, not an object`);
}

export function storedArray(name: string, value: unknown, min: number, max: number): unknown[] {
  if (Array.isArray(value) && value.length >= min && value.length <= max) return Array.from(value);
  throw damaged(`${name} must be an array of ${min} to ${max} entries, and is ${describe(value)}`);
}

export function storedNumber(
  name: string,
  value: unknown,
  min: number,
  max = Number.MAX_VALUE,
): number {
  if (typeof value === 'number' && value >= min && value <= max) return value;
  throw damaged(`${name} must be a number from ${min} to ${max}, and is ${describe(value)}`);
}

export function storedInteger(name: string, value: unknown, min: number, max: number): number {
  if (Number.isInteger(storedNumber(name, value, min, max))) return value as number;
  throw damaged(`${name} must be an integer, and is ${describe(value)}`);
}

export function storedText(name: string, value: unknown): string {
  if (typeof value === 'string') return value;
  throw damaged(`${name} is ${describe(value)}, not text`);
}

export function storedChoice<const T>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw damaged(`${name} is ${describe(value)}, not one of ${choices.map(describe).join(', ')}`);
}
