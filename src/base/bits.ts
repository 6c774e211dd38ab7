// Indices pass 2^31, so none of this uses the 32-bit shift operators.

export const MAX_STEPS = 2 ** 50;

/** Longest vector that full format holds, and that `toArray()` expands. */
export const MAX_FULL_LENGTH = 2 ** 25;

/** The smallest d with 2^d ≥ count. */
export function bitsFor(count: number): number {
  let bits = 0;
  for (let length = 1; length < count; length *= 2) bits++;
  return bits;
}

export function ceilPowerOfTwo(count: number): number {
  return 2 ** bitsFor(count);
}

export function isPowerOfTwo(count: number): boolean {
  return ceilPowerOfTwo(count) === count;
}
