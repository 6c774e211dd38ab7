// A real vector's spectrum mirrors itself. Keeping the lower half puts all its fine structure at
// index 0, where rounding is accurate level by level.
import type { Work } from '../../base/work.js';
import { fourierPart } from './fourier.js';
import type { SketchSettings } from './product.js';
import { norm, roundFrobenius } from './round-frobenius.js';
import { add, constantTrain, dot, entry, pad, rankOneCore, subtrain, type Train } from './train.js';

export interface ComplexTrain {
  readonly re: Train;
  readonly im: Train;
}

/** Frequencies 0 to n/2 - 1, and the real value at n/2. */
export interface HalfSpectrum extends ComplexTrain {
  readonly nyquist: number;
}

/** Errors add up over the bonds, so each bond gets this share of the error allowed in the 2-norm. */
export const THRESHOLD_SHARE = 1 / 20;

/** even, odd, even, odd, ... */
function alternating(even: number, odd: number, bits: number): Train {
  return [rankOneCore(even, odd), ...constantTrain(1, bits - 1)];
}

/** `error` is the 2-norm of what does not matter in x. */
export function* toHalfSpectrum(
  x: Train,
  error: number,
  settings: SketchSettings,
): Work<HalfSpectrum> {
  const lower = {
    ...settings,
    size: yield* norm(x),
    absolute: () => THRESHOLD_SHARE * error,
    lowerHalf: true,
  };
  return {
    re: subtrain(yield* fourierPart(x, 're', 1, lower), x.length - 1, 0),
    im: subtrain(yield* fourierPart(x, 'im', 1, lower), x.length - 1, 0),
    nyquist: dot(x, alternating(1, -1, x.length)),
  };
}

/** `error` is the 2-norm of the error allowed in the result. */
export function* fromHalfSpectrum(
  { re, im, nyquist }: HalfSpectrum,
  error: number,
  settings: SketchSettings,
): Work<Train> {
  const bits = re.length + 1;
  const n = 2 ** bits;
  const size = Math.hypot(yield* norm(re), yield* norm(im));
  const whole = { ...settings, size, absolute: () => (THRESHOLD_SHARE * error) / Math.sqrt(n) };
  const cosines = yield* fourierPart(pad(re, bits), 're', 2 / n, whole);
  const sines = yield* fourierPart(pad(im, bits), 'im', 2 / n, whole);
  // Frequencies 0 and n/2 have no mirror image, so they count once.
  const mean = entry(re, 0);
  const ends = alternating((nyquist - mean) / n, (-nyquist - mean) / n, bits);
  return yield* roundFrobenius(add(cosines, sines, ends), 1, settings.maxRank, error);
}
