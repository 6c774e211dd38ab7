// The complex Schur form by the QR algorithm with Wilkinson's shift (Golub and Van Loan, section 7.5).
import { maxAbs, powerOfTwoNear } from '../base/arrays.js';
import { identity } from './matrices.js';

export interface ComplexMatrix {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

/** The unitary matrix with the rows (conj a, conj b) and (-b, a). */
type Rotation = readonly [aRe: number, aIm: number, bRe: number, bIm: number];

/** Convergence is quadratic, and takes about three sweeps an eigenvalue. */
const MAX_SWEEPS = 60;

function rotationOf(aRe: number, aIm: number, bRe: number, bIm: number): Rotation {
  const norm = Math.hypot(aRe, aIm, bRe, bIm);
  return norm === 0 ? [1, 0, 0, 0] : [aRe / norm, aIm / norm, bRe / norm, bIm / norm];
}

/** Rotates `count` pairs of entries: two rows from the left, or with `sign` -1 two columns by the adjoint. */
function rotate(
  { re, im }: ComplexMatrix,
  rotation: Rotation,
  sign: number,
  first: number,
  count: number,
): void {
  const aRe = rotation[0];
  const aIm = sign * rotation[1];
  const bRe = rotation[2];
  const bIm = sign * rotation[3];
  const along = sign > 0 ? 1 : count;
  const across = sign > 0 ? count : 1;
  for (let k = 0, p = first * across; k < count; k++, p += along) {
    const q = p + across;
    const xRe = re[p];
    const xIm = im[p];
    re[p] = aRe * xRe + aIm * xIm + bRe * re[q] + bIm * im[q];
    im[p] = aRe * xIm - aIm * xRe + bRe * im[q] - bIm * re[q];
    const yRe = re[q];
    re[q] = aRe * yRe - aIm * im[q] - bRe * xRe + bIm * xIm;
    im[q] = aRe * im[q] + aIm * yRe - bRe * xIm - bIm * xRe;
  }
}

/** The eigenvalue of the 2 × 2 block that ends at entry `d`, and is nearer to that entry. */
function wilkinsonShift({ re, im }: ComplexMatrix, d: number, size: number): [number, number] {
  const [a, b, c] = [d - size - 1, d - size, d - 1];
  const [halfRe, halfIm] = [(re[a] - re[d]) / 2, (im[a] - im[d]) / 2];
  const squareRe = halfRe * halfRe - halfIm * halfIm + re[b] * re[c] - im[b] * im[c];
  const squareIm = 2 * halfRe * halfIm + re[b] * im[c] + im[b] * re[c];
  const [radius, angle] = [
    Math.hypot(squareRe, squareIm) ** 0.5,
    Math.atan2(squareIm, squareRe) / 2,
  ];
  const [rootRe, rootIm] = [radius * Math.cos(angle), radius * Math.sin(angle)];
  const side = rootRe * halfRe + rootIm * halfIm > 0 ? -1 : 1;
  return [re[d] + halfRe + side * rootRe, im[d] + halfIm + side * rootIm];
}

/** matrix = q · t · q^H, with q unitary and t upper triangular. */
export function schur(matrix: Float64Array, size: number): { q: ComplexMatrix; t: ComplexMatrix } {
  const scale = powerOfTwoNear(maxAbs(matrix));
  const t = { re: matrix.map((entry) => entry / scale), im: new Float64Array(size * size) };
  const q = { re: identity(size), im: new Float64Array(size * size) };
  const { re, im } = t;
  const transform = (k: number, rotation: Rotation): void => {
    rotate(t, rotation, 1, k, size);
    rotate(t, rotation, -1, k, size);
    rotate(q, rotation, -1, k, size);
  };
  const eliminate = (row: number, column: number): void => {
    const at = row * size + column;
    transform(row - 1, rotationOf(re[at - size], im[at - size], re[at], im[at]));
    re[at] = im[at] = 0;
  };
  const magnitude = (at: number): number => Math.abs(re[at]) + Math.abs(im[at]);
  const splits = (k: number): boolean =>
    magnitude(k * size + k - 1) <=
    Number.EPSILON * (magnitude(k * size + k) + magnitude((k - 1) * (size + 1)));
  for (let column = 0; column < size - 2; column++) {
    for (let row = size - 1; row > column + 1; row--) eliminate(row, column);
  }
  for (let last = size - 1; last > 0; last--) {
    for (let sweep = 0; sweep < MAX_SWEEPS && !splits(last); sweep++) {
      let first = last - 1;
      while (first > 0 && !splits(first)) first--;
      const [shiftRe, shiftIm] = wilkinsonShift(t, last * (size + 1), size);
      const at = first * (size + 1);
      transform(
        first,
        rotationOf(re[at] - shiftRe, im[at] - shiftIm, re[at + size], im[at + size]),
      );
      for (let row = first + 2; row <= last; row++) eliminate(row, row - 2);
    }
  }
  return { q, t: { re: re.map((entry) => entry * scale), im: im.map((entry) => entry * scale) } };
}
