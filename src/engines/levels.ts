// Norms from `levelPeaks`: slot 0 is entry 0, and slot t + 1 is the level [2^t, 2^(t+1)).

export function slotLength(slot: number): number {
  return slot === 0 ? 1 : 2 ** (slot - 1);
}

/** A bound on the 1-norm of the first `slots` slots, which is also the norm of their Toeplitz matrix. */
export function oneNorm(peaks: Float64Array, slots = peaks.length): number {
  let sum = slots > 0 ? peaks[0] : 0;
  for (let slot = 1, length = 1; slot < slots; slot++, length *= 2) sum += peaks[slot] * length;
  return sum;
}

/** The largest peak up to each slot. */
export function prefixMaxima(peaks: Float64Array, start: number): Float64Array {
  let largest = start;
  return peaks.map((peak) => (largest = Math.max(largest, peak)));
}
