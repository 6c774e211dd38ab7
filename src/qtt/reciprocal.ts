import { maxAbs } from '../base/arrays.js';
import { singularCirculant } from '../engine/engine.js';
import type { ComplexTrain } from './half-spectrum.js';
import { add, constantTrain, scale, type Train } from './train.js';

/** Element-wise arithmetic to a chosen relative error. */
export interface ElementAlgebra {
  readonly roundoff: number;
  times(a: Train, b: Train, tolerance: number): Promise<Train>;
  round(x: Train, tolerance: number): Promise<Train>;
  peaks(x: Train): Promise<Float64Array>;
}

/** Each iteration doubles the small products λ·x; these many reach a condition number of 1e12. */
const MAX_ITERATIONS = 90;
const ROUGH = 1e-5;

/** The real and imaginary parts of a product, as sums that are not rounded. */
export async function complexTimes(
  algebra: ElementAlgebra,
  a: ComplexTrain,
  b: ComplexTrain,
  tolerance: number,
): Promise<ComplexTrain> {
  const pairs = [
    [a.re, b.re],
    [a.im, b.im],
    [a.re, b.im],
    [a.im, b.re],
  ];
  const [rr, ii, ri, ir] = await Promise.all(pairs.map(([x, y]) => algebra.times(x, y, tolerance)));
  return { re: add(rr, scale(ii, -1)), im: add(ri, ir) };
}

/** 1/λ entry by entry, by Newton's iteration x ← x + x·(1 - λ·x) from conj(λ) / max|λ|². */
export async function reciprocal(
  algebra: ElementAlgebra,
  lambda: ComplexTrain,
): Promise<ComplexTrain> {
  const peak = async ({ re, im }: ComplexTrain): Promise<number> =>
    Math.hypot(maxAbs(await algebra.peaks(re)), maxAbs(await algebra.peaks(im)));
  const round = async (re: Train, im: Train, tolerance: number): Promise<ComplexTrain> => ({
    re: await algebra.round(re, tolerance),
    im: await algebra.round(im, tolerance),
  });
  // Peaks are found only up to a small factor, and the iteration needs λ·x below 2.
  const largest = 1.5 * (await peak(lambda));
  if (largest === 0) throw singularCirculant();
  const rough = await round(lambda.re, lambda.im, ROUGH / 10);
  const one = constantTrain(1, lambda.re.length);
  let x = {
    re: scale(scale(rough.re, 1 / largest), 1 / largest),
    im: scale(scale(rough.im, -1 / largest), 1 / largest),
  };
  let distance = 1;
  for (let iteration = 0; iteration < MAX_ITERATIONS && distance < 4; iteration++) {
    const tolerance = Math.max(algebra.roundoff, Math.min(ROUGH, distance ** 4 / 10));
    const product = await complexTimes(algebra, tolerance === ROUGH ? rough : lambda, x, tolerance);
    const residual = await round(add(one, scale(product.re, -1)), scale(product.im, -1), tolerance);
    distance = await peak(residual);
    const step = await complexTimes(algebra, x, residual, Math.min(1e-3, tolerance / distance));
    x = await round(add(x.re, step.re), add(x.im, step.im), tolerance);
    if (tolerance === algebra.roundoff && distance ** 2 <= 100 * tolerance) return x;
  }
  throw singularCirculant();
}
