// O(n²) twins of the fast algorithms, and small helpers. Nothing here imports the library.
import { readFileSync } from 'node:fs';

export function fixture(name) {
  return JSON.parse(readFileSync(new URL(`../fixtures/${name}.json`, import.meta.url), 'utf8'));
}

export function plainConvolve(a, b, length = a.length + b.length - 1) {
  const out = new Float64Array(length);
  for (let i = 0; i < a.length; i++) {
    for (let j = 0; j < b.length && i + j < length; j++) out[i + j] += a[i] * b[j];
  }
  return out;
}

export function plainSolve(column, rhs = [1]) {
  const y = new Float64Array(column.length);
  for (let j = 0; j < y.length; j++) {
    let sum = rhs[j] ?? 0;
    for (let k = 0; k < j; k++) sum -= column[j - k] * y[k];
    y[j] = sum / column[0];
  }
  return y;
}

/** The largest difference, relative to the largest expected entry. NaN if any entry is. */
export function relativeError(actual, expected) {
  if (actual.length !== expected.length) return NaN;
  let error = 0;
  let peak = 0;
  for (let j = 0; j < expected.length; j++) {
    error = Math.max(error, Math.abs(actual[j] - expected[j]));
    peak = Math.max(peak, Math.abs(expected[j]));
  }
  return peak === 0 ? error : error / peak;
}

/** Repeatable values in [-1, 1). */
export function noise(length, seed = 1) {
  let state = seed * 7919 + 1;
  return Float64Array.from({ length }, () => (state = (state * 48271) % 2147483647) / 2 ** 30 - 1);
}

/** The largest difference relative to the largest expected entry so far. */
export function errorSoFar(actual, expected) {
  let [largest, error] = [0, actual.length === expected.length ? 0 : NaN];
  expected.forEach((value, j) => {
    largest = Math.max(largest, Math.abs(value));
    if (actual[j] !== value) error = Math.max(error, Math.abs(actual[j] - value) / largest);
  });
  return error;
}

export function twoNormError(actual, expected) {
  const square = (sum, value) => sum + value * value;
  const difference = Float64Array.from(expected, (value, j) => actual[j] - value);
  return Math.sqrt(difference.reduce(square, 0) / expected.reduce(square, 0));
}

export function plainTransform(re, im = re.map(() => 0), sign = -1) {
  const n = re.length;
  const out = { re: new Float64Array(n), im: new Float64Array(n) };
  const [cos, sin] = [Math.cos, Math.sin].map((f) =>
    Float64Array.from(re, (_, k) => f((sign * 2 * Math.PI * k) / n)),
  );
  for (let m = 0; m < n; m++) {
    for (let j = 0, k = 0; j < n; j++, k = (k + m) % n) {
      out.re[m] += re[j] * cos[k] - im[j] * sin[k];
      out.im[m] += re[j] * sin[k] + im[j] * cos[k];
    }
  }
  return out;
}
