// Polynomials on [-1, 1] as sums of Chebyshev's T_k.

const cosineTables: Float64Array[] = [];

/** The coefficients of the polynomial that meets f at the `count` points cos(π j / (count - 1)), which include both ends. */
export function chebyshevFit(f: (x: number) => number, count: number): Float64Array {
  const degree = count - 1;
  const cosines = (cosineTables[count] ??= Float64Array.from({ length: count ** 2 }, (_, j) =>
    Math.cos((Math.PI * j) / degree),
  ));
  const coefficients = new Float64Array(count);
  for (let j = 0; j <= degree; j++) {
    const value = f(cosines[j]);
    const share = (j % degree === 0 ? value : 2 * value) / degree;
    for (let k = 0; k <= degree; k++) coefficients[k] += share * cosines[j * k];
  }
  coefficients[0] /= 2;
  coefficients[degree] /= 2;
  return coefficients;
}

/** The sum of coefficients[k] · T_k(x), by Clenshaw's recurrence. */
export function chebyshevValue(coefficients: Float64Array, x: number): number {
  let sum = 0;
  let next = 0;
  for (let k = coefficients.length - 1; k > 0; k--) {
    const previous = sum;
    sum = 2 * x * sum + (coefficients[k] - next);
    next = previous;
  }
  return x * sum - next + coefficients[0];
}
