// Eigenvalues and eigenvectors of a symmetric tridiagonal matrix, by QR steps with Wilkinson's shift
// (Golub and Van Loan, section 8.3).

/** One step on the rows `first` to `last`: a rotation makes a bulge, and further ones chase it out. */
function qrStep(
  d: Float64Array,
  e: Float64Array,
  vectors: Float64Array[],
  first: number,
  last: number,
): void {
  const half = (d[last - 1] - d[last]) / 2;
  const root = (half < 0 ? -1 : 1) * Math.hypot(half, e[last - 1]);
  let x = d[first] - d[last] + e[last - 1] ** 2 / (half + root);
  let bulge = e[first];
  for (let k = first; k < last; k++) {
    const radius = Math.hypot(x, bulge);
    const [c, s] = radius === 0 ? [1, 0] : [x / radius, bulge / radius];
    if (k > first) e[k - 1] = radius;
    const gain = s * (s * (d[k + 1] - d[k]) + 2 * c * e[k]);
    x = e[k] = c * s * (d[k + 1] - d[k]) + (c * c - s * s) * e[k];
    d[k] += gain;
    d[k + 1] -= gain;
    if (k + 1 < last) {
      bulge = s * e[k + 1];
      e[k + 1] *= c;
    }
    rotate(vectors[k], vectors[k + 1], c, s);
  }
}

function rotate(a: Float64Array, b: Float64Array, c: number, s: number): void {
  for (let j = 0; j < a.length; j++) {
    const x = a[j];
    a[j] = c * x + s * b[j];
    b[j] = c * b[j] - s * x;
  }
}

/**
 * Leaves the eigenvalues in `diagonal`. `vectors` are the basis in which the matrix is stated, and
 * become the eigenvectors. Entry k of `beside` joins the rows k and k + 1.
 */
export function diagonalize(
  diagonal: Float64Array,
  beside: Float64Array,
  vectors: Float64Array[],
): void {
  const joins = (k: number): boolean =>
    Math.abs(beside[k]) > Number.EPSILON * (Math.abs(diagonal[k]) + Math.abs(diagonal[k + 1]));
  for (let last = diagonal.length - 1; last > 0;) {
    let first = last;
    while (first > 0 && joins(first - 1)) first--;
    if (first === last) last--;
    else qrStep(diagonal, beside, vectors, first, last);
  }
}
