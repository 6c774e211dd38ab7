/** Held weakly, so that an idle library keeps nothing. */
let spare: WeakRef<ArrayBuffer> | undefined;

/**
 * Room for a call's copy of its input, which the next call reuses once `giveBack` is called.
 * The first touch of fresh memory can cost a quarter as much as a whole inversion.
 */
export function borrowDoubles(length: number): Float64Array {
  const buffer = spare?.deref();
  if (!buffer || buffer.byteLength < 8 * length) return new Float64Array(length);
  spare = undefined;
  return new Float64Array(buffer, 0, length);
}

export function giveBack(values: Float64Array): void {
  spare = new WeakRef(values.buffer as ArrayBuffer);
}
