// Moves vectors between doubles on the host and scaled rows on the device.
import { maxAbs } from '../../base/arrays.js';
import { fillFrom, type Sequence } from '../../base/sequence.js';
import { resultArray } from '../../base/snapshots.js';
import { exponentOf, joinInto, splitInto } from './numbers.js';
import type { Span } from './readback.js';
import type { Recorder } from './recorder.js';
import { PEAK_EXPONENT, type GpuVector } from './vector.js';

/** Entries converted between two checks of the abort signal. */
export const CHUNK = 2 ** 16;

async function entriesOf(
  recorder: Recorder,
  sequence: Sequence,
  count: number,
): Promise<Float64Array> {
  if (sequence.values && sequence.count >= count) return sequence.values.subarray(0, count);
  const entries = new Float64Array(count);
  for (let start = 0; start < count; start += CHUNK) {
    fillFrom(sequence, entries.subarray(start, start + CHUNK), start);
    await recorder.task.breathe();
  }
  return entries;
}

export async function uploadRows(
  recorder: Recorder,
  sequences: readonly Sequence[],
  length: number,
): Promise<GpuVector> {
  const { precision, words } = recorder;
  const longest = sequences.reduce((most, sequence) => Math.max(most, sequence.count), 0);
  const count = Math.min(length, longest);
  const data = recorder.lease.allocateForUpload(4 * words * sequences.length * count);
  const exponents = new Int32Array(2 * sequences.length);
  const peaks = new Float32Array(exponents.buffer);
  // Short rows share a write, and long ones take several.
  const chunk = new Float32Array(words * Math.min(2 * CHUNK, sequences.length * count));
  let [written, filled] = [0, 0];
  const flush = (): void => {
    if (filled > 0) recorder.write(data, written, chunk.subarray(0, filled));
    [written, filled] = [written + filled, 0];
  };
  for (const [row, sequence] of sequences.entries()) {
    const entries = await entriesOf(recorder, sequence, count);
    const peak = maxAbs(entries);
    const usable = peak > 0 && peak < Infinity;
    exponents[2 * row] = exponentOf(peak) - PEAK_EXPONENT;
    peaks[2 * row + 1] = 2 ** PEAK_EXPONENT;
    for (let start = 0; start < count; start += CHUNK) {
      const part = entries.subarray(start, start + CHUNK);
      if (usable) splitInto(chunk, part, -exponents[2 * row], { precision, start: filled });
      else chunk.fill(0, filled, filled + words * part.length);
      filled += words * part.length;
      if (filled < words * CHUNK) continue;
      flush();
      await recorder.task.breathe();
    }
  }
  flush();
  return { data, scales: recorder.upload(exponents), length, offset: 0, stride: count, count };
}

export function scalesSpan(x: GpuVector, rows: number): Span {
  return { from: x.scales, start: 0, count: x.stride === 0 ? 2 : 2 * rows };
}

/** A row's exponent, from the words of `scalesSpan`. NaN for a row that is not finite. */
export function rowExponent(x: GpuVector, scales: Float32Array, row: number): number {
  const stored = x.stride === 0 ? 0 : row;
  const exponent = new Int32Array(scales.buffer, scales.byteOffset + 8 * stored, 1)[0];
  return Number.isFinite(scales[2 * stored + 1]) && exponent < 2046 ? exponent : NaN;
}

export function downloadRows(
  recorder: Recorder,
  x: GpuVector,
  rows: number,
  count: number,
): Promise<Float64Array[]> {
  const { precision, words } = recorder;
  const stored = Math.min(count, x.count);
  const span = {
    from: x.data,
    start: words * x.offset,
    count: stored && words * ((rows - 1) * x.stride + stored),
  };
  return recorder.download([scalesSpan(x, rows), span], ([scales, data]) =>
    Array.from({ length: rows }, (_, row) => {
      const values = resultArray(count);
      const layout = { precision, start: words * row * x.stride };
      joinInto(values.subarray(0, stored), data, rowExponent(x, scales, row), layout);
      return values;
    }),
  );
}
