import { mulAdd } from '../lanes';

export function dot(x: usize, y: usize, bytes: usize): f64 {
  let sum = f64x2.splat(0);
  let i: usize = 0;
  for (; i + 16 <= bytes; i += 16) {
    sum = mulAdd(v128.load(x + i), v128.load(y + i), sum);
  }
  const last = i < bytes ? load<f64>(x + i) * load<f64>(y + i) : 0;
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1) + last;
}

/** y += factor · x. Gives the largest absolute value of the new y. */
export function addMultiple(y: usize, factor: f64, x: usize, bytes: usize): f64 {
  const factors = f64x2.splat(factor);
  let peak = f64x2.splat(0);
  let i: usize = 0;
  for (; i + 16 <= bytes; i += 16) {
    const sum = mulAdd(factors, v128.load(x + i), v128.load(y + i));
    v128.store(y + i, sum);
    peak = f64x2.pmax(peak, f64x2.abs(sum));
  }
  if (i < bytes) {
    const sum = load<f64>(y + i) + factor * load<f64>(x + i);
    store<f64>(y + i, sum);
    peak = f64x2.pmax(peak, f64x2.splat(abs(sum)));
  }
  return f64x2.extract_lane(f64x2.pmax(peak, v128.shuffle<f64>(peak, peak, 1, 0)), 0);
}

/** The largest absolute value, or NaN if any entry is NaN. */
export function largest(x: usize, bytes: usize): f64 {
  let peak = f64x2.splat(bytes & 8 ? abs(load<f64>(x + bytes - 8)) : 0);
  let isNaN = f64x2.ne(peak, peak);
  for (let i: usize = 0; i + 16 <= bytes; i += 16) {
    const values = v128.load(x + i);
    peak = f64x2.pmax(peak, f64x2.abs(values));
    isNaN = v128.or(isNaN, f64x2.ne(values, values));
  }
  return v128.any_true(isNaN) ? NaN : max(f64x2.extract_lane(peak, 0), f64x2.extract_lane(peak, 1));
}
