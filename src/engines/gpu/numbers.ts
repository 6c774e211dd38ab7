// Between doubles and what the device holds: one f32 a number, or two.

export type Precision = 'double' | 'single';

/** f32 words in one real number. */
export const WORDS = { double: 2, single: 1 } as const;

/** The error of one product, relative to its operands. */
export const ROUNDOFF = { double: 2 ** -47, single: 2 ** -23 } as const;

/** Exponents that stand for zero and for values that are not finite. Their sum still reads as not finite, so that 0 · ∞ does. */
export const ZERO_EXPONENT = -(2 ** 20);
export const NOT_FINITE_EXPONENT = 2 ** 24;

export function exponentOf(size: number): number {
  if (!Number.isFinite(size)) return NOT_FINITE_EXPONENT;
  return size === 0 ? ZERO_EXPONENT : Math.floor(Math.log2(Math.abs(size)));
}

/** Two factors of 2^exponent, which alone may leave the range of doubles. */
function halves(exponent: number): [number, number] {
  const half = Math.trunc(exponent / 2);
  return [2 ** half, 2 ** (exponent - half)];
}

export function timesPowerOfTwo(value: number, exponent: number): number {
  const [first, second] = halves(exponent);
  return value * first * second;
}

/** Where numbers lie among f32 words: the first one's word, and the words from one to the next. */
export interface Layout {
  readonly precision: Precision;
  readonly start?: number;
  readonly step?: number;
}

/** Writes values · 2^exponent into `words`. */
export function splitInto(
  words: Float32Array,
  values: Float64Array,
  exponent: number,
  { precision, start = 0, step = WORDS[precision] }: Layout,
): void {
  const [first, second] = halves(exponent);
  if (precision === 'single') {
    for (let j = 0, at = start; j < values.length; j++, at += step) {
      words[at] = values[j] * first * second;
    }
    return;
  }
  for (let j = 0, at = start; j < values.length; j++, at += step) {
    const value = values[j] * first * second;
    const high = Math.fround(value);
    words[at] = high;
    words[at + 1] = value - high;
  }
}

/** Fills `values` with the numbers in `words`, times 2^exponent. */
export function joinInto(
  values: Float64Array,
  words: Float32Array,
  exponent: number,
  { precision, start = 0, step = WORDS[precision] }: Layout,
): Float64Array {
  const [first, second] = halves(exponent);
  if (precision === 'single') {
    for (let j = 0, at = start; j < values.length; j++, at += step) {
      values[j] = words[at] * first * second;
    }
    return values;
  }
  for (let j = 0, at = start; j < values.length; j++, at += step) {
    values[j] = (words[at] + words[at + 1]) * first * second;
  }
  return values;
}

/** mantissa · 2^exponent, with the mantissa near 1 or else 0. */
export type Weight = readonly [mantissa: number, exponent: number];

export function weightOf(value: number): Weight {
  const exponent = exponentOf(value);
  return [value !== 0 && Number.isFinite(value) ? timesPowerOfTwo(value, -exponent) : 0, exponent];
}

/** The words of an array of the shaders' `Weight`. */
export function packWeights(weights: readonly Weight[]): Int32Array<ArrayBuffer> {
  const words = new Int32Array(3 * weights.length);
  const floats = new Float32Array(words.buffer);
  weights.forEach(([mantissa, exponent], i) => {
    floats[3 * i] = mantissa;
    floats[3 * i + 1] = mantissa - floats[3 * i];
    words[3 * i + 2] = exponent;
  });
  return words;
}

// ln 2 in two parts. The first has 32 bits, so its products with exponents are exact.
const LN2_HIGH = Math.floor(Math.LN2 * 2 ** 32) / 2 ** 32;
const LN2_LOW = 1.9082149292705877e-10;

/** e^(rate · index), without the error of rounding that product, and at any size. */
export function exponentialWeight(rate: number, index: number): Weight {
  if (index === 0) return [1, 0];
  const exponent = Math.round((rate * index) / Math.LN2);
  if (exponent < ZERO_EXPONENT) return weightOf(0);
  if (!(exponent < -ZERO_EXPONENT)) return weightOf(Infinity);
  const head = Math.fround(rate);
  const rest = head * index - exponent * LN2_HIGH + ((rate - head) * index - exponent * LN2_LOW);
  return [Math.exp(rest), exponent];
}
