// Loops over plain arrays of any length.
import { add, mul, mulAdd } from '../lanes';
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

/**
 * out_j = the sum of taps_k · x_(j - k) over k < tapCount, for j < count rounded up to 16.
 * So `x` has entries before its address too.
 */
export function sumTerms(out: usize, x: usize, count: u32, taps: usize, tapCount: u32): void {
  for (let done: u32 = 0; done < count; done += 16, out += 128, x += 128) {
    let s0 = f64x2(0, 0),
      s1 = s0,
      s2 = s0,
      s3 = s0,
      s4 = s0,
      s5 = s0,
      s6 = s0,
      s7 = s0;
    for (let tap = taps, from = x; tap !== taps + 8 * tapCount; tap += 8, from -= 8) {
      const weight = v128.load64_splat(tap);
      s0 = mulAdd(weight, v128.load(from), s0);
      s1 = mulAdd(weight, v128.load(from, 16), s1);
      s2 = mulAdd(weight, v128.load(from, 32), s2);
      s3 = mulAdd(weight, v128.load(from, 48), s3);
      s4 = mulAdd(weight, v128.load(from, 64), s4);
      s5 = mulAdd(weight, v128.load(from, 80), s5);
      s6 = mulAdd(weight, v128.load(from, 96), s6);
      s7 = mulAdd(weight, v128.load(from, 112), s7);
    }
    v128.store(out, s0);
    v128.store(out, s1, 16);
    v128.store(out, s2, 32);
    v128.store(out, s3, 48);
    v128.store(out, s4, 64);
    v128.store(out, s5, 80);
    v128.store(out, s6, 96);
    v128.store(out, s7, 112);
  }
}
