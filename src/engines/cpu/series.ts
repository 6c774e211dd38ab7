// Products and inverses of real power series.
import type { Work } from '../../base/work.js';
import {
  MIN_LENGTH,
  multiplyBySpectrum,
  NONE,
  prepareSpectrum,
  RIGHT_ANGLE,
  type Spectrum,
} from './fft.js';
import { copy, inPieces } from './pieces.js';
import { substitute } from '../../math/plain-series.js';
import { allocateForTransform, transformInPlace } from './transform.js';
import { allocateVector, type CpuVector, storedWhole } from './vectors.js';
import type { Workspace } from './workspace.js';

export type CpuKernel = Spectrum;

export function* prepare(space: Workspace, kernel: CpuVector): Work<CpuKernel> {
  const whole = yield* storedWhole(space, kernel, Math.max(MIN_LENGTH, kernel.length));
  const spectrum = yield* prepareSpectrum(
    space,
    { re: whole.address, im: NONE },
    whole.length,
    RIGHT_ANGLE,
  );
  space.release(whole.block);
  return spectrum;
}

/** `length` entries of factor · (kernel ∗ x) from `start` on: either half, or both. */
export function* product(
  space: Workspace,
  kernel: CpuKernel,
  x: CpuVector,
  start: number,
  length: number,
  factor = 1,
): Work<CpuVector> {
  const half = kernel.length;
  const hasUpper = x.stored > half;
  const input = yield* storedWhole(space, x, hasUpper ? 2 * half : half);
  const out = allocateVector(space, Math.max(half, length));
  const upperOnly = start === half;
  yield* multiplyBySpectrum(
    space,
    kernel,
    { re: input.address, im: hasUpper ? input.address + 8 * half : NONE },
    upperOnly
      ? { re: NONE, im: out.address }
      : { re: out.address, im: length > half ? out.address + 8 * half : NONE },
    factor,
  );
  space.release(input.block);
  // A kernel shorter than the shortest transform was padded, and all its product is in the lower half.
  return { ...out, address: out.address + 8 * (start % half), length, stored: length };
}

export function* invertDirectly(space: Workspace, column: CpuVector): Work<CpuVector> {
  const entries = new Float64Array(column.length);
  entries.set(space.view(column.address, column.stored));
  const inverse = yield* substitute(entries, Float64Array.of(1));
  const out = allocateVector(space, column.length);
  space.view(out.address, out.length).set(inverse);
  return out;
}

export function* invertCirculant(space: Workspace, column: CpuVector): Work<CpuVector> {
  const { length } = column;
  const z = yield* allocateForTransform(space, length);
  yield* copy(space, z.re, column.address, column.stored);
  yield* transformInPlace(space, z, length, false);
  yield* inPieces(length, (from, count) =>
    space.wasm.reciprocate(z.re + 8 * from, z.im + 8 * from, count),
  );
  yield* transformInPlace(space, z, length, true);
  const out = allocateVector(space, length);
  yield* copy(space, out.address, z.re, length);
  space.release(z.block);
  return out;
}
