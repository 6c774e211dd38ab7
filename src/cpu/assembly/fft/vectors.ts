// Loops over plain arrays of any length.
import { add, mul } from '../lanes';
import { storeRoot } from './twiddles';

/** out += weight · x */
export function addScaled(out: usize, x: usize, count: u32, weight: f64): void {
  const lanes = f64x2.splat(weight);
  for (const end = out + 8 * (count & ~1); out !== end; out += 16, x += 16) {
    v128.store(out, add(v128.load(out), mul(v128.load(x), lanes)));
  }
  if (count & 1) store<f64>(out, load<f64>(out) + weight * load<f64>(x));
}

/** out_j = x_j · root · powers_j · root. The root is finite, so a zero stays zero. */
export function scaleBy(out: usize, x: usize, count: u32, powers: usize, root: f64): void {
  const lanes = f64x2.splat(root);
  for (const end = out + 8 * (count & ~1); out !== end; out += 16, x += 16, powers += 16) {
    v128.store(out, mul(mul(mul(v128.load(x), lanes), v128.load(powers)), lanes));
  }
  if (count & 1) store<f64>(out, load<f64>(x) * root * load<f64>(powers) * root);
}

/** The largest absolute value, or NaN if any entry is not finite. */
export function peak(x: usize, count: u32): f64 {
  let first = f64x2(0, 0),
    second = first,
    poison = first;
  for (const end = x + 8 * (count & ~3); x !== end; x += 32) {
    const a = v128.load(x),
      b = v128.load(x, 16);
    first = f64x2.pmax(first, f64x2.abs(a));
    second = f64x2.pmax(second, f64x2.abs(b));
    // The fast maximum drops NaN, but a - a is zero only for finite a.
    poison = v128.or(poison, v128.or(f64x2.sub(a, a), f64x2.sub(b, b)));
  }
  first = add(f64x2.pmax(first, second), poison);
  let result = max(f64x2.extract_lane(first, 0), f64x2.extract_lane(first, 1));
  for (const end = x + 8 * (count & 3); x !== end; x += 8) result = max(result, abs(load<f64>(x)));
  return result;
}

/** Replaces each z by 1 / z, without squaring its size. */
export function reciprocate(re: usize, im: usize, count: u32): void {
  for (const end = re + 8 * count; re !== end; re += 8, im += 8) {
    const size = max(abs(load<f64>(re)), abs(load<f64>(im)));
    const x = load<f64>(re) / size,
      y = load<f64>(im) / size;
    const norm = (x * x + y * y) * size;
    store<f64>(re, x / norm);
    store<f64>(im, -y / norm);
  }
}

/** Writes e^(πi j² / length) to entry j, for from ≤ j < to. The phase is reduced in integers. */
export function chirp(re: usize, im: usize, length: u32, from: u32, to: u32): void {
  const period = 2 * u64(length);
  for (let j = from; j < to; j++) {
    storeRoot(re + 8 * j, im + 8 * j, f64((u64(j) * u64(j)) % period), f64(period));
  }
}

/** Multiplies each z by the conjugate of its w. */
export function timesConjugate(re: usize, im: usize, wRe: usize, wIm: usize, count: u32): void {
  for (let at: usize = 0; at < 8 * count; at += 8) {
    const x = load<f64>(re + at),
      y = load<f64>(im + at);
    store<f64>(re + at, x * load<f64>(wRe + at) + y * load<f64>(wIm + at));
    store<f64>(im + at, y * load<f64>(wRe + at) - x * load<f64>(wIm + at));
  }
}
