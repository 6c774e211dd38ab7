// Writes rows that are on the device as plain f32 into a buffer of the caller's.
import { dispatchEachEntry, uploadPowers } from './elementwise.js';
import type { Binding } from './launches.js';
import { bindingBytes } from './limits.js';
import type { Recorder } from './recorder.js';
import { viewParams, type GpuVector } from './vector.js';

/** Entry j of a row, times e^(growth · j), goes to word `place` + j, for start ≤ j < end. */
export interface Stretch {
  readonly row: number;
  readonly start: number;
  readonly end: number;
  readonly growth: number;
  readonly place: number;
}

/** Added to the exponents that the kernel records, so that they are positive. */
const BIAS = 2 ** 16;
/** A binding starts at a multiple of 256 bytes. */
const ALIGNMENT_WORDS = 64;

function writeWindow(
  recorder: Recorder,
  x: GpuVector,
  stretches: readonly Stretch[],
  window: Required<Binding>,
): Promise<number[]> {
  const rates = stretches.map(({ growth }) => growth);
  const grows = rates.some((rate) => rate !== 0);
  const powers = uploadPowers(recorder, grows ? rates : [], x.count);
  const words = stretches.flatMap(({ row, start, end, place }) => [
    row,
    start,
    end,
    place - window.offset / 4,
  ]);
  const table = recorder.upload(Uint32Array.from(words));
  const noted = recorder.zeros(4 * stretches.length);
  dispatchEachEntry(recorder, {
    files: ['powers', 'write-f32'],
    constants: { BIAS },
    rows: stretches.length,
    length: x.length,
    params: [...viewParams(x), ...powers.params],
    outputs: [noted, window],
    inputs: [x.data, x.scales, powers.table, table],
  });
  const span = { from: noted, start: 0, count: stretches.length };
  const exponents = recorder.download([span], ([{ buffer, byteOffset, length }]) =>
    Array.from(new Uint32Array(buffer, byteOffset, length), (biased) =>
      biased === 0 ? -Infinity : biased - BIAS,
    ),
  );
  recorder.lease.release(powers.table, table, noted);
  return exponents;
}

/**
 * Gives the binary exponent of each stretch's largest value; values past the range of f32 are left
 * out. The stretches lie in order of `place`, and the target holds zeros there.
 */
export async function writeF32(
  recorder: Recorder,
  x: GpuVector,
  stretches: readonly Stretch[],
  buffer: GPUBuffer,
): Promise<number[]> {
  const capacity = bindingBytes(recorder.limits) / 4;
  const windows: Promise<number[]>[] = [];
  for (let from = 0, to = 1; from < stretches.length; from = to++) {
    const first = stretches[from].place - (stretches[from].place % ALIGNMENT_WORDS);
    const wordsUpTo = (index: number): number =>
      stretches[index].place + stretches[index].end - first;
    while (to < stretches.length && wordsUpTo(to) <= capacity) to++;
    const window = { buffer, offset: 4 * first, size: 4 * wordsUpTo(to - 1) };
    windows.push(writeWindow(recorder, x, stretches.slice(from, to), window));
  }
  return (await Promise.all(windows)).flat();
}
