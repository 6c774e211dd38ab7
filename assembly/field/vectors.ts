// Loops over arrays of doubles. `bytes` is a multiple of 32 unless a function says otherwise.
import { add, mul, mulAdd, sub } from '../lanes';

export function sum(out: usize, a: usize, b: usize, bytes: usize): void {
  for (let k: usize = 0; k < bytes; k += 16)
    v128.store(out + k, add(v128.load(a + k), v128.load(b + k)));
}

export function difference(out: usize, a: usize, b: usize, bytes: usize): void {
  for (let k: usize = 0; k < bytes; k += 16)
    v128.store(out + k, sub(v128.load(a + k), v128.load(b + k)));
}

export function product(out: usize, a: usize, b: usize, bytes: usize): void {
  for (let k: usize = 0; k < bytes; k += 16)
    v128.store(out + k, mul(v128.load(a + k), v128.load(b + k)));
}

export function quotient(out: usize, a: usize, b: usize, bytes: usize): void {
  for (let k: usize = 0; k < bytes; k += 16)
    v128.store(out + k, f64x2.div(v128.load(a + k), v128.load(b + k)));
}

/** out = a + weight · b */
export function addScaled(out: usize, a: usize, b: usize, bytes: usize, weight: f64): void {
  const w = f64x2.splat(weight);
  for (let k: usize = 0; k < bytes; k += 16)
    v128.store(out + k, mulAdd(w, v128.load(b + k), v128.load(a + k)));
}

export function dot(a: usize, b: usize, bytes: usize): f64 {
  let low = f64x2.splat(0),
    high = low;
  for (let k: usize = 0; k < bytes; k += 32) {
    low = mulAdd(v128.load(a + k), v128.load(b + k), low);
    high = mulAdd(v128.load(a + k, 16), v128.load(b + k, 16), high);
  }
  low = add(low, high);
  return f64x2.extract_lane(low, 0) + f64x2.extract_lane(low, 1);
}

/** Writes the least and the largest of any number of values. */
export function range(out: usize, a: usize, bytes: usize): void {
  let least = load<f64>(a),
    most = least;
  for (let k: usize = 8; k < bytes; k += 8) {
    const value = load<f64>(a + k);
    if (value < least) least = value;
    if (value > most) most = value;
  }
  store<f64>(out, least);
  store<f64>(out, most, 8);
}
