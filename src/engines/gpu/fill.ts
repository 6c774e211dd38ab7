// Smooth sequences reach the device as coefficients, and a kernel fills in their entries.
import { maxAbs } from '../../base/arrays.js';
import { bitsFor } from '../../base/bits.js';
import {
  HEAD_BITS,
  HEAD_LENGTH,
  modePower,
  TERMS,
  type Expansion,
  type Mode,
} from '../../base/expansion.js';
import type { Sequence } from '../../base/sequence.js';
import { dispatchEachEntry } from './elementwise.js';
import { exponentOf, ROUNDOFF, splitInto } from './numbers.js';
import type { Recorder } from './recorder.js';
import { newVector, PEAK_EXPONENT, type GpuVector } from './vector.js';

/** Up to this length a sequence is uploaded entry by entry, which takes no more room than its coefficients. */
const LONGEST_LISTED = 256;
/** A mode's power is the product of one tabulated factor for each digit of the index. */
const DIGIT_BITS = 4;
/** The factors of a mode that grows by more than e^80 pass the range of f32. */
const MAX_MODE_GROWTH = 80;

interface Row extends Expansion {
  readonly count: number;
}

/** Undefined where the host has to compute the entries. */
export function expansionsOf(sequences: readonly Sequence[], length: number): Row[] | undefined {
  if (length <= LONGEST_LISTED || !sequences.every((sequence) => sequence.expansion)) return;
  const rows = sequences.flatMap((sequence) => {
    const expansion = sequence.expansion?.(length);
    const count = Math.min(length, sequence.count);
    return expansion?.modes.every(({ rate }) => rate * count <= MAX_MODE_GROWTH)
      ? { ...expansion, count }
      : [];
  });
  return rows.length === sequences.length ? rows : undefined;
}

function valueAtStart(mode: Mode): Float64Array {
  const [re, im] = modePower(mode, mode.from);
  return Float64Array.of(mode.re * re - mode.im * im, mode.re * im + mode.im * re);
}

/** A bound on every entry and on every partial sum of Horner's rule, and the terms that each level needs. */
function measure(row: Row, roundoff: number): { bound: number; terms: number[] } {
  const { head, coefficients, modes, count } = row;
  let bound = maxAbs(head, 0, Math.min(count, HEAD_LENGTH));
  const terms: number[] = [];
  for (let first = 0, start = HEAD_LENGTH; start < count; first += TERMS, start *= 2) {
    let sum = 0;
    for (let k = 0; k < TERMS; k++) sum += Math.abs(coefficients[first + k]);
    let used = TERMS;
    for (let dropped = 0; used > 0; used--) {
      dropped += Math.abs(coefficients[first + used - 1]);
      if (!(dropped <= (roundoff / 16) * sum)) break;
    }
    terms.push(used);
    bound = Math.max(bound, sum);
  }
  for (const mode of modes)
    bound += maxAbs(valueAtStart(mode)) * Math.exp(Math.max(0, mode.rate * (count - mode.from)));
  return { bound, terms };
}

function placeOfLevel(level: number): number {
  return HEAD_LENGTH + level * (TERMS + 1);
}

/** See shaders/fill.wgsl for the layout of a row's table. */
export function fillRows(recorder: Recorder, rows: readonly Row[], length: number): GpuVector {
  const { precision, words } = recorder;
  const bits = bitsFor(length);
  const digits = Math.ceil(bits / DIGIT_BITS);
  const firstMode = placeOfLevel(bits - HEAD_BITS);
  const listed = new Float64Array(firstMode);
  const powers = new Float64Array(2 * digits * 2 ** DIGIT_BITS);
  const modeCount = rows.reduce((most, { modes }) => Math.max(most, modes.length), 0);
  const tableLength = firstMode + modeCount * (3 + powers.length);
  const tables = new Float32Array(words * tableLength * rows.length);
  const headers = new Int32Array(3 * rows.length);

  rows.forEach((row, index) => {
    const { bound, terms } = measure(row, ROUNDOFF[precision]);
    const exponent = exponentOf(bound) - PEAK_EXPONENT;
    headers.set([row.count, exponent, row.modes.length], 3 * index);
    if (!(bound > 0 && bound < Infinity)) return;
    const wordOf = (place: number): number => words * (index * tableLength + place);
    const put = (place: number, values: Float64Array, scale = -exponent): void =>
      splitInto(tables, values, scale, { precision, start: wordOf(place) });
    listed.set(row.head.subarray(0, row.count));
    listed.fill(0, Math.min(row.count, HEAD_LENGTH));
    terms.forEach((used, level) => {
      const place = placeOfLevel(level) + 1;
      for (let k = 0; k < used; k++) listed[place + k] = row.coefficients[level * TERMS + k];
    });
    put(0, listed);
    terms.forEach((used, level) => (tables[wordOf(placeOfLevel(level))] = used));
    row.modes.forEach((mode, m) => {
      const place = firstMode + m * (3 + powers.length);
      tables[wordOf(place)] = Math.min(mode.from, length);
      put(place + 1, valueAtStart(mode));
      for (let k = 0; k < powers.length / 2; k++) {
        const distance = (k % 2 ** DIGIT_BITS) * 2 ** (DIGIT_BITS * (k >> DIGIT_BITS));
        powers.set(distance < row.count ? modePower(mode, distance) : [0, 0], 2 * k);
      }
      put(place + 3, powers, 0);
    });
  });

  const vector = newVector(recorder, rows.length, length);
  const inputs = [recorder.upload(headers), recorder.upload(tables)];
  dispatchEachEntry(recorder, {
    files: ['fill'],
    constants: { HEAD_BITS, TERMS, DIGIT_BITS },
    rows: rows.length,
    length,
    params: [tableLength, firstMode, digits],
    outputs: [vector.scales, vector.data],
    inputs,
    workPerEntry: TERMS,
  });
  recorder.lease.release(...inputs);
  return { ...vector, count: rows.reduce((most, { count }) => Math.max(most, count), 0) };
}
