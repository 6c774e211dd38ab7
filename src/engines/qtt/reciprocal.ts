import { maxAbs } from '../../base/arrays.js';
import { singularCirculant } from '../engine.js';
import type { ComplexTrain } from './half-spectrum.js';
import { add, constantTrain, scale, type Train } from './train.js';

/** Element-wise arithmetic. `allowed`, laid out like the peaks, is the absolute error of each level. */
export interface ElementAlgebra {
  times(a: Train, b: Train, allowed: Float64Array): Promise<Train>;
  round(x: Train, allowed: Float64Array): Promise<Train>;
  peaks(x: Train): Promise<Float64Array>;
}

/** λ·x starts at 1 / condition², and doubles in each iteration while it is small. This suffices for a condition of 1e12. */
const MAX_ITERATIONS = 95;
/** The relative error of x while most of λ·x is still far from 1. */
const ROUGH = 1e-4;
/** A step aims to cut the error by this factor at most. The error is mostly rounding noise, and more digits of noise need more rank. */
const MAX_GAIN = 1e-3;
/** Steps are rounded this much more finely than x, so that rounding x removes their own noise. */
const FINER_THAN_X = 1 / 16;

/** The size of each level as a complex number: a small part needs no more digits than the large one. */
export async function moduli(
  algebra: ElementAlgebra,
  { re, im }: ComplexTrain,
): Promise<Float64Array> {
  const others = await algebra.peaks(im);
  return (await algebra.peaks(re)).map((peak, slot) => Math.hypot(peak, others[slot]));
}

/** The real and imaginary parts of a product, as sums that are not rounded. */
export async function complexTimes(
  algebra: ElementAlgebra,
  a: ComplexTrain,
  b: ComplexTrain,
  allowed: Float64Array,
): Promise<ComplexTrain> {
  const times = (x: Train, y: Train): Promise<Train> => algebra.times(x, y, allowed);
  const [rr, ii, ri, ir] = await Promise.all([
    times(a.re, b.re),
    times(a.im, b.im),
    times(a.re, b.im),
    times(a.im, b.re),
  ]);
  return { re: add(rr, scale(ii, -1)), im: add(ri, ir) };
}

/** 1/λ entry by entry to a relative error near `tolerance`, by Newton's x ← x + x·(1 - λ·x) from conj(λ) / max|λ|². */
export async function reciprocal(
  algebra: ElementAlgebra,
  lambda: ComplexTrain,
  tolerance: number,
): Promise<ComplexTrain> {
  const round = async (re: Train, im: Train, allowed: Float64Array): Promise<ComplexTrain> => ({
    re: await algebra.round(re, allowed),
    im: await algebra.round(im, allowed),
  });
  const sizes = await moduli(algebra, lambda);
  // Peaks are found only up to a small factor, and the iteration needs λ·x below 2.
  const largest = 1.25 * maxAbs(sizes);
  if (largest === 0) throw singularCirculant();
  const rough = await round(
    lambda.re,
    lambda.im,
    sizes.map((size) => size * ROUGH * FINER_THAN_X),
  );
  const one = constantTrain(1, lambda.re.length);
  const start = (part: Train, sign: number): Train =>
    scale(scale(part, sign / largest), 1 / largest);
  let x = { re: start(rough.re, 1), im: start(rough.im, -1) };
  for (
    let iteration = 0, distance = 1, aim = ROUGH;
    iteration < MAX_ITERATIONS && distance < 4;
    iteration++
  ) {
    aim = Math.max(tolerance, Math.min(ROUGH, Math.max(distance ** 4, aim * MAX_GAIN)));
    const flat = sizes.map(() => aim * FINER_THAN_X);
    const product = await complexTimes(algebra, aim === ROUGH ? rough : lambda, x, flat);
    const residual = await round(add(one, scale(product.re, -1)), scale(product.im, -1), flat);
    distance = maxAbs(await moduli(algebra, residual));
    const allowed = (await moduli(algebra, x)).map((size) => aim * size);
    const step = await complexTimes(
      algebra,
      x,
      residual,
      allowed.map((error) => error * FINER_THAN_X),
    );
    x = await round(add(x.re, step.re), add(x.im, step.im), allowed);
    if (aim === tolerance && distance ** 2 <= 100 * tolerance) return x;
  }
  throw singularCirculant();
}
