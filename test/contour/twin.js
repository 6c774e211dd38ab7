// The product-trapezoid rule from its textbook weights, by forward substitution in double-double
// arithmetic (about 32 digits). It shares nothing with the library but the gamma function.
import gamma from '@stdlib/math-base-special-gamma';

function twoSum(a, b) {
  const sum = a + b;
  const part = sum - a;
  return [sum, a - (sum - part) + (b - part)];
}

function productError(a, b, product) {
  const [c, d] = [134217729 * a, 134217729 * b];
  const [aHigh, bHigh] = [c - (c - a), d - (d - b)];
  const [aLow, bLow] = [a - aHigh, b - bHigh];
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function add(a, b) {
  const [sum, error] = twoSum(a[0], b[0]);
  return twoSum(sum, error + a[1] + b[1]);
}

function multiply(a, b) {
  const product = a[0] * b[0];
  return twoSum(product, productError(a[0], b[0], product) + a[0] * b[1] + a[1] * b[0]);
}

const times = (a, factor) => multiply(a, [factor, 0]);

function divide(a, b) {
  const first = a[0] / b[0];
  return twoSum(first, add(a, times(b, -first))[0] / b[0]);
}

function exp(x) {
  const small = times(x, 1 / 1024);
  let excess = [0, 0];
  for (let k = 14; k >= 1; k--) excess = divide(multiply(small, add(excess, [1, 0])), [k, 0]);
  for (let k = 0; k < 10; k++) excess = multiply(excess, add(excess, [2, 0]));
  return add(excess, [1, 0]);
}

function power(base, exponent) {
  if (base === 0) return [0, 0];
  const rough = [Math.log(base), 0];
  const log = add(rough, add(divide([base, 0], exp(rough)), [-1, 0]));
  return exp(times(log, exponent));
}

/** The sum of weight(n - k) · g(k) for 1 ≤ k < n. */
function history(weightsHigh, weightsLow, high, low, n) {
  let sum = 0;
  let error = 0;
  for (let k = 1; k < n; k++) {
    const weight = weightsHigh[n - k];
    const product = weight * high[k];
    const next = sum + product;
    const part = next - sum;
    error += sum - (next - part) + (product - part) + productError(weight, high[k], product);
    error += weight * low[k] + weightsLow[n - k] * high[k];
    sum = next;
  }
  return twoSum(sum, error);
}

/** The values at t_0 to t_count, where `count` may stop short of `steps`. */
export function twinSolve({ alpha, mass, y0, tEnd, forcing = 0 }, steps, count = steps) {
  const [start, slope = 0] = [y0].flat();
  const sample = (j) =>
    typeof forcing === 'function' ? forcing((j * tEnd) / steps) : (forcing[j] ?? forcing);
  const step = tEnd / steps;
  const scale = divide([step ** alpha, 0], [gamma(alpha + 2), 0]);
  const powers = Array.from({ length: count + 2 }, (_, p) => power(p, alpha));
  const raised = (p) => times(powers[p], p);
  const [weightsHigh, weightsLow, high, low, y] = [0, 0, 0, 0, 0].map(
    () => new Float64Array(count + 1),
  );
  for (let p = 1; p <= count; p++)
    [weightsHigh[p], weightsLow[p]] = add(add(raised(p - 1), raised(p + 1)), times(raised(p), -2));
  const first = add(times([mass, 0], start), [sample(0), 0]);
  const diagonal = add([1, 0], times(scale, -mass));
  y[0] = start;
  for (let n = 1; n <= count; n++) {
    const startWeight = add(raised(n - 1), multiply(powers[n], twoSum(alpha, 1 - n)));
    const past = add(history(weightsHigh, weightsLow, high, low, n), multiply(startWeight, first));
    const taylor = add([start, 0], times([slope * step, 0], n));
    const value = divide(add(taylor, multiply(scale, add(past, [sample(n), 0]))), diagonal);
    [high[n], low[n]] = add(times(value, mass), [sample(n), 0]);
    y[n] = value[0];
  }
  return y;
}
