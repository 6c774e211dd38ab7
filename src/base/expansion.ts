// A smooth sequence by a few hundred coefficients, from which each engine builds its own vector.

/** The first 2^HEAD_BITS entries are listed one by one. */
export const HEAD_BITS = 6;
export const HEAD_LENGTH = 2 ** HEAD_BITS;
/** With a singularity at index 0, the error on a level falls by 3 + √8 a term, which is 4e-19 in all. */
export const TERMS = 24;

/** Adds the real part of (re + i · im) · e^((rate + 2πi · turns) · j) to each entry j ≥ `from`. */
export interface Mode {
  readonly re: number;
  readonly im: number;
  readonly rate: number;
  /** The angle of one step in whole turns, so that the half turn of an alternating mode is exact. */
  readonly turns: number;
  /** A power of two, `HEAD_LENGTH` or more. */
  readonly from: number;
}

/**
 * Entry j is `head[j]` below `HEAD_LENGTH`. On each later level [2^t, 2^(t+1)) it is the modes plus
 * the sum over k < TERMS of coefficients[(t - HEAD_BITS) · TERMS + k] · x^k, where x = j / 2^(t-1) - 3
 * lies in [-1, 1). The terms fall quickly, so Horner's rule is accurate to the size of the level.
 */
export interface Expansion {
  readonly head: Float64Array;
  readonly coefficients: Float64Array;
  readonly modes: readonly Mode[];
  /** The absolute error of each level's polynomial, where it may pass round-off. Nothing finer is worth keeping. */
  readonly errors?: Float64Array;
}

/** On a 64th of a level, eight terms of Taylor's series are exact to round-off. */
const BLOCKS_PER_LEVEL = 64;
/** A shorter block is evaluated directly, since shifting the polynomial to its centre would cost more than it saves. */
const SHORTEST_BLOCK = 4;
/** A mode is computed in full at every multiple of this index, and by a table of its powers in between. */
const MODE_RUN = 128;

/** The t with 2^t ≤ index < 2^(t+1), and -1 for index 0. */
export function levelOf(index: number): number {
  return index < 2 ** 32 ? 31 - Math.clz32(index) : 63 - Math.clz32(index / 2 ** 32);
}

/** The polynomial of the level [2^t, 2^(t+1)) at x. */
export function polynomialAt(coefficients: Float64Array, t: number, x: number): number {
  const first = (t - HEAD_BITS) * TERMS;
  let sum = 0;
  for (let k = first + TERMS - 1; k >= first; k--) sum = sum * x + coefficients[k];
  return sum;
}

/** The real and imaginary parts of e^((rate + 2πi · turns) · index). */
export function modePower({ rate, turns }: Mode, index: number): [number, number] {
  const [size, angle] = [Math.exp(rate * index), 2 * Math.PI * ((turns * index) % 1)];
  return [size * Math.cos(angle), size * Math.sin(angle)];
}

export function modesAt(modes: readonly Mode[], index: number): number {
  let sum = 0;
  for (const mode of modes) {
    if (index < mode.from) continue;
    const [re, im] = modePower(mode, index);
    sum += mode.re * re - mode.im * im;
  }
  return sum;
}

export function expansionAt({ head, coefficients, modes }: Expansion, index: number): number {
  if (index < HEAD_LENGTH) return head[index];
  const t = levelOf(index);
  return polynomialAt(coefficients, t, index / 2 ** (t - 1) - 3) + modesAt(modes, index);
}

/** Sets out[from] to out[to - 1] from eight terms of Taylor's series about x, at x + offset, x + offset + step, ... */
function fillBlock(
  coefficients: Float64Array,
  first: number,
  x: number,
  out: Float64Array,
  from: number,
  to: number,
  offset: number,
  step: number,
): void {
  // Horner's rule for all eight at once: no line waits for the one before it.
  // prettier-ignore
  let c0 = 0, c1 = 0, c2 = 0, c3 = 0, c4 = 0, c5 = 0, c6 = 0, c7 = 0;
  for (let k = first + TERMS - 1; k >= first; k--) {
    c7 = c7 * x + c6;
    c6 = c6 * x + c5;
    c5 = c5 * x + c4;
    c4 = c4 * x + c3;
    c3 = c3 * x + c2;
    c2 = c2 * x + c1;
    c1 = c1 * x + c0;
    c0 = c0 * x + coefficients[k];
  }
  for (let i = from, u = offset; i < to; i++, u += step) {
    const square = u * u;
    const upper = c4 + c5 * u + square * (c6 + c7 * u);
    out[i] = c0 + (c1 * u + square * (c2 + c3 * u + square * upper));
  }
}

/** Sets `out` to the polynomials' values from `start` ≥ HEAD_LENGTH on. Blocks are aligned, so no value depends on `start`. */
export function fillPolynomials(
  coefficients: Float64Array,
  out: Float64Array,
  start: number,
): void {
  for (let i = 0; i < out.length;) {
    const t = levelOf(start + i);
    const half = 2 ** (t - 1);
    const [block, end] = [(2 * half) / BLOCKS_PER_LEVEL, Math.min(out.length, 4 * half - start)];
    if (block < SHORTEST_BLOCK) {
      for (; i < end; i++) out[i] = polynomialAt(coefficients, t, (start + i) / half - 3);
    }
    while (i < end) {
      const middle = (Math.floor((start + i) / block) + 0.5) * block;
      const x = middle / half - 3;
      const to = Math.min(end, middle + block / 2 - start);
      fillBlock(
        coefficients,
        (t - HEAD_BITS) * TERMS,
        x,
        out,
        i,
        to,
        (start + i - middle) / half,
        1 / half,
      );
      i = to;
    }
  }
}

/** A function that adds the mode to `out`, which holds the entries from `start` on. */
function modeAdder(mode: Mode): (out: Float64Array, start: number) => void {
  const table = new Float64Array(2 * MODE_RUN);
  for (let j = 0; j < MODE_RUN; j++) table.set(modePower(mode, j), 2 * j);
  return (out, start) => {
    for (let i = Math.max(0, mode.from - start); i < out.length;) {
      const offset = (start + i) % MODE_RUN;
      const [x, y] = modePower(mode, start + i - offset);
      const [re, im] = [mode.re * x - mode.im * y, mode.re * y + mode.im * x];
      if (re === 0 && im === 0) return;
      const end = Math.min(out.length, i + MODE_RUN - offset);
      for (let k = 2 * offset; i < end; i++, k += 2) out[i] += re * table[k] - im * table[k + 1];
    }
  };
}

/** A function that sets `out` to the entries from `start` on. */
export function expansionFiller(expansion: Expansion): (out: Float64Array, start: number) => void {
  const adders = expansion.modes.map(modeAdder);
  return (out, start) => {
    const listed = expansion.head.subarray(start, start + out.length);
    out.set(listed);
    fillPolynomials(expansion.coefficients, out.subarray(listed.length), start + listed.length);
    for (const add of adders) add(out, start);
  };
}
