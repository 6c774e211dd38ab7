// A real vector's spectrum mirrors itself. Keeping the lower half puts all its fine structure at
// index 0, where rounding is accurate level by level.
import type { Work } from '../base/work.js';
import { fourierPart, FOURIER_ROUNDOFF } from './fourier.js';
import type { SketchSettings } from './product.js';
import { norm } from './round-frobenius.js';
import { roundLevels } from './round-levels.js';
import { add, constantTrain, dot, entry, pad, rankOneCore, subtrain, type Train } from './train.js';

export interface ComplexTrain {
  readonly re: Train;
  readonly im: Train;
}

/** Frequencies 0 to n/2 - 1, and the real value at n/2. */
export interface HalfSpectrum extends ComplexTrain {
  readonly nyquist: number;
}

/** even, odd, even, odd, ... */
function alternating(even: number, odd: number, bits: number): Train {
  return [rankOneCore(even, odd), ...constantTrain(1, bits - 1)];
}

export function* toHalfSpectrum(x: Train, settings: SketchSettings): Work<HalfSpectrum> {
  return {
    re: subtrain(yield* fourierPart(x, 're', settings, 1, true), x.length - 1, 0),
    im: subtrain(yield* fourierPart(x, 'im', settings, 1, true), x.length - 1, 0),
    nyquist: dot(x, alternating(1, -1, x.length)),
  };
}

export function* fromHalfSpectrum(
  { re, im, nyquist }: HalfSpectrum,
  settings: SketchSettings,
): Work<Train> {
  const bits = re.length + 1;
  const n = 2 ** bits;
  const cosines = yield* fourierPart(pad(re, bits), 're', settings, 2 / n);
  const sines = yield* fourierPart(pad(im, bits), 'im', settings, 2 / n);
  // Frequencies 0 and n/2 have no mirror image, so they count once.
  const mean = entry(re, 0);
  const ends = alternating((nyquist - mean) / n, (-nyquist - mean) / n, bits);
  const noise = (4 * FOURIER_ROUNDOFF * (yield* norm(cosines))) / Math.sqrt(n);
  return yield* roundLevels(add(cosines, sines, ends), { ...settings, absolute: () => noise });
}
